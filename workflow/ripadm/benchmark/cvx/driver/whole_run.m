function whole_run(p, run, optimum)
% Runs a method as the thesis did, until its objective is within run.tol of CVX's optimum.
%
% run holds the method's name, its start (x, z, y), rho and tol. Each iteration adds a line to
% progress.txt, from which whole_runs.py takes the result. That program also keeps the time limit.
s = run;
iterations = 0;
goes_on = isfinite(optimum);
started = cputime;
while goes_on
    [s, statuses] = iteration(p, s);
    residual = s.x + p.B * s.z - p.b;
    s.y = s.y + run.rho * residual;  % (3.7)
    objective = term_f(p, s.x) + term_g(p, s.z);
    iterations = iterations + 1;

    file = fopen('progress.txt', 'a');
    fprintf(file, '%d %.17g %.17g %.17g %s\n', ...
        iterations, objective, norm(residual), cputime - started, statuses);
    fclose(file);
    goes_on = isfinite(objective) && abs(objective - optimum) >= run.tol;
end
end
