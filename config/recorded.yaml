# The whole runs with CVX that data/recorded/cvx_runs.csv holds; see docs/reproduction.md.
cvx_runs:
  # Tables 4.1-4.3, with the two controls
  - &table_4_1
    problem: lasso
    instances: [10x30, 30x50, 50x100, 70x200, 100x300]
    methods: [ripadm, pmm, adm, adm-formula, adm-formula-prox]
  - {<<: *table_4_1, problem: lasso-cost}
  - {<<: *table_4_1, problem: twsvm, instances: [BUPA, AUS, WBC, DIA]}
  # Tables 4.4-4.7
  - &table_4_4
    problem: lasso
    instances: [70x200, 100x300, 150x400]
    methods: [ripadm, adm]
    rho: [1.62, 1.6, 0.7, 1]
  - {<<: *table_4_4, problem: twsvm, instances: [BUPA, AUS, WBC, DIA]}
  # Tables 4.8-4.10
  - &table_4_8 {problem: lasso, instances: [10x30, 30x50, 50x100], methods: [ripadm-kl]}
  - {<<: *table_4_8, problem: lasso-cost}
  - {<<: *table_4_8, problem: twsvm, instances: [BUPA, AUS, WBC, DIA]}
  # The four that are printed as ∞ are stopped well past the time of ADM, their slowest rival.
  - {<<: *table_4_8, instances: [70x200], time_limit: 450}
  - {<<: *table_4_8, instances: [100x300], time_limit: 850}
  - {<<: *table_4_8, problem: lasso-cost, instances: [70x200], time_limit: 420}
  - {<<: *table_4_8, problem: lasso-cost, instances: [100x300], time_limit: 1250}
