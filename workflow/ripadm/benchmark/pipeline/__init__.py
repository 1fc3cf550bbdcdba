"""The two sides of the workflow: what the Snakefile asks, and the jobs."""
