"""Printed values, claims, verdicts and the check. This package judges, and draws nothing."""
