"""The script that every job starts with. Its one argument is a file of the job's words.

It loads the copy of ripadm that it lies in, by its path. A conda environment does not have the
package installed, and Snakemake removes PYTHONPATH there.
"""

import gc
import os
import signal
import sys
from importlib import import_module, util
from pathlib import Path

# Collecting garbage during imports, and again at exit, would be a tenth of a short job's time.
ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def load_own_package() -> None:
    index = Path(__file__).parents[2] / "__init__.py"
    spec = util.spec_from_file_location("ripadm", index)
    assert spec and spec.loader
    package = util.module_from_spec(spec)
    sys.modules["ripadm"] = package
    spec.loader.exec_module(package)


def words_in(file: str) -> list[str]:
    """Each word ends with a zero byte."""
    return os.fsdecode(Path(file).read_bytes()).split("\0")[:-1]


if __name__ == "__main__":
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    try:
        load_own_package()
        exit_code = import_module("ripadm.benchmark.pipeline.runner").main(words_in(sys.argv[1]))
    except KeyboardInterrupt:  # before the runner could catch it
        exit_code = 128 + signal.SIGINT
    gc.freeze()
    sys.exit(exit_code)
