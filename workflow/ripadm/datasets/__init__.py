"""Data sets: the four that the thesis uses, and those that users bring.

Start with `sources.py`, which finds a data set and prepares it for the benchmark. The rest is:

- `thesis_sets.py`: the list of the thesis's four sets, and where copies of them are;
- `uci.py`: downloading from the UCI Machine Learning Repository;
- `certificates.py`: the advice when a server's certificate is refused;
- `fingerprint.py`: verifying that a copy has the right content;
- `regressions.py`: constrained regressions on real data, for the studies;
- `tables/`: reading features and two classes from CSV, xlsx, ARFF and LIBSVM files;
- `matrices/`: reading a LASSO or a quadratic programme from .npz and .mat files.
"""
