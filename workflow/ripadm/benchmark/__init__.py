"""What rebuilds the thesis's experiments and judges its claims. The library never imports this.

Read it in the order in which data flow: `experiments` turns the config into runs, `timing` carries
them out, `thesis` holds the records against the printed tables, `report` and `studies` present
them, and `pipeline` makes Snakemake jobs of all that.
"""
