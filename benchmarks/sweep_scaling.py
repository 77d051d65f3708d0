"""How much faster a sweep of 12 runs is on two cores than on one. The target is 1.6 times.

Each sweep is a whole ``hapgeo sweep`` process on the sample city, at the default effort. Where the
system allows it, the process and its workers are held to that many cores. Run it on an idle
machine.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CITY = Path(__file__).resolve().parents[1] / "data" / "city.geojson"
GRID = ("wavelengths=40,80", "solar_kwh=42,50,75", "seed=0,1")
TARGET = 1.6


def measure() -> dict[str, float]:
    """Return ``runs``, ``one_core_s``, ``two_cores_s`` and ``speedup``."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        _sweep(folder / "warm", ("solar_kwh=42,75",), 1)  # compiling is not what is measured
        one_core_s, two_cores_s = (_sweep(folder / str(cores), GRID, cores) for cores in (1, 2))
        one, two = ((folder / name / "results.csv").read_text("utf-8") for name in ("1", "2"))
    if one != two:
        raise RuntimeError("One core and two gave different results.")
    return {
        "runs": len(one.splitlines()) - 1,
        "one_core_s": one_core_s,
        "two_cores_s": two_cores_s,
        "speedup": one_core_s / two_cores_s,
    }


def _sweep(out: Path, grid: tuple[str, ...], cores: int) -> float:
    """Return the seconds that a sweep takes on so many cores."""

    def confine() -> None:
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])

    command = [sys.executable, "-m", "hapgeo", "sweep", str(CITY), f"--out={out}", f"-j{cores}"]
    start = time.perf_counter()
    subprocess.run(
        [*command, *(f"--vary={axis}" for axis in grid)],
        check=True,
        capture_output=True,
        preexec_fn=confine if hasattr(os, "sched_setaffinity") else None,
    )
    return time.perf_counter() - start


def main() -> None:
    """Print the figures."""
    report = (
        "{runs} runs: {one_core_s:.1f} s on one core, {two_cores_s:.1f} s on two, "
        "{speedup:.2f} times as fast (target {target})."
    )
    print(report.format(**measure(), target=TARGET))


if __name__ == "__main__":
    main()
