"""CPU times, and which of two runs is the faster.

`measure` times one run and makes its record. Each run is a job of its own, so that time moves with
the load on the machine, and cannot rank two runs that are close. Rivals are timed again, side by
side in one process, where all see the same load. This is paired timing, and it has three terms:

- A *contest* is a pair of runs on one instance, here with the question which is faster.
- A *round* repeats each run of the open contests once. The runs take turns of a few iterations
  until all are done, so that a round gives each contest one ratio of times.
- A *race* is the stored paired timing of one instance: the rounds of all of its contests.

`racing` repeats the runs, `races` reads the stored rounds and compares two records by them, and
`ratios` has the statistics, which also say how many rounds a contest needs. Start with `ratios`.
`times` turns a race into the one time that each run has in all tables and figures.

A user's code may loop or crash, so it runs in a process of its own, under `supervisor`. `own_runs`
times such a run, `cold_start` keeps its repeats cold, and `children` deals with the processes that
it starts.
"""
