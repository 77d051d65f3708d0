"""Make ``static/land.txt``, the shores that a map shows without tiles. Not used at run time.

    python -m hapgeo.report.make_land ne_10m_land.shp

The source is Natural Earth's 1:10m land with the lakes cut out, as Debian's libmagics++-data has
it in /usr/share/magics/10m. Natural Earth is in the public domain.
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

TARGET = Path(__file__).parent / "static" / "land.txt"
HEADER = "# Shores from Natural Earth (public domain), a ring to a line. Made by make_land.py."
TOLERANCE_DEG = 0.02
SMALLEST_AREA_DEG2 = 0.004


def encoded(ring: shapely.LinearRing) -> str:
    """Return a ring in the encoded polyline format, in steps of 0.01°, longitude first."""
    points = np.round(shapely.get_coordinates(ring) * 100).astype(int)
    codes = []
    for step in np.diff(points, axis=0, prepend=0).ravel().tolist():
        bits = ~(step << 1) if step < 0 else step << 1
        while bits >= 32:
            codes.append(32 | bits & 31)
            bits >>= 5
        codes.append(bits)
    return "".join(chr(code + 63) for code in codes)


def main(source: str) -> None:
    land = shapely.union_all(gpd.read_file(source).make_valid().to_numpy())
    rings = shapely.get_rings(shapely.get_parts(land))
    rings = rings[shapely.area(shapely.polygons(rings)) >= SMALLEST_AREA_DEG2]
    lines = [HEADER, *map(encoded, shapely.simplify(rings, TOLERANCE_DEG))]
    TARGET.write_text("\n".join(lines) + "\n", encoding="ascii")


if __name__ == "__main__":
    main(sys.argv[1])
