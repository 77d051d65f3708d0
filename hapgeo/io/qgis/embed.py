"""Put default styles and a project into a plan's GeoPackage, in the tables that QGIS looks for."""

import datetime as dt
import functools
import json
import sqlite3
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from hapgeo.io.gpkg.writer import add_table
from hapgeo.io.qgis import cartography, view
from hapgeo.io.qgis.relink import PROJECT_NAME, packed
from hapgeo.io.templates import templates_of
from hapgeo.result import Plan
from hapgeo.schema import GEOMETRY

_QGIS_VERSION = "3.22.0"  # the oldest release that the templates are tested in


class _Layer(NamedTuple):
    name: str
    title: str
    geometry: bool
    aliases: Mapping[str, str]
    hidden_beyond: int  # a scale's denominator, or 0 if it always shows


def embed(
    database: sqlite3.Connection, plan: Plan, aliases: Mapping[str, Mapping[str, str]], path: Path
) -> None:
    """Style the layers that ``aliases`` names. ``path`` must bear the file's final name."""
    values = cartography.style_values(plan)
    hidden_beyond = {"beams": values["scales"].beams}
    layers = [
        _Layer(name, title, name in GEOMETRY, aliases[name], hidden_beyond.get(name, 0))
        for name, title in cartography.TITLES.items()
        if name in aliases
    ]
    now = dt.datetime.now(dt.UTC).replace(microsecond=0)
    _add_styles(database, layers, values, now)
    project = _render(
        "project.xml",
        values,
        layers=layers,
        title=path.stem,
        file_name=path.name,
        stored_crs=view.reference(plan.nodes.crs),
        view=view.opening_view(plan),
    )
    _add_project(database, project, now)


def _add_styles(
    database: sqlite3.Connection, layers: list[_Layer], values: dict[str, Any], now: dt.datetime
) -> None:
    # QGIS passes over a style whose schema is null, whose geometry column is not the real one,
    # or that has no time.
    styles = [
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer.name,
            "f_geometry_column": "geom" if layer.geometry else "",
            "styleName": layer.name,
            "styleQML": _render("default_style.xml", values, layer=layer),
            "styleSLD": "",
            "useAsDefault": True,
            "description": layer.title,
            "owner": "",
            "ui": None,
            "update_time": now,
        }
        for layer in layers
    ]
    add_table(database, "layer_styles", pd.DataFrame(styles))


def _add_project(database: sqlite3.Connection, project: str, now: dt.datetime) -> None:
    content = packed({f"{PROJECT_NAME}.qgs": project.encode(errors="replace")})
    about = {"last_modified_time": f"{now:%Y-%m-%dT%H:%M:%SZ}", "last_modified_user": "hapgeo"}
    database.execute(
        "CREATE TABLE qgis_projects (name TEXT PRIMARY KEY, metadata BLOB, content BLOB)"
    )
    database.execute(
        "INSERT INTO qgis_projects VALUES (?, ?, ?)",
        (PROJECT_NAME, json.dumps(about), content),
    )


def _render(template: str, values: dict[str, Any], **more: Any) -> str:
    xml = _templates().get_template(template).render(values, QGIS_VERSION=_QGIS_VERSION, **more)
    return "\n".join(line.strip() for line in xml.split("\n") if line.strip())


@functools.cache
def _templates() -> jinja2.Environment:
    return templates_of("hapgeo.io.qgis", extensions=["jinja2.ext.do"])
