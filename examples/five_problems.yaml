# RIPADM and ADM on five standard problems, each over a range of the penalty λ that holds the best
# for both methods. From the top folder of the project, run:
#   snakemake --cores 2 --configfile examples/five_problems.yaml
problems:
  denoising: {file: examples/image_denoising.py, parameters: {by_operator: true}}
  poisson: examples/poisson_regression.py
  logistic: examples/logistic_lasso.py
  group: examples/group_lasso.py
  square_root: examples/square_root_lasso.py

repeats: 1
settings: {stop: kkt, tol: 1e-4}

experiments:
  - name: denoising
    title: Image denoising
    problem: denoising
    instances: [16]
    methods: &both [ripadm, adm]
    penalty: [1, 3, 10]
  - name: poisson
    title: Poisson regression
    problem: poisson
    instances: [30x10]
    methods: *both
    penalty: [0.2, 0.5, 1, 3]
  - name: logistic
    title: Logistic LASSO
    problem: logistic
    instances: [30x10]
    methods: *both
    penalty: [0.1, 0.3, 1, 3]
  - name: group
    title: Group LASSO
    problem: group
    instances: [30x20]
    methods: *both
    penalty: [0.3, 1, 3]
  - name: square_root
    title: Square-root LASSO
    problem: square_root
    instances: [30x10]
    methods: *both
    penalty: [0.3, 1, 3, 10]
