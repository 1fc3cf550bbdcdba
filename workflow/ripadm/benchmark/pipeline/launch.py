"""The script that every job starts with.

It loads the copy of ripadm that it lies in, by its path. A conda environment does not have the
package installed, and Snakemake removes PYTHONPATH there.
"""

import gc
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


if __name__ == "__main__":
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    load_own_package()
    exit_code = import_module("ripadm.benchmark.pipeline.runner").main(sys.argv[1:])
    gc.freeze()
    sys.exit(exit_code)
