"""Fail if the check's report has a fault."""

from pathlib import Path

from ripadm.benchmark.check import check_text
from ripadm.benchmark.pipeline.stamping import Ending
from ripadm.inputs import files


def main(report: str, output: str) -> Ending:
    text = Path(report).read_text(encoding="utf-8")
    print(text, end="")
    if not check_text.has_passed(text):
        return Ending(exit_code=1)
    files.write(output, "")
    return Ending()
