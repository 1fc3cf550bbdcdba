# The whole runs with CVX that data/recorded/cvx_runs.csv holds. Together they take about six CPU
# hours. To add a run, or time one again, only that run needs to be made; see docs/reproduction.md.
cvx_runs:
  # Tables 4.1 and 4.2, with the first control up to 70x200
  - &table_4_1
    problem: lasso
    instances: [10x30, 30x50, 50x100, 70x200]
    methods: [ripadm, pmm, adm, adm-formula]
  - &largest
    problem: lasso
    instances: [100x300]
    methods: [ripadm, pmm, adm]
  - {<<: *table_4_1, problem: lasso-cost}
  - {<<: *largest, problem: lasso-cost}
  # Table 4.3
  - {problem: twsvm, instances: [BUPA, AUS, WBC], methods: [ripadm, pmm, adm]}
  - {problem: twsvm, instances: [DIA], methods: [ripadm, pmm, adm, adm-formula]}
  # The second control
  - {problem: lasso, instances: [10x30, 30x50, 50x100], methods: [adm-formula-prox]}
  - {problem: twsvm, instances: [DIA], methods: [adm-formula-prox]}
  # Some cells of Tables 4.4-4.8
  - {problem: lasso, instances: [70x200], methods: [ripadm], rho: 1.62}
  - {problem: lasso, instances: [70x200], methods: [adm], rho: 0.7}
  - {problem: twsvm, instances: [DIA], methods: [ripadm, adm], rho: [1.62, 1.6, 0.7]}
  - {problem: twsvm, instances: [WBC], methods: [adm], rho: 0.7}
  - {problem: lasso, instances: [10x30, 30x50], methods: [ripadm-kl]}
