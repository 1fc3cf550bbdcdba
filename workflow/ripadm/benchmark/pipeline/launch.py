"""The script that every job starts with.

It loads the ripadm that it belongs to. A conda environment does not have the package, and Snakemake
removes PYTHONPATH there.
"""

import gc
import sys
from importlib import import_module, util
from pathlib import Path

if __name__ == "__main__":
    # Collecting garbage during imports, and again at exit, is a tenth of a short job's time.
    gc.set_threshold(200_000)
    spec = util.spec_from_file_location("ripadm", Path(__file__).parents[2] / "__init__.py")
    assert spec and spec.loader
    sys.modules["ripadm"] = util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["ripadm"])
    code = import_module("ripadm.benchmark.pipeline.jobs").main(*sys.argv[1:])
    gc.freeze()
    sys.exit(code)
