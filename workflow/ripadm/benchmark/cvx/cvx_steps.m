function cvx_steps
% Times iterations of the thesis's methods with CVX, in Octave or MATLAB. The problem is
%
%     minimise beta/2 |x|^2 + g(z)  subject to  x + Bz = b  and  x >= 0
%
% The steps are those of chapter 4 at lambda = rho = 1, and each call builds its model anew.
% step_times.py writes request.mat, which holds the problem p and the samples, and reads the answer.
% A sample s is a method's name and the iterate (x, z, y) that its iteration starts from.
try
    request = load('request.mat');
    versions = start_cvx(getenv('RIPADM_CVX_FOLDER'));
    warm_up();
    optimum = whole_problem(request.problem);
    results = time_samples(request.problem, request.samples);
    save('-v6', 'answer.mat', 'versions', 'optimum', 'results');
catch failure
    file = fopen('failure.txt', 'w');
    fprintf(file, '%s', failure.message);
    fclose(file);
end
end

function versions = start_cvx(folder)
% Sets CVX up with its default solver and precision, whatever the user's preferences are.
addpath(folder);
printed = evalc('cvx_setup');
complaint = regexp(printed, '(ERROR:|No valid solvers).*', 'match', 'once');
if ~isempty(complaint)  % cvx_setup prints its errors, and raises none
    error('ripadm:cvx', '%s', regexprep(complaint, '-{5,}', ' '));
end
cvx_solver('sdpt3');
cvx_precision('default');
cvx_expert(true);  % exp is otherwise used only after a warning
versions.cvx = regexp(printed, '(?<=Version )[\d.]+', 'match', 'once');
versions.solver = regexprep(regexp(printed, 'SDPT3 +\S+', 'match', 'once'), ' +', ' ');
if exist('OCTAVE_VERSION', 'builtin')
    versions.program = ['Octave ', version];
else
    versions.program = ['MATLAB ', version];
end
end

function warm_up
% Uses each of CVX's functions once, so that no timed call has to load their code.
cvx_begin quiet
    variable u(2)
    minimize(sum_square(u - 1) / 2 + norm(u, 1) + norm(u, Inf) + sum(exp(u)) + [1 1] * u)
    subject to
        u >= 0;
cvx_end
end

function results = time_samples(p, samples)
results = cell(size(samples));
given_up = {};  % the methods with a step that CVX did not solve
for i = 1:numel(samples)
    s = samples{i};
    if any(strcmp(s.method, given_up))
        results{i} = struct('skipped', 1);
        continue
    end
    started = cputime;
    [x, z, statuses] = iteration(p, s);
    seconds = cputime - started;
    results{i} = struct('skipped', 0, 'cpu_seconds', seconds, 'statuses', statuses, 'x', x, 'z', z);
    if ~all(isfinite([x; z]))
        given_up{end + 1} = s.method;
    end
end
end

function [x, z, statuses] = iteration(p, s)
% Returns the next x and z, and the status of each call of CVX, with spaces between them.
switch s.method
    case 'pmm'
        [x, z, statuses] = joint_step(p, s);
        return
    case 'ripadm'
        x = log_quad_step(p, s);
        statuses = '';
    case 'ripadm-kl'
        [x, statuses] = kullback_leibler_step(p, s);
    case 'adm'
        [x, statuses] = adm_x_step(p, s);
end
z = NaN(size(s.z));
if all(isfinite(x))  % CVX returns NaN when it fails
    [z, status] = z_step(p, s, x);
    statuses = [statuses, ' ', status];
end
end

% ---- The two parts of the objective

function value = f(p, x)
value = 0;
if p.beta > 0
    value = p.beta / 2 * sum_square(x);
end
end

function value = g(p, z)
if strcmp(p.kind, 'lasso')
    value = sum_square(p.D * z - p.d) / 2 + p.gamma * norm(z, 1);
else
    value = norm(p.E * z, Inf) + p.c / 2 * sum_square(z);
end
end

% ---- The steps

function x = log_quad_step(p, s)
% Formula (4.8), or (4.11) with a cost, for mu = 1 and nu = 2.
a = p.beta + 2;
b = s.y + p.B * s.z - p.b - s.x / 2;
c = -s.x .^ 2 / 2;
x = (-b + sqrt(b .^ 2 - 4 * a * c)) / (2 * a);
end

function [x, status] = kullback_leibler_step(p, s)
% The dual step (4.29)-(4.31), with x .* exp(2 * (q - c)) written as exp(exponents + 2 * q).
%
% CVX approximates exp by a sequence of conic problems, and that fails on terms as small as the
% 1e-150 that these runs reach. The solution has q <= 0, so no term exceeds its value at q = 0.
% A term that is thereby below CVX's own precision is left out of the model.
c = s.y + p.B * s.z - p.b;
exponents = log(s.x) - 2 * c;
kept = exponents > log(sqrt(eps));
n = numel(c);
cvx_begin quiet
    variable q(n)
    objective = sum_square(q) / (2 * (p.beta + 1));
    if any(kept)
        objective = objective + sum(exp(exponents(kept) + 2 * q(kept))) / 2;
    end
    minimize(objective)
cvx_end
x = exp(exponents + 2 * q);
status = cvx_status;
end

function [x, status] = adm_x_step(p, s)
% (2.7)
n = numel(s.x);
cvx_begin quiet
    variable x(n)
    minimize(f(p, x) + s.y' * x + sum_square(x + p.B * s.z - p.b) / 2)
    subject to
        x >= 0;
cvx_end
status = cvx_status;
end

function [z, status] = z_step(p, s, x)
% (4.6), (4.17) and (4.32). ADM's (2.8) lacks their proximal term.
m = numel(s.z);
cvx_begin quiet
    variable z(m)
    objective = g(p, z) + s.y' * (p.B * z) + sum_square(x + p.B * z - p.b) / 2;
    if ~strcmp(s.method, 'adm')
        objective = objective + sum_square(z - s.z) / 2;
    end
    minimize(objective)
cvx_end
status = cvx_status;
end

function [x, z, status] = joint_step(p, s)
% (4.1)
[n, m] = size(p.B);
cvx_begin quiet
    variables x(n) z(m)
    residual = x + p.B * z - p.b;
    lagrangian = f(p, x) + g(p, z) + s.y' * residual + sum_square(residual) / 2;
    minimize(lagrangian + (sum_square(x - s.x) + sum_square(z - s.z)) / 2)
    subject to
        x >= 0;
cvx_end
status = cvx_status;
end

function optimum = whole_problem(p)
% The thesis's val*, from (4.4), (4.10) or (4.16).
[n, m] = size(p.B);
cvx_begin quiet
    variables x(n) z(m)
    minimize(f(p, x) + g(p, z))
    subject to
        x + p.B * z == p.b;
        x >= 0;
cvx_end
optimum = struct('status', cvx_status, 'value', cvx_optval);
end
