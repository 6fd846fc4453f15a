"""The `sparelink` command, as the wheel installs it."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command with the process's arguments."""
    # Python's own handler would hold Ctrl-C back until the command ends.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["sparelink", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
