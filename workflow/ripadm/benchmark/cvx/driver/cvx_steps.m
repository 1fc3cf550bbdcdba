function cvx_steps
% The driver's entry: it reads request.mat in the working folder, and does what that asks.
%
% session.py copies this folder to a temporary one, and starts Octave or MATLAB there. A request
% holds the problem p, and either some samples to time or one whole run. The problem is
%
%     minimise f(x) + g(z)  subject to  x + Bz = b  and  x >= 0
%
% with the f of term_f.m and the g of term_g.m. Samples and whole runs take the same steps, which
% are in iteration.m.
try
    request = load('request.mat');
    versions = start_cvx(getenv('RIPADM_CVX_FOLDER'));
    optimum = whole_problem(request.problem);
    if isfield(request, 'samples')
        results = time_samples(request.problem, request.samples);
        save('-v6', 'answer.mat', 'versions', 'optimum', 'results');
    else
        save('-v6', 'answer.mat', 'versions', 'optimum');  % first, since the run may be cut short
        whole_run(request.problem, request.run, optimum.value);
    end
catch failure
    file = fopen('failure.txt', 'w');
    fprintf(file, '%s', failure.message);
    fclose(file);
end
end
