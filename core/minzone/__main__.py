"""`python -m minzone` is the `minzone` command."""

from minzone.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
