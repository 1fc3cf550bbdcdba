"""Times the thesis's methods in its own set-up, where CVX solves their inner problems.

CVX is a modelling package for MATLAB and Octave, which the user installs. Whole runs with it would
take days, so a few iterations of each method are timed, and their steps are checked against ours.

Start with `step_times.time_steps`. `installation` finds CVX, `samples` picks the iterations and
judges CVX's answers, and `session` runs `cvx_steps.m`, which holds the models. Nothing is imported
here, so that the installation can be checked without loading NumPy.
"""
