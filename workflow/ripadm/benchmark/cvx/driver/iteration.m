function [s, statuses] = iteration(p, s)
% Takes the steps in x and z of chapter 4 at lambda = 1. Each call of CVX builds its model anew.
%
% s holds a method's name and the iterate (x, z, y) to start from, and comes back with the new x
% and z. statuses has CVX's status for each call, with spaces between them.
%
% Two methods are controls of ours, and not in the thesis. adm-formula is ADM with its x-step by
% the formula. adm-formula-prox also gives the z-step a proximal term too small to change it much.
%
% Another wording of the same model changes CVX's rounding errors, and these can move the last
% iteration of a run. So every run uses this one wording.
negligible_weight = 1e-6;
statuses = '';
switch s.method
    case 'pmm'
        [s.x, s.z, statuses] = joint_step(p, s);
        return
    case 'ripadm'
        s.x = log_quad_step(p, s);
        proximal_weight = 1;
    case 'ripadm-kl'
        s.log_x = kullback_leibler_step(p, s);
        s.x = exp(s.log_x);
        proximal_weight = 1;
    case 'adm'
        [s.x, statuses] = adm_x_step(p, s);
        proximal_weight = 0;
    case 'adm-formula'
        s.x = adm_x_formula(p, s);
        proximal_weight = 0;
    case 'adm-formula-prox'
        s.x = adm_x_formula(p, s);
        proximal_weight = negligible_weight;
end
if all(isfinite(s.x))
    [s.z, status] = z_step(p, s, s.x, proximal_weight);
    statuses = [statuses, ' ', status];
else  % CVX returns NaN when it fails
    s.z = NaN(size(s.z));
end
end

function x = log_quad_step(p, s)
% Formula (4.8), or (4.11) with a cost, for mu = 1 and nu = 2.
a = p.beta + 2;
b = s.y + p.B * s.z - p.b - s.x / 2;
c = -s.x .^ 2 / 2;
x = (-b + sqrt(b .^ 2 - 4 * a * c)) / (2 * a);
end

function u = kullback_leibler_step(p, s)
% Returns u = log(x) for the exact x-step, which (4.29)-(4.31) describe through its dual. The thesis
% does not say what solved it. Ours costs next to nothing, so no other way is faster by much.
%
% In each entry, u solves a * exp(u) + u = target. The left side is convex and increasing, so
% Newton's method falls steadily to the root from any point above it. A run carries log(x), since x
% itself can underflow to 0 and would never come back.
if ~isfield(s, 'log_x')
    s.log_x = log(s.x);
end
a = 2 * (p.beta + 1);
target = s.log_x - 2 * (s.y + p.B * s.z - p.b);
u = min(target, log(max(target / a, 1)));  % both are above the root
while true
    next = u - (a * exp(u) + u - target) ./ (a * exp(u) + 1);
    if ~any(next < u)  % only rounding is left
        return
    end
    u = min(u, next);
end
end

function [x, status] = adm_x_step(p, s)
% (2.7)
n = numel(s.x);
cvx_begin
    variable x(n)
    minimize(term_f(p, x) + s.y' * x + sum_square(x + p.B * s.z - p.b) / 2)
    subject to
        x >= 0;
cvx_end
status = cvx_status;
end

function x = adm_x_formula(p, s)
% The solution of (2.7): the minimiser without the bound, cut off at zero.
x = max(-(s.y + p.B * s.z - p.b) / (p.beta + 1), 0);
end

function [z, status] = z_step(p, s, x, proximal_weight)
% (4.6), (4.17) and (4.32), whose proximal weight is 1. ADM's (2.8) lacks that term.
m = numel(s.z);
cvx_begin
    variable z(m)
    objective = term_g(p, z) + s.y' * (p.B * z) + sum_square(x + p.B * z - p.b) / 2;
    if proximal_weight > 0
        objective = objective + proximal_weight / 2 * sum_square(z - s.z);
    end
    minimize(objective)
cvx_end
status = cvx_status;
end

function [x, z, status] = joint_step(p, s)
% (4.1)
[n, m] = size(p.B);
cvx_begin
    variables x(n) z(m)
    residual = x + p.B * z - p.b;
    lagrangian = term_f(p, x) + term_g(p, z) + s.y' * residual + sum_square(residual) / 2;
    minimize(lagrangian + (sum_square(x - s.x) + sum_square(z - s.z)) / 2)
    subject to
        x >= 0;
cvx_end
status = cvx_status;
end
