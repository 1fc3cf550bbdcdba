"""The inequalities of the thesis's convergence proofs, checked at each iteration of real runs.

Each statement is written from the thesis's formula and takes nothing from a method but its
iterates. So a violation means that the method's code, or the statement, is wrong. docs/theory.md
explains the statements.

Start reading at `proposition_2_5.py`. The files are:

- `proposition_2_5.py`, `proposition_3_4.py` and `theorem_1_7.py`: one statement each;
- `step_errors.py`: the errors of the inexact method, and the limits on their size;
- `added_errors.py`: runs whose errors we choose beforehand;
- `pairs.py`: the function H in which the statements measure distance;
- `runs.py` and `inequality.py`: what goes into a statement, and what comes out;
- `instances.py` and `planted.py`: the problems;
- `checks.py`: which statement is checked on which run;
- `job.py`: `write()`, which carries out all the checks and stores their results;
- `results.py`: reads the stored results, and needs no NumPy.
"""
