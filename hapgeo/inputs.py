"""What the readers hand to the planner: clean, picklable, and in WGS84 longitude and latitude."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


@dataclass(frozen=True)
class Inputs:
    """Everything a plan is made from, apart from its scenario.

    Every frame has a plain 0..n-1 index, and every geometry is 2D in EPSG:4326.

    Attributes:
        nodes: Points with a unique text ``node_id`` and a text or null ``name``; then
            ``site_weight`` and ``site_elevation_m`` (finite floats) if the user named such columns;
            then the user's own columns, none of which clashes with ``schema.LAYERS["nodes"]``.
        rejected: ``row``, ``reason`` and the user's columns for unusable rows, if there are any.
        demands: ``source`` and ``target`` (known node ids) and ``gbps`` (finite, not negative).
        gateways: Points with a unique text ``gateway_id``, ``name``, and ``capacity_gbps``
            (NaN where unlimited).
        no_fly: Valid polygons with ``name``. Edges are straight in longitude and latitude.
        existing: Points where HAPs already fly.
        notes: Choices made while reading, each with the flag that changes it.
        warnings: Things in the input that are probably mistakes.
    """

    nodes: gpd.GeoDataFrame
    rejected: pd.DataFrame | None = None
    demands: pd.DataFrame | None = None
    gateways: gpd.GeoDataFrame | None = None
    no_fly: gpd.GeoDataFrame | None = None
    existing: gpd.GeoDataFrame | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
