# The empirical claims of the thesis, paraphrased, each with the section that makes it.
#
# measure      time, iterations, or time and iterations
# count        the comparisons that the thesis says are won: a number, all (the default),
#              almost all (read as four in five), or most (read as a majority)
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
  - section: Conclusions
    claim: RIPADM takes less CPU time than ADM
    measure: time
    count: 13
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: adm}]

  - section: Conclusions
    claim: RIPADM takes less CPU time than PMM
    measure: time
    count: 12
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: pmm}]

  - section: Conclusions
    claim: RIPADM takes fewer iterations than ADM
    remark: The thesis's conclusions say nine of fourteen, but its own tables show four.
    measure: iterations
    count: 9
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: adm}]

  - section: Conclusions
    claim: RIPADM takes fewer iterations than PMM
    measure: iterations
    count: 9
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: pmm}]

  - section: Conclusions
    claim: RIPADM tends to be faster with ρ=1.62 than with ρ=1
    remark: >-
      Two of the six printed wins are in cells that match a penalty of λ=1.62 with ρ=1, and so are no
      evidence on ρ. Without those two cells, the tables show 4 of 5. Our runs use ρ=1.62.
    measure: time
    count: most
    comparisons:
      - instances: {lasso: *relaxed, twsvm: *sets}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: ripadm}]

  - section: Conclusions
    claim: Log-quad takes less CPU time than Kullback-Leibler in almost all experiments
    measure: time
    count: almost all
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]

  - section: Conclusions
    claim: Log-quad takes fewer iterations than Kullback-Leibler in almost all experiments
    measure: iterations
    count: almost all
    comparisons:
      - instances: *fourteen
        winner: {method: ripadm}
        losers: [{method: ripadm-kl}]

  - section: Conclusions
    claim: Only on WBC does Kullback-Leibler beat log-quad in both time and iterations
    remark: >-
      The thesis does not say what solved its Kullback-Leibler x-step. With CVX, we give that step to
      CVX too, which costs far more than the thesis's tables show. So if this claim fails there, that
      comes from our choice, and is no evidence against it.
    measure: time and iterations
    comparisons:
      - instances: {twsvm: [WBC]}
        winner: {method: ripadm-kl}
        losers: [{method: ripadm}]
      - instances: {lasso: *sizes, lasso-cost: *sizes, twsvm: [BUPA, AUS, DIA]}
        winner: {method: ripadm-kl}
        losers: [{method: ripadm}]
        denied: true

  - section: Conclusions
    claim: AGPM takes less CPU time than PDIPM
    remark: The conclusions give no count for this; sections 6.2.1 and 6.2.2 do.
    measure: time
    count: most
    comparisons:
      - instances: {ces: *goods, cobb-douglas: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - section: Conclusions
    claim: AGPM takes fewer iterations than PDIPM
    remark: The conclusions give no count for this; sections 6.2.1 and 6.2.2 do.
    measure: iterations
    count: most
    comparisons:
      - instances: {ces: *goods, cobb-douglas: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - section: 4.2.1
    claim: PMM takes the fewest iterations on the LASSO
    measure: iterations
    count: 4
    comparisons:
      - instances: {lasso: *sizes}
        winner: {method: pmm}
        losers: [{method: ripadm}, {method: adm}]

  - section: 4.2.1
    claim: RIPADM is the fastest on the LASSO
    measure: time
    count: 3
    comparisons:
      - instances: {lasso: *sizes}
        winner: {method: ripadm}
        losers: [{method: pmm}, {method: adm}]

  - section: 4.2.2
    claim: RIPADM is the fastest on the LASSO with a cost
    remark: The thesis says that the lead is large. We count any lead.
    measure: time
    comparisons:
      - instances: {lasso-cost: *sizes}
        winner: {method: ripadm}
        losers: [{method: pmm}, {method: adm}]

  - section: 4.2.2
    claim: With a cost, at 70x200, PMM takes almost twice RIPADM's time
    remark: We read “almost twice” as 1.9 times, which its table bears out.
    measure: time
    factor: 1.9
    comparisons:
      - instances: {lasso-cost: [70x200]}
        winner: {method: ripadm}
        losers: [{method: pmm}]

  - section: 4.2.2
    claim: With a cost, at 70x200, ADM takes more than twice RIPADM's time
    measure: time
    factor: 2
    comparisons:
      - instances: {lasso-cost: [70x200]}
        winner: {method: ripadm}
        losers: [{method: adm}]

  - section: 4.2.3
    claim: No method takes fewer iterations than ADM on the twin SVM
    remark: A tie counts for ADM, since Table 4.3 has one on BUPA.
    measure: iterations
    shared: true
    comparisons:
      - instances: {twsvm: *sets}
        winner: {method: adm}
        losers: [{method: ripadm}, {method: pmm}]

  - section: 4.2.3
    claim: RIPADM is the fastest on AUS, WBC and DIA
    measure: time
    comparisons:
      - instances: {twsvm: [AUS, WBC, DIA]}
        winner: {method: ripadm}
        losers: [{method: pmm}, {method: adm}]

  - section: 4.3.1
    claim: On the LASSO, RIPADM is faster with ρ=1.62 than with ρ=1
    remark: Two of the three printed cells match λ=1.62 with ρ=1. Our runs use ρ=1.62.
    measure: time
    comparisons:
      - instances: {lasso: *relaxed}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: ripadm}]

  - section: 4.3.1
    claim: On the LASSO, ADM is fastest with ρ=1.6
    measure: time
    comparisons:
      - instances: {lasso: *relaxed}
        winner: {method: adm, rho: 1.6}
        losers: [{method: adm, rho: 1.62}, {method: adm, rho: 0.7}, {method: adm}]

  - section: 4.3.1
    claim: On the LASSO, RIPADM is faster than ADM at ρ=1 and at ρ=1.62
    remark: The thesis names no ρ for ADM. We compare at the same ρ, as its tables bear out.
    measure: time
    comparisons:
      - instances: {lasso: *relaxed}
        winner: {method: ripadm}
        losers: [{method: adm}]
      - instances: {lasso: *relaxed}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: adm, rho: 1.62}]

  - section: 4.3.2
    claim: On the twin SVM, RIPADM is mostly faster with ρ=1.62 than with ρ=1
    measure: time
    count: most
    comparisons:
      - instances: {twsvm: *sets}
        winner: {method: ripadm, rho: 1.62}
        losers: [{method: ripadm}]

  - section: 4.3.2
    claim: On BUPA and WBC, ADM is fastest with ρ=1.6
    measure: time
    comparisons:
      - instances: {twsvm: [BUPA, WBC]}
        winner: {method: adm, rho: 1.6}
        losers: [{method: adm, rho: 1.62}, {method: adm, rho: 0.7}, {method: adm}]

  - section: 4.3.2
    claim: On AUS, WBC and DIA, RIPADM is faster than ADM at each ρ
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

  - section: 4.4.3
    claim: On the LASSO, Kullback-Leibler takes more CPU time than RIPADM, PMM and ADM
    remark: The thesis says that the lead is large. We count any lead.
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

  - section: 4.4.3
    claim: On the LASSO, Kullback-Leibler takes more iterations than RIPADM, PMM and ADM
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

  - section: 4.4.3
    claim: With a cost, Kullback-Leibler takes more CPU time than RIPADM, PMM and ADM
    remark: The thesis says that the lead is large. We count any lead.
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

  - section: 4.4.3
    claim: With a cost, Kullback-Leibler takes more iterations than RIPADM, PMM and ADM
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

  - section: 4.4.3
    claim: On BUPA, AUS and DIA, Kullback-Leibler takes more CPU time than RIPADM, PMM and ADM
    remark: The thesis says that the lead is large. We count any lead.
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

  - section: 4.4.3
    claim: On BUPA, AUS and DIA, Kullback-Leibler takes more iterations than RIPADM, PMM and ADM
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

  - section: 4.4.3
    claim: At 50x100, Kullback-Leibler takes at least 38 times as long as the others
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

  - section: 4.4.3
    claim: On WBC, Kullback-Leibler is faster than log-quad with ρ=1.62
    remark: >-
      The thesis does not say what solved its Kullback-Leibler x-step. With CVX, we give that step to
      CVX too, which costs far more than the thesis's tables show. So if this claim fails there, that
      comes from our choice, and is no evidence against it.
    measure: time
    comparisons:
      - instances: {twsvm: [WBC]}
        winner: {method: ripadm-kl}
        losers: [{method: ripadm, rho: 1.62}]

  - section: 6.2.1
    claim: For CES, AGPM takes fewer iterations than PDIPM
    measure: iterations
    comparisons:
      - instances: {ces: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - section: 6.2.1
    claim: For CES, AGPM takes less CPU time than PDIPM
    measure: time
    comparisons:
      - instances: {ces: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - section: 6.2.2
    claim: For Cobb-Douglas, AGPM takes fewer iterations than PDIPM
    measure: iterations
    comparisons:
      - instances: {cobb-douglas: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]

  - section: 6.2.2
    claim: For Cobb-Douglas, AGPM takes less CPU time than PDIPM
    measure: time
    count: 3
    comparisons:
      - instances: {cobb-douglas: *goods}
        winner: {method: agpm}
        losers: [{method: pdipm}]
