"""Presenting stored results as tables, figures and one HTML page.

Nothing here solves a problem or judges a claim: the verdicts come from `benchmark.thesis`.

`tables`, `figures`, `control_figure` and `page` each make one kind of output, which a job of the
pipeline then writes. `outputs` says which figures a config leads to. The other modules are shared
parts: `ranking` compares runs, `cells`, `labels` and `table_notes` choose the text, `markup` and
`html` format it, and `plotting` draws. `published` copies a full build into the repository.
Start reading at `tables.py`.
"""
