"""What the map draws, as compact columns of JSON values.

Of the user's data only ids, names and positions are taken, and the columns that were asked for.
Features refer to each other by position in their columns.
"""

import difflib
from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from hapgeo.errors import InputError
from hapgeo.geo.geodesy import cartesian, lonlat
from hapgeo.physics.ground import footprint_ellipse, power_reach_m
from hapgeo.report.tables import texts
from hapgeo.result import Plan
from hapgeo.schema import HAP_COLOURS, LAYERS, OPTIONAL_COLUMNS, SERVED

_POLAR_DEG = 83  # Web Mercator ends at 85°, and beams reach beyond their sites
_AMPLE_ROOM_M = 300_000
_MAX_ZONE_POINTS = 20_000


def check_columns(nodes: pd.DataFrame, columns: Sequence[str]) -> None:
    """Refuse a column that the sites do not have once planned, naming the nearest that they do."""
    known = [str(name) for name in nodes.columns if name != nodes.active_geometry_name]
    known += LAYERS["nodes"].keys() - OPTIONAL_COLUMNS
    for name in columns:
        if name not in known:
            nearest = difflib.get_close_matches(str(name), known, n=1, cutoff=0.0)[0]
            raise InputError(f"The sites have no column {name!r}. Did you mean {nearest!r}?")


def map_data(plans: Sequence[Plan], columns: Sequence[str] = ()) -> dict[str, Any]:
    """Return the sites of all the plans together, and each plan's network and service."""
    points = [lonlat(plan.nodes) for plan in plans]
    everything = np.vstack([*points, *(lonlat(plan.haps) for plan in plans)])
    meridian = _central_meridian(everything[:, 0])
    furthest = everything[np.abs(everything[:, 1]).argmax(), 1]

    places = _shared_places(points)
    first = np.unique(np.concatenate(places), return_index=True)[1]

    def merged(column: str) -> pd.Series:
        return pd.concat([plan.nodes[column] for plan in plans]).iloc[first]

    weighted = all("site_weight" in plan.nodes for plan in plans)
    return {
        "meridian": meridian,
        "pole": int(np.sign(furthest)) if abs(furthest) > _POLAR_DEG else 0,
        "colours": HAP_COLOURS,
        "sites": {
            **_positions(np.vstack(points)[first], meridian),
            "id": texts(merged("node_id")),
            "name": texts(merged("name")),
            "weight": _numbers(merged("site_weight"), 3) if weighted else None,
            "namingOrder": _naming_order(plans[0].nodes),
            "columns": [[name, texts(merged(name))] for name in columns],
        },
        "plans": [
            {"service": _service(plan, place, len(first)), **_network(plan, meridian)}
            for plan, place in zip(plans, places, strict=True)
        ],
    }


def _central_meridian(longitudes: np.ndarray) -> float:
    """Return the meridian opposite the widest gap, so that the map's seam runs through that gap."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return round(float((ordered[gaps.argmax()] + gaps.max() / 2) % 360 - 180), 3)


def _shared_places(points: list[np.ndarray]) -> list[np.ndarray]:
    """Number the sites so that those at one position in both plans are one, whatever their ids."""
    keys = []
    for part in points:
        # Cells of a metre, offset so that no round coordinate lies on an edge.
        cells = pd.DataFrame(np.floor(part * 1e5 + 0.5432), columns=["x", "y"])
        keys.append(cells.assign(repeat=cells.groupby(["x", "y"]).cumcount()))
    numbers = pd.concat(keys).groupby(["x", "y", "repeat"], sort=False).ngroup().to_numpy()
    return np.split(numbers, np.cumsum([len(part) for part in points])[:-1])


def _naming_order(nodes: pd.DataFrame) -> list[int]:
    """Rank the sites by weight or population, so that the map names the city before its suburbs."""
    for wanted in ("site_weight", "population"):
        for name in nodes.columns:
            if str(name).lower() == wanted and pd.api.types.is_numeric_dtype(nodes[name]):
                size = nodes[name].to_numpy(float, na_value=0)
                return np.argsort(-size, kind="stable").tolist()
    return []


def _positions(points: np.ndarray, meridian: float) -> dict[str, list[float]]:
    longitude = points[:, 0] - 360 * np.round((points[:, 0] - meridian) / 360)
    return {"lon": longitude.round(5).tolist(), "lat": points[:, 1].round(5).tolist()}


def _numbers(values: Any, decimals: int = 0) -> list[float | None]:
    """Return rounded numbers, whole ones without a point, and None for what is missing."""
    rounded = pd.Series(values).to_numpy(float, na_value=np.nan).round(decimals).tolist()
    return [None if v != v else int(v) if v.is_integer() else v for v in rounded]


def _places(ids: pd.Series, wanted: pd.Series) -> pd.Series:
    """Return where each wanted id stands among the ids."""
    return wanted.map(pd.Series(np.arange(len(ids)), index=ids.to_numpy()))


def _service(plan: Plan, place: np.ndarray, count: int) -> dict[str, Any]:
    """Return how the plan serves each of the map's sites; all None for a site that it lacks."""
    nodes = plan.nodes.set_axis(place).reindex(range(count))
    reason, reasons = pd.factorize(nodes["status"].where(nodes["status"] != SERVED))
    slots = plan.beams.groupby("hap_id").cumcount().set_axis(plan.beams["beam_id"])
    elevation = nodes.get("site_elevation_m")
    return {
        "hap": _numbers(_places(plan.haps["hap_id"], nodes["hap_id"])),
        "beam": _numbers(nodes["beam_id"].map(slots)),
        "wavelength": _numbers(nodes["wavelength"]),
        "margin": _numbers(nodes["margin_db"], 2),
        "km": _numbers(nodes["distance_m"] / 1000, 1),
        "elevation": None if elevation is None else _numbers(elevation),
        "reason": reason.tolist(),
        "reasons": list(reasons),
    }


def _network(plan: Plan, meridian: float) -> dict[str, Any]:
    haps, links = plan.haps, plan.links
    stations = lonlat(haps)
    payloads, payload, turn = _payloads(plan)
    return {
        "wavelengths": plan.scenario.wavelengths,
        "drift": plan.scenario.drift_m,
        "payloads": payloads,
        "haps": {
            **_positions(stations, meridian),
            "roomKm": _numbers(_room_m(stations) / 1000, 1),
            "id": _numbers(haps["hap_id"]),
            "colour": _numbers(haps["hap_colour"].fillna(0)),
            "existing": _numbers(haps["existing"]),
            "payload": payload,
            "turn": _numbers(turn, 2),
            "height": _numbers(haps["altitude_m"] - haps["ground_m"]),
            "sites": _numbers(haps["nodes"]),
            "gbps": _numbers(haps["own_gbps"], 2),
            "energy": _numbers(haps["energy_kwh_day"], 1),
            "cost": _numbers(haps["cost_day"], 2),
            **_loss(haps),
        },
        "links": {
            "id": _numbers(links["link_id"]),
            "a": _numbers(_places(haps["hap_id"], links["hap_a"])),
            "b": _numbers(_places(haps["hap_id"], links["hap_b"])),
            "km": _numbers(links["length_m"] / 1000, 1),
            "ab": _numbers(links["used_ab"]),
            "ba": _numbers(links["used_ba"]),
            **_loss(links),
        },
        "gateways": _gateways(plan, meridian),
        "zones": [] if plan.no_fly is None else _zones(plan.no_fly, meridian),
    }


def _room_m(stations: np.ndarray) -> np.ndarray:
    """Return each HAP's mean distance to its three nearest, capped where it has room to spare."""
    xyz = cartesian(stations)
    return KDTree(xyz).query(xyz, k=[2, 3, 4])[0].clip(100, _AMPLE_ROOM_M).mean(axis=1)


def _loss(layer: pd.DataFrame) -> dict[str, Any]:
    return {"cutSites": _numbers(layer["cut_nodes"]), "cutGbps": _numbers(layer["cut_gbps"], 2)}


def _payloads(plan: Plan) -> tuple[list[Any], list[int | None], list[float]]:
    """Return the distinct sets of beams, and each HAP's set (None for a relay) and its turn.

    A beam is its ellipse from a height of 1 (offset and semi-axes), the slant range at which its
    power runs out, and its azimuth less the HAP's turn.
    """
    beams = plan.beams
    width, tilt = beams["width_deg"].to_numpy(), beams["tilt_deg"].to_numpy()
    tilted = (beams["kind"] == "supplementary").to_numpy()
    azimuth = beams["azimuth_deg"].where(tilted)
    turns = azimuth.groupby(beams["hap_id"]).first().fillna(0)
    rows = np.column_stack(
        [
            np.column_stack(footprint_ellipse(width, tilt, 1.0)).round(5),
            np.broadcast_to(power_reach_m(width, tilted, 0.0, plan.scenario), len(beams)).round(),
            ((azimuth - beams["hap_id"].map(turns)) % 360).fillna(0).round(2),
        ]
    )
    carried: dict[int, list[tuple[float, ...]]] = {}
    for hap_id, row in zip(beams["hap_id"].tolist(), rows.tolist(), strict=True):
        carried.setdefault(hap_id, []).append(tuple(row))
    distinct: dict[tuple[Any, ...], int] = {}
    payload = [
        distinct.setdefault(tuple(carried[hap_id]), len(distinct)) if hap_id in carried else None
        for hap_id in plan.haps["hap_id"].tolist()
    ]
    return list(distinct), payload, plan.haps["hap_id"].map(turns).fillna(0).tolist()


def _gateways(plan: Plan, meridian: float) -> dict[str, Any] | None:
    gateways = plan.gateways
    if gateways is None:
        return None
    feeders: dict[str, list[list[int]]] = {key: [] for key in gateways["gateway_id"]}
    if plan.feeders is not None:
        places = _places(plan.haps["hap_id"], plan.feeders["hap_id"])
        for (key, hap), count in (
            places.groupby([plan.feeders["gateway_id"], places]).size().items()
        ):
            feeders[key].append([int(hap), int(count)])
    return {
        **_positions(lonlat(gateways), meridian),
        "id": texts(gateways["gateway_id"]),
        "name": texts(gateways["name"]),
        "capacity": _numbers(gateways["capacity_gbps"], 2),
        "load": _numbers(gateways["load_gbps"], 2),
        "feeders": list(feeders.values()),
    }


def _zones(no_fly: gpd.GeoDataFrame, meridian: float) -> list[dict[str, Any]]:
    """Return each polygon's name and rings, thinned until they fit in the page."""
    parts, owner = shapely.get_parts(no_fly.geometry.to_numpy(), return_index=True)
    size = np.sqrt(shapely.area(parts))
    for share in (0, 1e-4, 1e-3, 3e-3, 1e-2, 3e-2):
        thinned = shapely.simplify(parts, size * share) if share else parts
        if shapely.get_num_coordinates(thinned).sum() <= _MAX_ZONE_POINTS:
            break
    # Short edges bend with the map's projection, and show which way round the world they go.
    dense = shapely.segmentize(thinned, 1 if no_fly.crs.is_geographic else 50_000)
    shapes = gpd.GeoSeries(dense, crs=no_fly.crs).to_crs(4326)
    return [
        {"name": name, "rings": [_ring(ring, meridian) for ring in shapely.get_rings(shape)]}
        for name, shape in zip(texts(no_fly["name"].iloc[owner]), shapes, strict=True)
    ]


def _ring(ring: shapely.LinearRing, meridian: float) -> dict[str, list[float]]:
    longitude, latitude = shapely.get_coordinates(ring).T
    longitude = np.unwrap(longitude, period=360)
    longitude -= 360 * np.round((longitude.mean() - meridian) / 360)
    if abs(longitude[-1] - longitude[0]) > 180:  # it goes round a pole, so close it there
        longitude = np.append(longitude, longitude[[-1, 0]])
        latitude = np.append(latitude, [np.copysign(90, latitude[0])] * 2)
    return {"lon": longitude.round(5).tolist(), "lat": latitude.round(5).tolist()}
