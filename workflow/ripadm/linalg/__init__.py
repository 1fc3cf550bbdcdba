"""Linear algebra that the rest of the library shares. It depends on nothing else in ripadm.

`arrays` has the array types, `matrices` has operations that treat dense and sparse matrices alike,
and `lapack` gives quick access to BLAS and LAPACK.
"""
