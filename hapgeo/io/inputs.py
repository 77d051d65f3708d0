"""From the user's files to the planner's ``Inputs``."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hapgeo.inputs import Inputs
from hapgeo.schema import LAYERS


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What the user said about the node file. ``hapgeo.plan`` describes each field."""

    layer: str | None = None
    src_crs: str | int | None = None
    encoding: str | None = None
    x_column: str | int | None = None
    y_column: str | int | None = None
    id_column: str | int | None = None
    name_column: str | int | None = None
    weight_column: str | int | None = None
    elevation_column: str | int | None = None
    strict: bool = False


def read_inputs(
    nodes: Any,
    options: ReadOptions | None = None,
    *,
    demands: Any = None,
    gateways: Any = None,
    no_fly: Any = None,
    existing: Any = None,
) -> Inputs:
    """Read the node file and the side files."""
    options = options or ReadOptions()
    sites = _points(nodes, "node_id", options.id_column, options.layer)
    ours = sites[["node_id", "name", "geometry"]].copy()
    if options.weight_column:
        ours["site_weight"] = sites[options.weight_column].astype(float)
    if options.elevation_column:
        ours["site_elevation_m"] = sites[options.elevation_column].astype(float)
    taken = {*LAYERS["nodes"], "fid", "geom", "geometry"}
    ours = ours.join(sites[[name for name in sites if name.lower() not in taken]])
    if demands is not None:
        demands = _frame(demands).astype({"source": str, "target": str, "gbps": float})
    if gateways is not None:
        gateways = _points(gateways, "gateway_id")
        gateways = gateways.reindex(columns=["gateway_id", "name", "capacity_gbps", "geometry"])
    if no_fly is not None:
        no_fly = _frame(no_fly).to_crs(4326).reindex(columns=["name", "geometry"])
    if existing is not None:
        is_plan = str(existing).endswith(".gpkg")
        existing = getattr(existing, "haps", existing)
        existing = _points(existing, "id", layer="haps" if is_plan else None)[["geometry"]]
    return Inputs(ours, None, demands, gateways, no_fly, existing)


def source_files(path: str | os.PathLike[str]) -> list[Path]:
    """Return an input file and its sidecars."""
    path = Path(path)
    return sorted(path.parent.glob(f"{path.stem}.*")) if path.suffix == ".shp" else [path]


def _frame(source: Any, layer: str | None = None) -> Any:
    import geopandas as gpd
    import pandas as pd

    if isinstance(source, pd.DataFrame):
        return source.reset_index(drop=True)
    return (
        pd.read_csv(source) if str(source).endswith(".csv") else gpd.read_file(source, layer=layer)
    )


def _points(source: Any, key: str, id_column: Any = None, layer: str | None = None) -> Any:
    import geopandas as gpd

    frame = _frame(source, layer)
    if not isinstance(frame, gpd.GeoDataFrame):
        x, y = (next(c for c in frame if c.lower().startswith(w)) for w in ("lon", "lat"))
        frame = gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame[x], frame[y]), crs=4326)
    frame = frame.to_crs(4326)
    frame.geometry = frame.geometry.force_2d().representative_point()
    id_column = id_column or next((name for name in (key, "id") if name in frame), None)
    frame[key] = (frame[id_column] if id_column else frame.index + 1).astype(str)
    frame["name"] = frame.get("name")
    return frame
