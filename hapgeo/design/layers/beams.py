"""Every beam of a design, the beam that serves each site, and the shapes to draw."""

import numpy as np
import pandas as pd
import shapely.affinity
from scipy.spatial import KDTree

from hapgeo.design.parts import Layout
from hapgeo.geo.footprint import beam_shapes, coverage_shape, on_globe
from hapgeo.geo.geodesy import bearing_distance, cartesian
from hapgeo.physics.ground import margin_db, off_axis_deg, power_reach_m, received_power_w
from hapgeo.scenario import Scenario
from hapgeo.schema import HAP_COLOURS


def beam_table(layout: Layout) -> pd.DataFrame:
    """Return a row for each serving transceiver, in order of HAP."""
    rows: list[tuple[object, ...]] = []
    for hap in np.flatnonzero(layout.load).tolist():
        ring, turn_deg, places = layout.payload(hap)
        for place in places:
            if place < 0:
                rows.append((hap + 1, "principal", ring.alpha_deg, 0.0, 0.0))
            else:
                azimuth_deg = (turn_deg + place * 360 / ring.m) % 360
                rows.append((hap + 1, "supplementary", ring.beta_deg, ring.tilt_deg, azimuth_deg))
    table = pd.DataFrame(rows, columns=["hap_id", "kind", "width_deg", "tilt_deg", "azimuth_deg"])
    return table.assign(beam_id=np.arange(1, len(table) + 1))


def site_table(
    layout: Layout, points: np.ndarray, beams: pd.DataFrame, scenario: Scenario
) -> pd.DataFrame:
    """Return each served site's HAP, wavelength and beam, indexed by its row in the layout.

    A site takes the beam that it lies deepest in, among those that give it enough power.
    """
    site = np.concatenate(layout.members())
    hap, load, count = layout.owner[site], layout.load, layout.beams
    bearing, distance = bearing_distance(layout.stations[hap], points[site])
    height = layout.sites.height_m[site]
    width, tilt, azimuth = beams[["width_deg", "tilt_deg", "azimuth_deg"]].to_numpy().T
    first = (np.cumsum(count) - count)[hap]
    best, chosen, margin = np.full(len(site), -np.inf), first.copy(), np.zeros(len(site))
    for place in range(count.max()):
        beam = first + np.minimum(place, count[hap] - 1)
        power = received_power_w(
            distance, width[beam], scenario, supplementary=tilt[beam] > 0, height_m=height
        )
        level = margin_db(power, scenario)
        depth = width[beam] / 2 - off_axis_deg(distance, bearing, height, tilt[beam], azimuth[beam])
        depth -= 360 * (level < scenario.margin_db)
        better = depth > best
        best[better], chosen[better], margin[better] = depth[better], beam[better], level[better]
    columns = {
        "hap_id": hap + 1,
        "beam_id": chosen + 1,
        "wavelength": np.arange(len(site)) - (np.cumsum(load) - load)[hap] + 1,
        "distance_m": distance,
        "margin_db": margin,
    }
    return pd.DataFrame(columns, index=site)


def footprints(
    layout: Layout, beams: pd.DataFrame, height_m: np.ndarray, scenario: Scenario
) -> tuple[np.ndarray, np.ndarray]:
    """Return the beams' footprints and the serving HAPs' coverage, in longitude and latitude."""
    hap = beams["hap_id"].to_numpy() - 1
    width, tilt, azimuth = beams[["width_deg", "tilt_deg", "azimuth_deg"]].to_numpy().T
    shapes = beam_shapes(width, tilt, azimuth, height_m[hap])
    reach_m = power_reach_m(width, tilt > 0, height_m[hap], scenario)
    serving, starts = np.unique(hap, return_index=True)
    drawn, coverage = {}, np.empty(len(serving), object)
    for row, (owner, start) in enumerate(zip(serving, starts, strict=True)):
        ring, turn_deg, places = layout.payload(owner)
        key, own = (ring, places, height_m[owner]), slice(start, start + len(places))
        if key not in drawn:
            drawn[key] = coverage_shape(shapes[own], reach_m[own], scenario.drift_m), turn_deg
        shape, drawn_deg = drawn[key]
        turned = turn_deg != drawn_deg
        coverage[row] = (
            shapely.affinity.rotate(shape, drawn_deg - turn_deg, (0, 0)) if turned else shape
        )
    return on_globe(shapes, layout.stations[hap]), on_globe(coverage, layout.stations[serving])


def colours(layout: Layout) -> pd.Series:
    """Give each serving HAP the colour that is least in use round it. Indexed by ``hap_id``."""
    serving = np.flatnonzero(layout.load)
    sites = cartesian(layout.sites.points)
    xyz = np.array([sites[rows].mean(axis=0) for rows in layout.members() if len(rows)])
    distance, near = KDTree(xyz).query(xyz, np.arange(1, min(len(xyz), 25) + 1))
    colour = np.full(len(xyz), len(HAP_COLOURS))
    for row in np.argsort(xyz @ np.ones(3), kind="stable"):
        clash = np.bincount(colour[near[row]], (distance[row] + 1) ** -4, len(HAP_COLOURS) + 1)
        colour[row] = np.argmin(clash[:-1])
    return pd.Series(colour, index=serving + 1)
