"""`python -m qtsxl`, the same as the `qtsxl` command."""

import sys

from qtsxl.cli import main

if __name__ == "__main__":
    sys.exit(main())
