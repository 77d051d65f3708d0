"""The layers of a plan and their columns: the one description that writers and readers share."""

from typing import NamedTuple

FORMAT_VERSION = 1

SERVED = "served"
"""``nodes.status`` of a served node. Any other status is ``unserved: <reason>``."""

CARRIED = "carried"
"""``demands.status`` of a carried demand. Any other status is ``not carried: <reason>``."""

HAP_COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#882255", "#999933", "#332288",
)  # fmt: skip
"""What ``hap_colour`` indexes. From the colour-blind-safe palettes of Okabe and Ito, and of Tol."""


class Column(NamedTuple):
    """A column's pandas dtype and the label that people see."""

    dtype: str
    alias: str


def _id(alias: str) -> Column:
    return Column("int64", alias)


def _gappy(alias: str) -> Column:
    return Column("Int64", alias)


def _real(alias: str) -> Column:
    return Column("float64", alias)


def _text(alias: str) -> Column:
    return Column("object", alias)


_ROUTE = {
    "segment": _id("Segment"),
    "wavelength": _id("Wavelength"),
    "hap_ids": _text("HAPs on the route"),
    "link_ids": _text("Links on the route"),
    "ber": _real("Bit error rate"),
}
_LOSS = {
    "cut_gbps": _real("Traffic cut off by its loss (Gbps)"),
    "cut_nodes": _id("Sites cut off by its loss"),
}

LAYERS: dict[str, dict[str, Column]] = {
    "nodes": {
        "node_id": _text("Site id"),
        "name": _text("Name"),
        "hap_id": _gappy("HAP"),
        "beam_id": _gappy("Beam"),
        "wavelength": _gappy("Wavelength"),
        "distance_m": _real("Ground distance to HAP (m)"),
        "margin_db": _real("Power above sensitivity (dB)"),
        "status": _text("Status"),
        "hap_colour": _gappy("Map colour"),
        "site_weight": _real("Weight"),
        "site_elevation_m": _real("Elevation (m)"),
    },
    "haps": {
        "hap_id": _id("HAP"),
        "role": _text("Role"),
        "network": _id("Network"),
        "altitude_m": _real("Altitude (m)"),
        "nodes": _id("Sites served"),
        "links": _id("Links"),
        "beams": _id("Beams carried"),
        "alpha_deg": _real("Principal beam width (°)"),
        "m": _gappy("Places in the ring"),
        "beta_deg": _real("Supplementary beam width (°)"),
        "radius_m": _real("Coverage radius (m)"),
        "ground_m": _real("Elevation of the drawn footprint (m)"),
        "energy_kwh_day": _real("Energy (kWh/day)"),
        "cost_day": _real("Cost per day"),
        "existing": Column("bool", "Already flying"),
        "own_gbps": _real("Traffic that starts or ends here (Gbps)"),
        **_LOSS,
        "hap_colour": _gappy("Map colour"),
    },
    "beams": {
        "beam_id": _id("Beam"),
        "hap_id": _id("HAP"),
        "kind": _text("Kind"),
        "width_deg": _real("Full width (°)"),
        "tilt_deg": _real("Tilt from vertical (°)"),
        "azimuth_deg": _real("Azimuth from true north (°)"),
        "hap_colour": _gappy("Map colour"),
    },
    "coverage": {"hap_id": _id("HAP"), "hap_colour": _gappy("Map colour")},
    "links": {
        "link_id": _id("Link"),
        "hap_a": _id("HAP A"),
        "hap_b": _id("HAP B"),
        "length_m": _real("Length (m)"),
        "ber": _real("Bit error rate"),
        "used_ab": _id("Wavelengths used, A to B"),
        "used_ba": _id("Wavelengths used, B to A"),
        **_LOSS,
    },
    "lightpaths": {
        "lightpath_id": _id("Lightpath"),
        "segment": _ROUTE["segment"],
        "source_hap": _id("Source HAP"),
        "target_hap": _id("Target HAP"),
        "wavelength": _ROUTE["wavelength"],
        "hap_ids": _ROUTE["hap_ids"],
        "link_ids": _ROUTE["link_ids"],
        "gbps": _real("Traffic (Gbps)"),
        "ber": _ROUTE["ber"],
    },
    "backups": {
        "failed_link": _gappy("Lost link"),
        "failed_hap": _gappy("Lost HAP"),
        "lightpath_id": _id("Lightpath"),
        **_ROUTE,
    },
    "demands": {
        "source": _text("Source site"),
        "target": _text("Target site"),
        "gbps": _real("Traffic (Gbps)"),
        "status": _text("Status"),
    },
    "gateways": {
        "gateway_id": _text("Gateway"),
        "name": _text("Name"),
        "capacity_gbps": _real("Capacity (Gbps)"),
        "load_gbps": _real("Load each way (Gbps)"),
        "wavelengths": _id("Wavelengths taken"),
        "site_elevation_m": _real("Elevation (m)"),
    },
    "feeders": {
        "gateway_id": _text("Gateway"),
        "hap_id": _id("HAP"),
        "beam_id": _id("Beam"),
        "wavelength": _id("Wavelength"),
        "distance_m": _real("Ground distance to HAP (m)"),
        "margin_db": _real("Power above sensitivity (dB)"),
    },
    "gateway_flows": {
        "hap_id": _id("HAP that serves the sites"),
        "gateway_id": _text("Gateway"),
        "feeder_hap": _id("HAP that reaches the gateway"),
        "gbps": _real("Traffic each way (Gbps)"),
    },
    "no_fly": {"name": _text("Name")},
    "existing": {"hap_id": _id("HAP")},
    "rejected": {"row": _id("Input row"), "reason": _text("Reason")},
}
"""Each layer's own columns, in order. ``nodes`` and ``rejected`` then hold the user's columns."""

OPTIONAL_COLUMNS = frozenset({"site_weight", "site_elevation_m"})
"""Columns that are present only if the input gave them."""

REQUIRED_LAYERS = ("nodes", "haps", "beams", "coverage", "links", "lightpaths")
"""Layers that every plan has, even if empty. The others exist only where they apply."""

GEOMETRY = {
    "nodes": "Point",
    "haps": "Point",
    "beams": "Polygon",
    "coverage": "Polygon",
    "links": "LineString",
    "gateways": "Point",
    "no_fly": "Polygon",
    "existing": "Point",
}
"""Layers with geometry. Lines and polygons may be multi-part, as they are when cut at 180°."""
