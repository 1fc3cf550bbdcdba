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
cvx_quiet(true);
warm_up();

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
cvx_begin
    variable u(2)
    minimize(sum_square(u - 1) / 2 + norm(u, 1) + norm(u, Inf) + [1 1] * u)
    subject to
        u >= 0;
cvx_end
end
