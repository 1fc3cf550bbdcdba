"""The text of the check's report, and how to tell from it whether the check passed."""

PASSED = "Check passed."


def compose(faults: list[str], sentences: list[str]) -> str:
    """Return a line for each fault, the verdict, and the `sentences` that sum the results up."""
    lines = [f"FAIL {fault}" for fault in faults]
    if faults:
        lines.append(f"Check FAILED: {len(faults)} fault(s), listed above.")
    else:
        lines.append(PASSED)
    if sentences:
        lines += sentences
        lines.append("See results/report.html, results/tables/ and results/runs.csv.")
    return "\n".join(lines) + "\n"


def has_passed(report: str) -> bool:
    return report.startswith(PASSED)
