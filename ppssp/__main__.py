"""`python -m ppssp` is the `ppssp` command."""

import sys

from ppssp.cli import main

if __name__ == "__main__":
    sys.exit(main())
