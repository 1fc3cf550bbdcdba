"""What rebuilds the thesis's experiments and judges its claims. The library never imports this.

Read it in the order in which data flow. `experiments` turns the config into runs, `timing` carries
them out, and `results` reads them back. `check` holds them against the `reference` values, and
`thesis` against the thesis's claims. `report` and `studies` present them, and `pipeline` makes
Snakemake jobs of all that.
"""
