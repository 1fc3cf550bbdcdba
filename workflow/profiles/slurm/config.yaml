# snakemake --profile workflow/profiles/slurm
executor: slurm

# The two lines to set for your site. Without them, Slurm's defaults for you apply. The plugin then
# tries to guess an account, and its warnings about that can be ignored.
default-resources:
  mem_mb: 1000
  # slurm_partition: short
  # slurm_account: my-project

jobs: 100
local-cores: 2
retries: 2 # each retry doubles the memory and the run time
keep-going: true
latency-wait: 60

# On a cluster without an accounting database, leave slurm_account unset, and add:
# slurm-status-command: squeue

# To submit runs in batches of 25 instead of one by one, add:
# groups: [solve=runs]
# group-components: [runs=25]
# cores: 1
