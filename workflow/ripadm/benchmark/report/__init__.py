"""Presenting stored results as tables, figures and one HTML page.

Nothing here solves a problem or judges a claim: the verdicts come from `benchmark.thesis`.

Each of `tables`, `summaries`, `figures`, `page` and `original` has a function `write`, which is
one job of the pipeline. `outputs` says which files a config leads to. The other modules are shared
parts: `ranking` compares runs, `cells`, `labels` and `table_notes` choose the text, `markup` and
`html` format it, and `plotting` draws.
Start reading at `tables.py`.
"""
