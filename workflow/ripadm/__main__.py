import sys

from ripadm.cli import main

sys.exit(main())
