# Snakemake reads this file by itself.
rerun-incomplete: true

# Left to itself, the scheduler weighs every waiting job each time one ends. With hundreds of short
# jobs, that takes as long as the jobs do.
scheduler: greedy
scheduler-subsample: 20
