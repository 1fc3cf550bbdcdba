function value = term_f(p, x)
% The objective's term in x, for a vector of numbers or a variable of CVX.
value = 0;
if p.beta > 0
    value = p.beta / 2 * sum_square(x);
end
end
