"""Presenting stored results: as `tables`, as `figures`, and as one HTML `page` that shows both.

Nothing here judges a claim: the verdicts come from `benchmark.thesis`. `labels` names runs and
instances for all three.
"""
