"""Fail if the check's report has a fault."""

from pathlib import Path

from ripadm.benchmark.check import check_text


def main(report: str) -> int:
    text = Path(report).read_text(encoding="utf-8")
    print(text, end="")
    return 0 if check_text.has_passed(text) else 1
