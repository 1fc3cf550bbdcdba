# A method, a problem and a distance of your own. From the top folder of the project, run:
#   snakemake --cores 2 --configfile examples/config.yaml
methods:
  swapped: examples/swapped.py
problems:
  robust_fit: examples/least_absolute_deviations.py
distances:
  burg: examples/burg.py

experiments:
  - name: robust
    title: Least absolute deviations
    problem: robust_fit
    instances: [20x5]
    seeds: [1, 2]
    methods: [ripadm, adm, swapped]
    distance: burg
