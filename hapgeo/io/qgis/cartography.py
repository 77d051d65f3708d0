"""The choices that fit the map to one plan: layer order, scales, sizes and the opening view."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pyproj import CRS

from hapgeo.io.gpkg.writer import epsg_code
from hapgeo.result import Plan
from hapgeo.schema import HAP_COLOURS

TITLES = {
    "haps": "HAPs",
    "existing": "Already flying",
    "gateways": "Gateways",
    "links": "Links",
    "nodes": "Sites",
    "no_fly": "No-fly zones",
    "beams": "Beams",
    "coverage": "Coverage",
    "summary": "Summary",
    "lightpaths": "Lightpaths",
    "backups": "Backup routes",
    "demands": "Demands",
    "feeders": "Gateway wavelengths",
    "gateway_flows": "Gateway traffic",
    "rejected": "Rejected rows",
}
"""Each layer's name in the project, from the top of the map down."""

_USUAL_RADIUS_M = 15_000
_LINK_WIDTHS_MM = (0.25, 0.5, 0.8, 1.2)
_MERCATORS = (3857, 3832)  # centred on Greenwich, and on the Pacific


class Scales(NamedTuple):
    """Denominators of the map scales from which, zooming in, each detail appears."""

    hap_names: int
    beams: int
    site_names: int


class LoadClass(NamedTuple):
    """Links whose busier direction uses from ``low`` to ``high`` wavelengths."""

    low: int
    high: int
    width_mm: float


class Reference(NamedTuple):
    """A CRS as QGIS stores it."""

    wkt: str
    authid: str


class View(NamedTuple):
    """What the project shows when it opens. The extent is west, south, east, north."""

    crs: Reference
    extent: list[float]


def style_values(plan: Plan) -> dict[str, Any]:
    """Return what the style templates need to know."""
    return {
        "INK": rgba("#1B1F27"),
        "SLATE": rgba("#39424E"),
        "GREY": rgba("#4D545E"),
        "WHITE": rgba("#FFFFFF"),
        "ALERT": rgba("#D7191C"),
        "SWATCH": HAP_COLOURS[0],  # stands for all of them in the legend
        "rgba": rgba,
        "hap_colour": hap_colour,
        "scales": scales(plan),
        "zoom": _zoom(plan),
        "site_mm": 2.0 if len(plan.nodes) <= 300 else 1.6 if len(plan.nodes) <= 5000 else 1.3,
        "load_classes": load_classes(plan.scenario.wavelengths),
    }


def rgba(colour: str, opacity: float = 1.0) -> str:
    """Return a colour like ``#0072B2`` as QGIS spells it."""
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def hap_colour(opacity: float = 1.0) -> str:
    """Return the QGIS expression for a feature's colour."""
    colours = ", ".join(f"'{rgba(colour, opacity)}'" for colour in HAP_COLOURS)
    return f"array_get(array({colours}), hap_colour)"


def scales(plan: Plan) -> Scales:
    """Bring in each detail once a HAP's coverage is large enough on the page to hold it."""
    return Scales(
        hap_names=_scale_at(plan, radius_mm=4.5),
        beams=_scale_at(plan, radius_mm=18),
        site_names=_scale_at(plan, radius_mm=90),
    )


def _scale_at(plan: Plan, radius_mm: float) -> int:
    """Return the scale, to two digits, at which the typical coverage radius has this size."""
    radii = plan.haps["radius_m"].dropna()
    radius_m = max(radii.median(), 100) if len(radii) else _USUAL_RADIUS_M
    return int(float(f"{radius_m * 1000 / radius_mm:.2g}"))


def _zoom(plan: Plan) -> str:
    """Return the QGIS expression that shrinks symbols as the HAPs crowd together on the page."""
    near, far = (math.log10(_scale_at(plan, radius_mm)) for radius_mm in (30, 0.5))
    return f"scale_linear(log10(@map_scale), {near:.2f}, {far:.2f}, 1, 0.3)"


def load_classes(wavelengths: int) -> list[LoadClass]:
    """Split 1..W into quarters, leaving out those that a small W makes empty."""
    count = len(_LINK_WIDTHS_MM)
    classes = [
        LoadClass(wavelengths * index // count + 1, wavelengths * (index + 1) // count, width_mm)
        for index, width_mm in enumerate(_LINK_WIDTHS_MM)
    ]
    return [each for each in classes if each.low <= each.high]


def reference(crs: CRS) -> Reference:
    """Return a CRS in the words that the GeoPackage uses for it, so that QGIS sees one CRS."""
    code = epsg_code(crs)
    return Reference(crs.to_wkt("WKT1_GDAL"), f"EPSG:{code}" if code else "")


def opening_view(plan: Plan) -> View:
    """Frame the network. Longitude and latitude squash circles, so they are shown in Mercator."""
    drawn = [plan.nodes, plan.haps, plan.coverage, plan.gateways]
    shapes = pd.concat([layer.geometry for layer in drawn if layer is not None])
    if shapes.crs.is_geographic and np.abs(shapes.total_bounds[1::2]).max() < 85:
        choices = [shapes.to_crs(code) for code in _MERCATORS]
        # The Pacific one must win clearly, since the base map is sharpest in the other.
        widths = [np.ptp(choice.total_bounds[::2]) for choice in choices]
        shapes = choices[int(widths[1] < 0.9 * widths[0])]
    bounds = np.nan_to_num(shapes.total_bounds)
    margin = 0.04 * (bounds[2:] - bounds[:2]).max() or 1.0
    return View(reference(shapes.crs), (bounds + margin * np.array([-1, -1, 1, 1])).tolist())
