"""The figures. `outputs` says which ones a config leads to, and `of_runs` draws most of them.

`plotting` has what all figures share, and `looks` each method's colour, dash and marker.
"""
