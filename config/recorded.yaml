# The whole runs with CVX that data/recorded/cvx_runs.csv holds. They take about three CPU hours:
#   make cvx-runs ARGS="--configfile config/recorded.yaml"
cvx_runs:
  # Tables 4.1 and 4.2, with the control up to 70x200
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
  # DIA in Tables 4.3, 4.6 and 4.7
  - {problem: twsvm, instances: [DIA], methods: [ripadm, pmm, adm, adm-formula]}
  - {problem: twsvm, instances: [DIA], methods: [ripadm, adm], rho: [1.62, 1.6, 0.7]}
  # One cell each of Tables 4.4 and 4.5
  - {problem: lasso, instances: [70x200], methods: [ripadm], rho: 1.62}
  - {problem: lasso, instances: [70x200], methods: [adm], rho: 0.7}
