"""`python -m logiprob` is the `logiprob` command."""

from logiprob.cli import main

raise SystemExit(main())
