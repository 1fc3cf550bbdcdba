import sys
from importlib import import_module

if not sys.flags.safe_path:
    del sys.path[0]  # the current folder, where a file such as random.py would hide Python's own

sys.exit(import_module("ripadm.commands").main())
