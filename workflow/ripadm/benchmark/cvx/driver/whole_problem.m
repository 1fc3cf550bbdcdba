function optimum = whole_problem(p)
% The thesis's val*: the optimal value that CVX finds for (4.4), (4.10) or (4.16).
[n, m] = size(p.B);
cvx_begin
    variables x(n) z(m)
    minimize(term_f(p, x) + term_g(p, z))
    subject to
        x + p.B * z == p.b;
        x >= 0;
cvx_end
optimum = struct('status', cvx_status, 'value', cvx_optval);
end
