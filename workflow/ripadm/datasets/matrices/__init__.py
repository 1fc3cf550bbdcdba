"""Reading the matrices and vectors of a problem from NumPy's and MATLAB's files.

Start with `read` in `matrix_files.py`. It takes a `Layout` from `layouts.py`, which says which
arrays a kind of problem needs, and leaves the file formats to `containers.py`.
"""
