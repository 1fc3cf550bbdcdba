# The empirical claims of the thesis, paraphrased, each with the section that makes it.
#
# id           what the code and claims.csv know the claim by; it stays if the claim is reworded
# says         the thesis's own words for how often or how far, which the report quotes
# measure      time, iterations, or time and iterations
# count        the comparisons that must be won: a number that the thesis gives, or our reading of
#              its words as all (the default), almost all (four in five) or most (a majority)
# factor       how many times cheaper the winner is said to be
# shared       an equal cost also wins
# remark       how we read the claim, or what else a reader should know; the report shows it
# comparisons  on each instance, the winner costs less than every loser; with `denied`, it does not.
#              rho is 1 unless it is given

instances:
  sizes: &sizes [10x30, 30x50, 50x100, 70x200, 100x300]
  relaxed: &relaxed [70x200, 100x300, 150x400]
  sets: &sets [BUPA, AUS, WBC, DIA]
  goods: &goods [10, 50, 75, 100]
  fourteen: &fourteen {lasso: *sizes, lasso-cost: *sizes, twsvm: *sets}

claims:
  - id: faster-than-adm
    section: Conclusions
    claim: RIPADM takes less CPU time than ADM
    says: “thirteen out of fourteen experiments”
    measure: time
    count: 13
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: adm}]

  - id: faster-than-pmm
    section: Conclusions
    claim: RIPADM takes less CPU time than PMM
    says: “twelve out of fourteen experiments”
    measure: time
    count: 12
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: pmm}]

  - id: fewer-iterations-than-adm
    section: Conclusions
    claim: RIPADM takes fewer iterations than ADM
    says: “nine out of fourteen experiments”
    remark: The thesis's conclusions say nine of fourteen, but its own tables show four.
    measure: iterations
    count: 9
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: adm}]

  - id: fewer-iterations-than-pmm
    section: Conclusions
    claim: RIPADM takes fewer iterations than PMM
    says: “nine out of fourteen experiments”
    measure: iterations
    count: 9
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: pmm}]

  - id: over-relaxation-faster
    section: Conclusions
    claim: RIPADM tends to be faster with ρ=1.62 than with ρ=1
    says: “tends to make the algorithm faster”
    remark: >-
      Two of the six printed wins are in cells that match a penalty of λ=1.62 with ρ=1, so we infer
      that they are no evidence on ρ. Without those two cells, the tables show 4 of 5. Our runs use ρ=1.62.
    measure: time
    count: most
    comparisons:
      - instances: {lasso: *relaxed, twsvm: *sets}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: ripadm}]

  - id: log-quad-faster
    section: Conclusions
    claim: Log-quad takes less CPU time than Kullback-Leibler in almost all experiments
    says: “Almost all numerical results”
    measure: time
    count: almost all
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]

  - id: log-quad-fewer-iterations
    section: Conclusions
    claim: Log-quad takes fewer iterations than Kullback-Leibler in almost all experiments
    says: “Almost all numerical results”
    measure: iterations
    count: almost all
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]

  - id: kl-wins-only-on-wbc
    section: Conclusions
    claim: Only on WBC does Kullback-Leibler beat log-quad in both time and iterations
    says: “only one instance”
    remark: >-
      To agree with this, WBC must have that win, and each of the other 13 must lack it. On the
      LASSO 10x30 with a cost, Kullback-Leibler takes fewer iterations in Table 4.9 too, but more time.
      With our cheaper x-step it takes less.
    measure: time and iterations
    comparisons:
      - instances: {twsvm: [WBC]}
        winner: {method: ripadm-kl}
        losers: [{method: ripadm}]
      - instances: {lasso: *sizes, lasso-cost: *sizes, twsvm: [BUPA, AUS, DIA]}
        winner: {method: ripadm-kl}
        losers: [{method: ripadm}]
        denied: true

  - id: agpm-faster
    section: Conclusions
    claim: AGPM takes less CPU time than PDIPM
    says: “better results in time and number of iterations”
    remark: The conclusions give no count for this; sections 6.2.1 and 6.2.2 do.
    measure: time
    count: most
    comparisons:
      - instances: {ces: *goods, cobb-douglas: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - id: agpm-fewer-iterations
    section: Conclusions
    claim: AGPM takes fewer iterations than PDIPM
    says: “better results in time and number of iterations”
    remark: The conclusions give no count for this; sections 6.2.1 and 6.2.2 do.
    measure: iterations
    count: most
    comparisons:
      - instances: {ces: *goods, cobb-douglas: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - id: lasso-pmm-fewest-iterations
    section: 4.2.1
    claim: PMM takes the fewest iterations on the LASSO
    says: “four out of five experiments”
    measure: iterations
    count: 4
    comparisons:
      - instances: {lasso: *sizes}
        winner: {method: pmm}
        losers: [{method: ripadm}, {method: adm}]

  - id: lasso-ripadm-fastest
    section: 4.2.1
    claim: RIPADM is the fastest on the LASSO
    says: “three out of five experiments”
    measure: time
    count: 3
    comparisons:
      - instances: {lasso: *sizes}
        winner: {method: ripadm}
        losers: [{method: pmm}, {method: adm}]

  - id: cost-ripadm-fastest
    section: 4.2.2
    claim: RIPADM is the fastest on the LASSO with a cost
    says: “much faster than the other two methods”
    remark: The thesis says that the lead is large. We count any lead.
    measure: time
    comparisons:
      - instances: {lasso-cost: *sizes}
        winner: {method: ripadm}
        losers: [{method: pmm}, {method: adm}]

  - id: cost-pmm-almost-twice
    section: 4.2.2
    claim: With a cost, at 70x200, PMM takes almost twice RIPADM's time
    says: “almost twice the CPU time”
    remark: We read “almost twice” as nearer to 2 than to 1.5, which is from 1.75 times on.
    measure: time
    factor: 1.75
    comparisons:
      - instances: {lasso-cost: [70x200]}
        winner: {method: ripadm}
        losers: [{method: pmm}]

  - id: cost-adm-more-than-twice
    section: 4.2.2
    claim: With a cost, at 70x200, ADM takes more than twice RIPADM's time
    says: “more than twice of CPU time”
    measure: time
    factor: 2
    comparisons:
      - instances: {lasso-cost: [70x200]}
        winner: {method: ripadm}
        losers: [{method: adm}]

  - id: svm-adm-fewest-iterations
    section: 4.2.3
    claim: No method takes fewer iterations than ADM on the twin SVM
    says: “in all data sets”
    remark: A tie counts for ADM, since Table 4.3 has one on BUPA.
    measure: iterations
    shared: true
    comparisons:
      - instances: {twsvm: *sets}
        winner: {method: adm}
        losers: [{method: ripadm}, {method: pmm}]

  - id: svm-ripadm-fastest
    section: 4.2.3
    claim: RIPADM is the fastest on AUS, WBC and DIA
    says: “better CPU time in three data sets”
    measure: time
    comparisons:
      - instances: {twsvm: [AUS, WBC, DIA]}
        winner: {method: ripadm}
        losers: [{method: pmm}, {method: adm}]

  - id: lasso-over-relaxation-faster
    section: 4.3.1
    claim: On the LASSO, RIPADM is faster with ρ=1.62 than with ρ=1
    says: “faster than with ρ = 1”
    remark: Two of the three printed cells match λ=1.62 with ρ=1. Our runs use ρ=1.62.
    measure: time
    comparisons:
      - instances: {lasso: *relaxed}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: ripadm}]

  - id: lasso-adm-best-rho
    section: 4.3.1
    claim: On the LASSO, ADM is fastest with ρ=1.6
    says: “faster than with other values”
    measure: time
    comparisons:
      - instances: {lasso: *relaxed}
        winner: {method: adm, rho: 1.6}
        losers: [{method: adm, rho: 1.62}, {method: adm, rho: 0.7}, {method: adm}]

  - id: lasso-relaxed-faster-than-adm
    section: 4.3.1
    claim: On the LASSO, RIPADM is faster than ADM at ρ=1 and at ρ=1.62
    says: “faster than the relaxed ADM method”
    remark: The thesis names no ρ for ADM. We compare at the same ρ, as its tables bear out.
    measure: time
    comparisons:
      - instances: {lasso: *relaxed}
        winner: {method: ripadm}
        losers: [{method: adm}]
      - instances: {lasso: *relaxed}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: adm, rho: 1.62}]

  - id: svm-over-relaxation-faster
    section: 4.3.2
    claim: On the twin SVM, RIPADM is mostly faster with ρ=1.62 than with ρ=1
    says: “in most cases”
    measure: time
    count: most
    comparisons:
      - instances: {twsvm: *sets}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: ripadm}]

  - id: svm-adm-best-rho
    section: 4.3.2
    claim: On BUPA and WBC, ADM is fastest with ρ=1.6
    says: “faster than with other values”
    measure: time
    comparisons:
      - instances: {twsvm: [BUPA, WBC]}
        winner: {method: adm, rho: 1.6}
        losers: [{method: adm, rho: 1.62}, {method: adm, rho: 0.7}, {method: adm}]

  - id: svm-relaxed-faster-than-adm
    section: 4.3.2
    claim: On AUS, WBC and DIA, RIPADM is faster than ADM at each ρ
    says: “lower than those of relaxed ADM”
    remark: The thesis compares Tables 4.6 and 4.7 as wholes. We compare them cell by cell.
    measure: time
    comparisons:
      - instances: {twsvm: [AUS, WBC, DIA]}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: adm, rho: 1.62}]
      - instances: {twsvm: [AUS, WBC, DIA]}
        winner: {method: ripadm, rho: 1.6}
        losers: [{method: adm, rho: 1.6}]
      - instances: {twsvm: [AUS, WBC, DIA]}
        winner: {method: ripadm, rho: 0.7}
        losers: [{method: adm, rho: 0.7}]
      - instances: {twsvm: [AUS, WBC, DIA]}
        winner: {method: ripadm, rho: 1}
        losers: [{method: adm, rho: 1}]

  - id: lasso-kl-slowest
    section: 4.4.3
    claim: On the LASSO, Kullback-Leibler takes more CPU time than RIPADM, PMM and ADM
    says: “much higher”
    remark: &kl_time >-
      The thesis says that the lead is large, and we count any lead. Our x-step for Kullback-Leibler is
      cheaper than the thesis's, so our times can bear this out, but cannot refute it.
    measure: time
    comparisons:
      - instances: {lasso: *sizes}
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso: *sizes}
        winner: {method: pmm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso: *sizes}
        winner: {method: adm}
        losers: [{method: ripadm-kl}]

  - id: lasso-kl-most-iterations
    section: 4.4.3
    claim: On the LASSO, Kullback-Leibler takes more iterations than RIPADM, PMM and ADM
    says: “much higher”
    remark: The thesis says that the lead is large. We count any lead.
    measure: iterations
    comparisons:
      - instances: {lasso: *sizes}
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso: *sizes}
        winner: {method: pmm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso: *sizes}
        winner: {method: adm}
        losers: [{method: ripadm-kl}]

  - id: cost-kl-slowest
    section: 4.4.3
    claim: With a cost, Kullback-Leibler takes more CPU time than RIPADM, PMM and ADM
    says: “much higher”, “for all the schemes”
    remark: *kl_time
    measure: time
    comparisons:
      - instances: {lasso-cost: *sizes}
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso-cost: *sizes}
        winner: {method: pmm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso-cost: *sizes}
        winner: {method: adm}
        losers: [{method: ripadm-kl}]

  - id: cost-kl-most-iterations
    section: 4.4.3
    claim: With a cost, Kullback-Leibler takes more iterations than RIPADM, PMM and ADM
    says: “much higher”, “for all the schemes”
    remark: The thesis says that the lead is large. We count any lead.
    measure: iterations
    comparisons:
      - instances: {lasso-cost: *sizes}
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso-cost: *sizes}
        winner: {method: pmm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso-cost: *sizes}
        winner: {method: adm}
        losers: [{method: ripadm-kl}]

  - id: svm-kl-slowest
    section: 4.4.3
    claim: On BUPA, AUS and DIA, Kullback-Leibler takes more CPU time than RIPADM, PMM and ADM
    says: “much higher”
    remark: *kl_time
    measure: time
    comparisons:
      - instances: {twsvm: [BUPA, AUS, DIA]}
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]
      - instances: {twsvm: [BUPA, AUS, DIA]}
        winner: {method: pmm}
        losers: [{method: ripadm-kl}]
      - instances: {twsvm: [BUPA, AUS, DIA]}
        winner: {method: adm}
        losers: [{method: ripadm-kl}]

  - id: svm-kl-most-iterations
    section: 4.4.3
    claim: On BUPA, AUS and DIA, Kullback-Leibler takes more iterations than RIPADM, PMM and ADM
    says: “much higher”
    remark: The thesis says that the lead is large. We count any lead.
    measure: iterations
    comparisons:
      - instances: {twsvm: [BUPA, AUS, DIA]}
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]
      - instances: {twsvm: [BUPA, AUS, DIA]}
        winner: {method: pmm}
        losers: [{method: ripadm-kl}]
      - instances: {twsvm: [BUPA, AUS, DIA]}
        winner: {method: adm}
        losers: [{method: ripadm-kl}]

  - id: lasso-kl-38-times
    section: 4.4.3
    claim: At 50x100, Kullback-Leibler takes at least 38 times as long as the others
    says: “at least 38 times larger”
    remark: Our x-step for Kullback-Leibler is cheaper than the thesis's, so our lower ratios refute nothing.
    measure: time
    factor: 38
    comparisons:
      - instances: {lasso: [50x100]}
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso: [50x100]}
        winner: {method: pmm}
        losers: [{method: ripadm-kl}]
      - instances: {lasso: [50x100]}
        winner: {method: adm}
        losers: [{method: ripadm-kl}]

  - id: svm-kl-faster-on-wbc
    section: 4.4.3
    claim: On WBC, Kullback-Leibler is faster than log-quad with ρ=1.62
    says: “much less”
    remark: The thesis says that the lead is large. We count any lead.
    measure: time
    comparisons:
      - instances: {twsvm: [WBC]}
        winner: {method: ripadm-kl}
        losers: [{method: ripadm, rho: 1.62}]

  - id: ces-agpm-fewer-iterations
    section: 6.2.1
    claim: For CES, AGPM takes fewer iterations than PDIPM
    says: “in all experiments”
    measure: iterations
    comparisons:
      - instances: {ces: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - id: ces-agpm-faster
    section: 6.2.1
    claim: For CES, AGPM takes less CPU time than PDIPM
    says: “in all experiments”
    measure: time
    comparisons:
      - instances: {ces: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - id: cobb-douglas-agpm-fewer-iterations
    section: 6.2.2
    claim: For Cobb-Douglas, AGPM takes fewer iterations than PDIPM
    says: “uses fewer iterations”
    measure: iterations
    comparisons:
      - instances: {cobb-douglas: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - id: cobb-douglas-agpm-faster
    section: 6.2.2
    claim: For Cobb-Douglas, AGPM takes less CPU time than PDIPM
    says: “three out of four experiments”
    measure: time
    count: 3
    comparisons:
      - instances: {cobb-douglas: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]
