"""The command line, as `fsmi` or `python -m fsmi`."""

import os
import signal
import sys

from . import _core


def main() -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, but `fsmi ... | head` should end quietly
    return _core.run_command([b"fsmi", *map(os.fsencode, sys.argv[1:])])


if __name__ == "__main__":
    sys.exit(main())
