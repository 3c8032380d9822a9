"""``python -m bluecrab`` is the ``bluecrab`` command."""

from bluecrab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
