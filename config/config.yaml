# Every key is described in docs/configuration.md.
format_version: 1
data_source: auto
data_dir: data/raw
repeats: 5

# Defaults for every experiment and study. These give the thesis's tables.
settings:
  penalty: 1
  stop: thesis
  inner: tuned
  max_iterations: 100000
  time_limit: 600

# Your own data, methods, problems and distances, for example:
#   datasets: {credit: {file: credit.csv, label: approved, scale: standard}}
#   methods: {inertial: inertial.py}
#   problems: {robust_fit: examples/least_absolute_deviations.py}
#   distances: {burg: examples/burg.py}
datasets: {}
methods: {}
problems: {}
distances: {}

experiments:
  - name: table_4_1
    problem: lasso
    instances: [10x30, 30x50, 50x100, 70x200, 100x300]
    seeds: [1]
    methods: [ripadm, pmm, adm]
  - name: table_4_2
    problem: lasso-cost
    instances: [10x30, 30x50, 50x100, 70x200, 100x300]
    methods: [ripadm, pmm, adm]
  - name: table_4_3
    problem: twsvm
    instances: [BUPA, AUS, WBC, DIA]
    methods: [ripadm, pmm, adm]
  - name: table_4_4
    title: Relaxed RIPADM on the constrained LASSO
    problem: lasso
    instances: [70x200, 100x300, 150x400]
    methods: [ripadm]
    rho: [1.62, 1.6, 0.7, 1]
    reading: {penalty: 1.62, rho: 1} # shown beside the first column
  - name: table_4_5
    title: Relaxed ADM on the constrained LASSO
    problem: lasso
    instances: [70x200, 100x300, 150x400]
    methods: [adm]
    rho: [1.62, 1.6, 0.7, 1]
    reading: {penalty: 1.62, rho: 1} # shown beside the first column
  - name: table_4_6
    title: Relaxed RIPADM on the twin SVM
    problem: twsvm
    instances: [BUPA, AUS, WBC, DIA]
    methods: [ripadm]
    rho: [1.62, 1.6, 0.7, 1]
  - name: table_4_7
    title: Relaxed ADM on the twin SVM
    problem: twsvm
    instances: [BUPA, AUS, WBC, DIA]
    methods: [adm]
    rho: [1.62, 1.6, 0.7, 1]
  - name: table_4_8
    title: Kullback-Leibler RIPADM on the constrained LASSO
    problem: lasso
    instances: [10x30, 30x50, 50x100, 70x200, 100x300]
    methods: [ripadm-kl]
  - name: table_4_9
    title: Kullback-Leibler RIPADM on the LASSO with a cost
    problem: lasso-cost
    instances: [10x30, 30x50, 50x100, 70x200, 100x300]
    methods: [ripadm-kl]
  - name: table_4_10
    title: Kullback-Leibler RIPADM on the twin SVM
    problem: twsvm
    instances: [BUPA, AUS, WBC, DIA]
    methods: [ripadm-kl]
  - name: table_6_1
    problem: ces
    instances: [10, 50, 75, 100]
    methods: [pdipm, agpm]
  - name: table_6_2
    problem: cobb-douglas
    instances: [10, 50, 75, 100]
    methods: [pdipm, agpm]

# For the targets `cvx` and `cvx_runs`: your own installation of CVX, and the program that runs it.
# cvx: {folder: ~/cvx, program: octave} # or matlab

# Built by `snakemake --cores N cvx_runs`: whole runs with CVX, as the thesis made them. Any cell of
# Tables 4.1-4.10 can be listed. adm-formula is a control: ADM with its x-step by the formula.
cvx_runs:
  - problem: lasso
    instances: [10x30, 30x50]
    methods: [ripadm, pmm, adm, adm-formula]
  - problem: lasso-cost
    instances: [30x50]
    methods: [ripadm, pmm, adm, adm-formula]
  - problem: twsvm
    instances: [DIA]
    methods: [ripadm, pmm, adm, adm-formula]

# Built by `snakemake --cores N original`: the tables of chapter 4 again, with `inner: cvxpy`.
original:
  kl_time_limit: 45 # CPU seconds for each Kullback-Leibler run

# Built by `snakemake --cores N studies`. Set a study to null to leave it out.
studies:
  stopping:
    time_limit: &kkt_seconds 20
  offsets: {}
  start: # each run is repeated from z = 0; these settings share the runs from z = 1 with the above
    - &both_distances
      problem: lasso
      instances: [10x30, 30x50, 50x100, 70x200, 100x300]
      methods: [ripadm, ripadm-kl]
    - <<: *both_distances
      problem: lasso-cost
    - &both_distances_kkt
      <<: *both_distances
      stop: kkt
      time_limit: *kkt_seconds
    - <<: *both_distances_kkt
      problem: lasso-cost
  seeds:
    - problem: lasso
      instances: &sizes [10x30, 30x50, 50x100]
      seeds: &seeds [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
      methods: [ripadm, pmm, adm, ripadm-kl]
    - problem: lasso
      instances: *sizes
      seeds: *seeds
      methods: [ripadm]
      rho: 1.62
  rho:
    - problem: lasso
      instances: *sizes
      methods: [ripadm, adm]
      rho: [0.1, 0.3, 0.5, 0.7, 1, 1.2, 1.4, 1.6]
      stop: [thesis, kkt]
    - &past_the_proof # only the KKT rule can tell where convergence ends
      problem: lasso
      instances: *sizes
      methods: [ripadm, adm]
      rho: [1.8, 1.99, 2.01, 2.05, 2.1, 2.2, 2.5]
      stop: kkt
      max_iterations: 5000
    - <<: *past_the_proof
      problem: lasso-cost
      rho: [1, 1.6, 1.8, 1.99, 2.01, 2.05, 2.1, 2.2, 2.5]
  penalty:
    - problem: lasso
      instances: *sizes
      methods: [ripadm, pmm, adm]
      penalty: [0.1, 0.2, 0.5, 1, 2, 5, 10]
      stop: [thesis, kkt]
  methods:
    - &all_methods
      problem: lasso
      instances: [10x30, 50x100]
      methods:
        [ripadm, ripadm-generalized, ripadm-linearized, ripadm-inexact, ripadm-kl, adm, gadm,
         padm, pmm, mm, pcpm, epdm, auto, clarabel, osqp]
      stop: kkt
      time_limit: 5
    - <<: *all_methods
      problem: lasso-cost
    - <<: *all_methods
      problem: twsvm
      instances: [BUPA, WBC]
  agents:
    goods: [10, 50, 75, 100]
    seeds: 50
  real_data:
    time_limit: 1 # CPU seconds for each solver on each problem
    regressions: 8 # the data sets that stand in, if data_dir has no folder maros_meszaros
  accuracy:
    datasets: [BUPA, AUS, WBC, DIA]
    folds: 10
  economies:
    sizes: [5x3, 10x5, 20x10, 50x20] # goods x agents
    seed: 1
