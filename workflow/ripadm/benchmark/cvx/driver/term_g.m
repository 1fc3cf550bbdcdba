function value = term_g(p, z)
% The objective's term in z, for a vector of numbers or a variable of CVX.
if strcmp(p.kind, 'lasso')
    value = sum_square(p.D * z - p.d) / 2 + p.gamma * norm(z, 1);
else
    value = norm(p.E * z, Inf) + p.c / 2 * sum_square(z);
end
end
