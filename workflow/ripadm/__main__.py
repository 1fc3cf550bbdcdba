import sys

from ripadm.commands import main

sys.exit(main())
