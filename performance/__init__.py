"""How fast this package is, and how much memory it needs: `make bench`.

These benchmarks are about the implementation. The thesis's own are rebuilt by the workflow. A
machine's speed varies from one run to the next, so each target for time is a ratio of two times
that were measured side by side. docs/performance.md reports the results.

Start reading at `__main__.py`, which lists the parts. Each part prints Markdown tables.
"""
