"""``python -m hapgeo`` is the ``hapgeo`` command."""

from hapgeo.cli import main

if __name__ == "__main__":
    main(prog_name="hapgeo")
