"""Taking input from users, and telling them in one line what is wrong with it.

Start with `errors.py`, whose `InputError` is raised for any bad input. The other files are:

- `checks.py`: from a caller's numbers, vectors and matrices to floats of the right shape;
- `files.py`: reading text and YAML as people save them, and writing files safely;
- `limits.py`: the largest inputs that are accepted;
- `memory.py`: a message for a problem that the machine cannot hold;
- `advice.py`: naming an option as a flag, a config key or an argument, to suit the reader;
- `user_code.py`: loading users' Python files.

Only `checks.py` imports NumPy. Readers of data files are in `ripadm.datasets`.
"""
