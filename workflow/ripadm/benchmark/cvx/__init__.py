"""The thesis's methods in its own set-up, where CVX solves their inner problems.

CVX is a modelling package for MATLAB and Octave, which the user installs. It is used in two ways.
`whole_runs` makes a run from start to end, which takes minutes to hours. `step_times` times a few
iterations of each method in turns, and checks their steps against ours with `samples`.

Both hand a `request` to the MATLAB code in `driver/`, through `session`. The models are in
`driver/iteration.m`. `installation` finds CVX, and `limits` says how long its jobs may take.
Nothing is imported here, so that those two can be used without loading NumPy.
"""
