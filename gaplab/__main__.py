"""`python -m gaplab`, for when the `gaplab` command is not on the PATH."""

from gaplab.cli import main

raise SystemExit(main())
