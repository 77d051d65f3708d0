"""Folium's part of the map: the frame, its tiles and its switches. It holds nothing of a plan."""

from html import escape
from typing import Any

import folium
from folium.template import Template

from hapgeo.report.tiles import Tiles

_MAX_ZOOM = 17


class _Start(folium.MacroElement):
    """The call that hands folium's objects to our script."""

    _template = Template(
        "{% macro script(this, kwargs) %}startMap({{ this.arguments|tojavascript }});{% endmacro %}"
    )

    def __init__(self, arguments: dict[str, Any]) -> None:
        super().__init__()
        self.arguments = arguments


def map_frame(offered: list[Tiles], labels: dict[str, str], is_polar: bool) -> list[str]:
    """Return the element and the script of a map with these base maps and labelled switches."""
    chart = folium.Map(
        tiles=None,
        crs="Polar" if is_polar else "EPSG3857",
        zoom_snap=0.05,
        scroll_wheel_zoom=False,
    )
    chart.options["max_zoom"] = _MAX_ZOOM
    keys = {chart.get_name(): "plan"}

    def added(layer: folium.MacroElement, name: str) -> folium.MacroElement:
        keys[layer.get_name()] = name
        chart.add_child(layer)
        return layer

    # Tiles are in Web Mercator, which does not reach the poles.
    bases = [] if is_polar else [added(tile_layer(t), str(i)) for i, t in enumerate(offered)]
    plain = folium.FeatureGroup("No base map", overlay=False, control=bool(bases))
    switches = {
        key: added(folium.FeatureGroup(label, show=key != "weak"), key)
        for key, label in labels.items()
    }
    start = {"map": chart, "bases": bases, "plain": added(plain, "plain"), "switches": switches}
    added(folium.LayerControl(), "plan")
    chart.add_child(_Start(start))
    figure = chart.get_root()
    assert isinstance(figure, folium.Figure)
    chart.render()
    return [_renamed(part.render(), keys) for part in (figure.html, figure.script)]


def _renamed(text: str, keys: dict[str, str]) -> str:
    """Put keys for the random ends of folium's names, so the same plan gives the same file."""
    for name, key in keys.items():
        text = text.replace(name, f"{name.rpartition('_')[0]}_{key}")
    return text


def tile_layer(tiles: Tiles, *, show: bool = False) -> folium.TileLayer:
    """Return a base map as a layer of folium's."""
    credit = tiles.credit and escape(tiles.credit)
    layer = folium.TileLayer(
        tiles.source,
        name=tiles.label,
        attr=credit,
        opacity=tiles.opacity,
        max_native_zoom=tiles.last_zoom,
        show=show,
    )
    layer.options["max_zoom"] = _MAX_ZOOM  # beyond its own last zoom a base map is enlarged
    layer.options["shoreless"] = tiles.shoreless
    return layer
