"""Every layer of a plan, from a design and the inputs that it was made for."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from hapgeo.design.access.interface import AccessTables
from hapgeo.design.layers.colours import colours
from hapgeo.design.layers.features import features_of
from hapgeo.design.layers.losses import Cut, cuts
from hapgeo.design.layers.routes import link_loads, route_tables
from hapgeo.design.layers.sites import site_tables
from hapgeo.design.problem.airspace import surroundings
from hapgeo.design.problem.network import Design, Mesh
from hapgeo.design.problem.problem import Problem
from hapgeo.geo.geodesy import components, distance_m, lonlat
from hapgeo.geo.projection import storage_crs, stored
from hapgeo.inputs import Inputs
from hapgeo.physics.link import link_ber
from hapgeo.physics.payload import equipped_cost_day, equipped_kwh_day, payload_kg, payload_w
from hapgeo.physics.terminal import link_margin_db
from hapgeo.scenario import Scenario
from hapgeo.schema import CARRIED, Column, columns_of

_ZONE_SURROUNDINGS_M = 1_000_000.0


def plan_layers(
    inputs: Inputs, problem: Problem, design: Design, access: AccessTables, points: np.ndarray
) -> dict[str, pd.DataFrame]:
    """Return the plan's layers by name, in the schema's order and types."""
    layout, mesh, scenario = design.layout, design.mesh, problem.scenario
    node_points = lonlat(inputs.nodes)
    shapes = _shapes(inputs, problem, mesh, access, node_points)
    extent = [node_points, mesh.stations, shapely.get_coordinates(shapes.get("gateways", []))]
    crs = storage_crs(np.vstack(extent))
    # Projecting leaves the interpreter free for the tables.
    projected = problem.start(lambda: {name: stored(each, crs) for name, each in shapes.items()})

    colour, node_hap = colours(layout), layout.service.hap_of_nodes(len(node_points))[0]
    node_count = np.bincount(node_hap[node_hap >= 0], minlength=len(mesh.stations))
    link_cut, hap_cut = cuts(design, node_count)
    haps = _haps(design, node_count, hap_cut, scenario).join(access.haps)
    links = _links(mesh, link_cut, scenario)
    schema = columns_of(features_of(inputs, scenario))
    if "margin_db" in schema["links"]:
        links["margin_db"] = link_margin_db(links["length_m"].to_numpy(), scenario)

    tables = {
        **site_tables(inputs, problem, design, access.sites, points),
        "haps": haps,
        "beams": access.beams,
        "coverage": pd.DataFrame({"hap_id": colour.index}),
        "links": links,
        **route_tables(mesh, links["ber"].to_numpy(), scenario),
    }
    for name in ("nodes", "haps", "beams", "coverage"):
        tables[name]["hap_colour"] = tables[name]["hap_id"].map(colour)
    if inputs.demands is not None:
        status = _demand_status(problem, node_hap, haps["network"].to_numpy())
        tables["demands"] = inputs.demands.assign(status=status)
    if inputs.existing is not None:
        tables["existing"] = pd.DataFrame({"hap_id": np.arange(layout.fixed) + 1})
    layers = {
        name: _typed(table, schema[name], own=name in ("nodes", "gateways"))
        for name, table in tables.items()
    }
    for name, geometry in projected().items():
        layers[name] = gpd.GeoDataFrame(layers[name], geometry=geometry)
    if inputs.no_fly is not None:
        layers["no_fly"] = _zones(inputs.no_fly, crs, np.vstack(extent))
    if inputs.rejected is not None:
        layers["rejected"] = inputs.rejected
    return layers


def _shapes(
    inputs: Inputs, problem: Problem, mesh: Mesh, access: AccessTables, node_points: np.ndarray
) -> dict[str, np.ndarray]:
    """Return the geometry of each layer but the zones, in longitude and latitude."""
    shapes = {
        "nodes": shapely.points(node_points),
        "haps": shapely.points(mesh.stations),
        "beams": access.beam_shapes,
        "coverage": access.coverage,
        "links": shapely.linestrings(mesh.stations[mesh.links]),
    }
    if inputs.gateways is not None:
        shapes["gateways"] = inputs.gateways.geometry.to_numpy()
    if inputs.existing is not None:
        shapes["existing"] = shapely.points(problem.existing)
    return shapes


def _typed(table: pd.DataFrame, columns: dict[str, Column], *, own: bool) -> pd.DataFrame:
    """Keep the schema's columns, in its order and types; with ``own``, the user's too."""
    types = {key: column.dtype for key, column in columns.items() if key in table}
    others = [key for key in table if own and key not in types and key != "geometry"]
    return pd.DataFrame(table[[*types, *others]]).astype(types).reset_index(drop=True)


def _zones(no_fly: gpd.GeoDataFrame, crs: CRS, extent: np.ndarray) -> gpd.GeoDataFrame:
    """Store zones with their edges kept true. A local CRS gets only the parts that it can hold."""
    shapes = no_fly.geometry.to_numpy()
    if not crs.is_geographic:
        shapes = shapely.intersection(shapes, surroundings(extent, _ZONE_SURROUNDINGS_M))
        shapes = shapely.segmentize(shapely.buffer(shapes, 0), 0.01)
    zones = gpd.GeoDataFrame(no_fly[["name"]].astype(object), geometry=shapes, crs=4326)
    return zones[~zones.is_empty].to_crs(crs).reset_index(drop=True)


def _haps(design: Design, nodes: np.ndarray, cut: Cut, scenario: Scenario) -> pd.DataFrame:
    layout, mesh, count = design.layout, design.mesh, len(design.mesh.stations)
    equipment, height_m = layout.equipment(count), layout.service.greatest_height_m(count)
    links = np.bincount(mesh.links.ravel(), minlength=count)
    columns = {
        "hap_id": np.arange(count) + 1,
        "role": np.where(height_m > 0, "serving", "relay"),
        "network": components(count, mesh.links) + 1,
        "altitude_m": scenario.altitude_m,
        "nodes": nodes,
        "links": links,
        "beams": equipment.beams,
        "ground_m": np.where(height_m > 0, scenario.altitude_m - height_m, np.nan),
        "energy_kwh_day": equipped_kwh_day(equipment, links, scenario),
        "cost_day": equipped_cost_day(equipment, links, scenario),
        "existing": np.arange(count) < layout.fixed,
        "own_gbps": sum(np.bincount(end, mesh.flows.gbps, count) for end in mesh.flows[:2]),
        "cut_gbps": cut.gbps,
        "cut_nodes": cut.nodes,
        "terminals": equipment.terminals,
        "radios": equipment.radios,
        "payload_kg": payload_kg(equipment, links, scenario),
        "payload_w": payload_w(equipment, links, scenario),
    }
    return pd.DataFrame(columns)


def _links(mesh: Mesh, cut: Cut, scenario: Scenario) -> pd.DataFrame:
    length_m = distance_m(*mesh.stations[mesh.links.T])
    columns = {
        "link_id": np.arange(len(mesh.links)) + 1,
        "hap_a": mesh.links[:, 0] + 1,
        "hap_b": mesh.links[:, 1] + 1,
        "length_m": length_m,
        "ber": link_ber(length_m, scenario),
        **link_loads(mesh, scenario),
        "cut_gbps": cut.gbps,
        "cut_nodes": cut.nodes,
    }
    return pd.DataFrame(columns)


def _demand_status(problem: Problem, node_hap: np.ndarray, network: np.ndarray) -> np.ndarray:
    assert problem.demands is not None
    source, target = node_hap[problem.demands.source], node_hap[problem.demands.target]
    reasons = {
        "not carried: the source is unserved": source < 0,
        "not carried: the target is unserved": target < 0,
        "not carried: the ends are in separate networks": network[source] != network[target],
    }
    return np.select(list(reasons.values()), list(reasons), CARRIED)
