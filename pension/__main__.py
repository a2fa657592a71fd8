"""`python -m pension` is the `pension` command."""

import sys

from pension.cli import main

sys.exit(main())
