"""The choices that fit the map to one plan: layer order, colours, scales and sizes."""

import functools
import math
from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd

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
_FEW_LABELS = 60  # so few fit on any map
_LINK_WIDTHS_MM = (0.2, 0.4, 0.6, 0.85)


class Scales(NamedTuple):
    """The map scales from which, zooming in, each detail appears; 0 is always."""

    beams: int
    hap_names: int
    hap_words: int  # "HAP 7" in place of "7"
    site_names: int


class LoadClass(NamedTuple):
    """Links whose busier direction uses from ``low`` to ``high`` wavelengths."""

    low: int
    high: int
    width_mm: float


def style_values(plan: Plan) -> dict[str, Any]:
    """Return what the style templates need to know."""
    radius_m, room_m = _typical_sizes_m(plan)
    zoomed = functools.partial(_zoomed, _scale(room_m, 30), _scale(room_m, 0.7))
    sites = len(plan.nodes)
    return {
        "INK": rgba("#1B1F27"),
        "SLATE": rgba("#46505E"),
        "GREY": rgba("#4D545E"),
        "WHITE": rgba("#FFFFFF"),
        "ALERT": rgba("#D7191C"),
        "SWATCH": HAP_COLOURS[0],  # stands for all of them in the legend
        "rgba": rgba,
        "hap_colour": hap_colour,
        "zoomed": zoomed,
        "scales": Scales(
            beams=_scale(radius_m, 4),
            hap_names=_scale(room_m, 4) if len(plan.haps) > _FEW_LABELS else 0,
            hap_words=_scale(room_m, 15),
            site_names=_scale(radius_m, 90) if sites > _FEW_LABELS else 0,
        ),
        "site_mm": 2.2 if sites <= 300 else 1.7 if sites <= 5000 else 1.3,
        "load_classes": _load_classes(plan.scenario.wavelengths),
        "link_offset": _link_offset(plan.links, zoomed(1.2, 0.6)),
    }


def rgba(colour: str, opacity: float = 1.0) -> str:
    """Return a colour like ``#0072B2`` as QGIS spells it."""
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))


def hap_colour(opacity: float = 1.0) -> str:
    """Return the QGIS expression for a feature's colour."""
    colours = ", ".join(f"'{rgba(colour, opacity)}'" for colour in HAP_COLOURS)
    return f"array_get(array({colours}), hap_colour)"


def _typical_sizes_m(plan: Plan) -> tuple[float, float]:
    """Return the usual coverage radius, and the usual room round a HAP, which is no smaller."""
    radii = plan.haps["radius_m"].dropna()
    radius_m = max(radii.median(), 100) if len(radii) else _USUAL_RADIUS_M
    ends = plan.links.dropna(subset="length_m").melt("length_m", ["hap_a", "hap_b"])
    nearest_m = ends.groupby("value")["length_m"].min().median() if len(ends) else 0
    return radius_m, max(radius_m, nearest_m / 2)


def _scale(ground_m: float, page_mm: float) -> int:
    """Return the scale, to two digits, at which a length on the ground has a length on the page."""
    return int(float(f"{ground_m * 1000 / page_mm:.2g}"))


def _zoomed(near: int, far: int, size_mm: float, least: float) -> str:
    """Return the QGIS expression for a size that shrinks, zooming out, to a share of itself."""
    ends = (math.log10(near), math.log10(far), size_mm, size_mm * least)
    return f"scale_linear(log10(@map_scale), {', '.join(f'{end:.3g}' for end in ends)})"


def _link_offset(links: pd.DataFrame, pitch: str) -> str:
    """Return the QGIS expression that sets parallel links side by side, if there are any."""
    bundles = defaultdict(list)
    for link, a, b in links[["link_id", "hap_a", "hap_b"]].dropna().itertuples(index=False):
        bundles[min(a, b), max(a, b)].append((link, 1 if a < b else -1))
    entries = ", ".join(
        f"'{link}', {direction * (index - (len(bundle) - 1) / 2):g}"
        for bundle in bundles.values()
        for index, (link, direction) in enumerate(bundle)
        if len(bundle) > 1
    )
    return entries and f"coalesce(map_get(map({entries}), link_id), 0) * {pitch}"


def _load_classes(wavelengths: int) -> list[LoadClass]:
    """Split 1..W into quarters, leaving out those that a small W makes empty."""
    count = len(_LINK_WIDTHS_MM)
    classes = [
        LoadClass(wavelengths * index // count + 1, wavelengths * (index + 1) // count, width_mm)
        for index, width_mm in enumerate(_LINK_WIDTHS_MM)
    ]
    return [each for each in classes if each.low <= each.high]
