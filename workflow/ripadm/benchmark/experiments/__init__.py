"""From the config to a list of runs, and from one run to one record."""
