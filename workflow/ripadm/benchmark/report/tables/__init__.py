"""The tables. Each is built as a `markup.Table`, which can be written as CSV, Markdown or LaTeX.

Start with `experiment_table`, which has `ranking`, `cells` and `table_notes` as its parts.
`claim_tables` shows the verdicts, `lead_table` the ratios of times, and `cvx_tables` the
measurements with CVX.
"""
