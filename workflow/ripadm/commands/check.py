"""`ripadm check`."""

from argparse import Namespace

from ripadm.thesis import check


def run(arguments: Namespace) -> int:
    return check.main()
