function results = time_samples(p, samples)
% Takes one iteration from each sample, which is a method's name and an iterate, and times it.
results = cell(size(samples));
given_up = {};  % the methods with a step that CVX did not solve
for i = 1:numel(samples)
    s = samples{i};
    if any(strcmp(s.method, given_up))
        results{i} = struct('skipped', 1);
        continue
    end
    started = cputime;
    [next, statuses] = iteration(p, s);
    seconds = cputime - started;
    results{i} = struct('skipped', 0, 'cpu_seconds', seconds, 'statuses', statuses, ...
        'x', next.x, 'z', next.z);
    if ~all(isfinite([next.x; next.z]))
        given_up{end + 1} = s.method;
    elseif s.wants_printout
        results{i}.printout = printout(p, s);
    end
end
end

function text = printout(p, s)
% CVX tells which form of a problem it solves only in what it prints. Printing takes time, so the
% iteration is repeated for this, outside the clock.
cvx_quiet(false);
text = evalc('iteration(p, s);');
cvx_quiet(true);
end
