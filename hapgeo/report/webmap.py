"""The folium map of one plan or two.

Folium sets up the map, its tiles and its switches. The plans travel beside it as JSON, which
``static/map.js`` draws on a canvas, so no text of the user's passes through folium's templates.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

import folium
from folium.template import Template
from markupsafe import Markup

from hapgeo.report.document import script_json
from hapgeo.report.features import map_data
from hapgeo.report.tiles import Tiles, offered_tiles
from hapgeo.result import Plan

_MAX_ZOOM = 17


@dataclass(frozen=True)
class WebMap:
    """What ``templates/map.html`` needs: folium's element and script, and the plans' data."""

    element: Markup
    script: Markup
    data: Markup


class _Start(folium.MacroElement):
    """The call that hands folium's objects to our script."""

    _template = Template(
        "{% macro script(this, kwargs) %}startMap({{ this.arguments|tojavascript }});{% endmacro %}"
    )

    def __init__(self, arguments: dict[str, Any]) -> None:
        super().__init__()
        self.arguments = arguments


def web_map(plans: Sequence[Plan], tiles: str, columns: Sequence[str] = ()) -> WebMap:
    """Build the map of a plan, or of plans A and B."""
    offered = offered_tiles(tiles)
    data = map_data(plans, columns)
    chart = folium.Map(
        tiles=None,
        crs="Polar" if data["pole"] else "EPSG3857",
        zoom_snap=0.05,
        scroll_wheel_zoom=False,
    )
    chart.options["max_zoom"] = _MAX_ZOOM
    chart._id = "plan"  # folium's ids are random, and the same plan should give the same file

    def added(layer: folium.MacroElement, name: str) -> folium.MacroElement:
        layer._id = name
        chart.add_child(layer)
        return layer

    # Tiles are in Web Mercator, which does not reach the poles.
    bases = [] if data["pole"] else [added(_tile_layer(t), str(i)) for i, t in enumerate(offered)]
    plain = folium.FeatureGroup("No base map", overlay=False, control=bool(bases))
    switches = {
        key: added(folium.FeatureGroup(label, show=key != "weak"), key)
        for key, label in _switches(plans).items()
    }
    start = {"map": chart, "bases": bases, "plain": added(plain, "plain"), "switches": switches}
    added(folium.LayerControl(), "plan")
    chart.add_child(_Start(start))
    figure = chart.get_root()
    assert isinstance(figure, folium.Figure)
    chart.render()
    return WebMap(Markup(figure.html.render()), Markup(figure.script.render()), script_json(data))


def _tile_layer(tiles: Tiles) -> folium.TileLayer:
    credit = tiles.credit and escape(tiles.credit)
    layer = folium.TileLayer(
        tiles.source, name=tiles.label, attr=credit, opacity=tiles.opacity, show=False
    )
    layer.options["max_zoom"] = _MAX_ZOOM  # beyond its own last zoom a base map is enlarged
    return layer


def _switches(plans: Sequence[Plan]) -> dict[str, str]:
    """Return the label of each layer that the plans have, by the key that the script knows."""
    single = len(plans) == 1
    labels = {
        "first": not single and "Plan A",
        "second": not single and "Plan B",
        "haps": "HAPs",
        "links": "Links",
        "weak": single and "Single points of failure",
        "gateways": any(plan.gateways is not None for plan in plans) and "Gateways",
        "sites": "Sites",
        "names": "Site names",
        "coverage": "Coverage",
        "beams": single and "Beams (when zoomed in)",
        "airspace": any(plan.no_fly is not None for plan in plans) and "No-fly zones",
        "grid": "Latitude and longitude",
    }
    return {key: label for key, label in labels.items() if label}
