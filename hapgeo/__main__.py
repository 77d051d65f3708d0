"""``python -m hapgeo`` is the ``hapgeo`` command."""

from hapgeo.cli import run

if __name__ == "__main__":
    run()
