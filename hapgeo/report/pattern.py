"""Drawings of what a HAP carries: its beams from above, and from the side."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from hapgeo.geo.footprint import beam_shapes, coverage_shape
from hapgeo.physics.ground import power_reach_m
from hapgeo.report.charts import round_step
from hapgeo.result import Plan

_MOST_PATTERNS = 6
_HALF_WIDTH = 100  # drawings span -100 to 100, as their templates' view boxes assume


@dataclass(frozen=True)
class Pattern:
    """One HAP's beams, standing for all HAPs with as many beams.

    Attributes:
        hap: The HAP's row.
        count: How many HAPs it stands for.
        outlines: An SVG path of the beams' footprints.
        lit: An SVG path of the ground that the HAP can serve.
        cones: Where the near and far edges of each kind of beam meet the ground, in the side view.
        height: The HAP's height above the ground, in the side view.
    """

    hap: pd.Series
    count: int
    outlines: str
    lit: str
    cones: list[tuple[float, float]]
    height: float


@dataclass(frozen=True)
class Patterns:
    """The commonest patterns at one scale, a scale bar, and whether any HAP has another."""

    drawn: list[Pattern]
    bar_km: float
    bar_length: float
    others: bool


def beam_patterns(plan: Plan) -> Patterns | None:
    """Draw the plan's commonest payloads, or return None if it has no beams."""
    serving = plan.haps[plan.haps["hap_id"].isin(plan.beams["hap_id"])]
    if serving.empty:
        return None
    kinds = [group for _, group in serving.groupby("beams")]
    kinds = sorted(kinds, key=len, reverse=True)[:_MOST_PATTERNS]
    shapes = [_shapes(plan, kind.iloc[0]) for kind in kinds]
    extent_m = max(np.abs(shapely.bounds(outlines)).max() for outlines, _ in shapes)
    scale = _HALF_WIDTH / extent_m
    drawn = [
        Pattern(
            kind.iloc[0],
            len(kind),
            _path(outlines, scale),
            _path(lit, scale),
            *_side_view(plan, kind.iloc[0]),
        )
        for kind, (outlines, lit) in zip(kinds, shapes, strict=True)
    ]
    bar_m = round_step(extent_m / 4)
    return Patterns(drawn, bar_m / 1000, bar_m * scale, len(serving) > sum(map(len, kinds)))


def _shapes(plan: Plan, hap: pd.Series) -> tuple[np.ndarray, shapely.Geometry]:
    beams = plan.beams[plan.beams["hap_id"] == hap["hap_id"]]
    width, tilt, azimuth = beams[["width_deg", "tilt_deg", "azimuth_deg"]].fillna(0).to_numpy().T
    height_m = hap["altitude_m"] - hap["ground_m"]
    outlines = beam_shapes(width, tilt, azimuth, height_m)
    reach_m = power_reach_m(width, tilt > 0, height_m, plan.scenario)
    return outlines, coverage_shape(outlines, reach_m, plan.scenario.drift_m)


def _path(shapes: np.ndarray | shapely.Geometry, scale: float) -> str:
    rings = shapely.get_rings(shapely.get_parts(shapely.simplify(shapes, 0.05 / scale)))
    return "".join(
        "M" + " ".join(f"{x * scale:.1f},{-y * scale:.1f}" for x, y in ring.coords) + "Z"
        for ring in rings
    )


def _side_view(plan: Plan, hap: pd.Series) -> tuple[list[tuple[float, float]], float]:
    """Return a true-to-scale section through the HAP, with a tilted beam drawn on either side."""
    beams = plan.beams[plan.beams["hap_id"] == hap["hap_id"]].drop_duplicates("kind")
    edges = {
        tuple(sorted(side * math.tan(math.radians(tilt + sign * width / 2)) for sign in (-1, 1)))
        for width, tilt in zip(beams["width_deg"], beams["tilt_deg"], strict=True)
        for side in ((-1, 1) if hap["beams"] > 2 else (1,))
    }
    height = min(_HALF_WIDTH / max(far for _, far in edges), 1.7 * _HALF_WIDTH)
    cones = [(round(near * height, 1), round(far * height, 1)) for near, far in sorted(edges)]
    return cones, round(height, 1)
