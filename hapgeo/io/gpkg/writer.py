"""Create a GeoPackage and add tables to it."""

import errno
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from importlib.resources import files
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
from pyproj import CRS

from hapgeo.io.gpkg import geometry, rtree
from hapgeo.io.gpkg.columns import CODECS, encode
from hapgeo.io.gpkg.rows import insert

_CUSTOM_SRS_ID = 100_000


@contextmanager
def create(path: Path) -> Iterator[sqlite3.Connection]:
    """Lend a new, empty GeoPackage. A failure to write it is raised as ``OSError``."""
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.executescript(_script("container.sql"))
            _add_crs(database, CRS.from_epsg(4326))
            yield database
            database.commit()
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname.startswith(("SQLITE_FULL", "SQLITE_IOERR_WRITE")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from error
        raise OSError(str(error)) from error


def add_table(
    database: sqlite3.Connection,
    name: str,
    frame: pd.DataFrame,
    *,
    kind: str | None = None,
    aliases: Mapping[str, str] | None = None,
) -> None:
    """Add a frame as a table. With a ``kind`` such as "Point", its geometry goes into ``geom``."""
    fields = frame.drop(columns=frame.geometry.name) if kind else frame
    columns = [(str(label), encode(column)) for label, column in fields.items()]
    definitions = ["fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"]
    values: list = [range(1, len(frame) + 1)]
    database.execute(
        "INSERT INTO gpkg_contents (table_name, identifier, data_type) VALUES (?, ?, ?)",
        (name, name, "features" if kind else "attributes"),
    )
    if kind:
        shapes, type_name = geometry.of_one_type(frame.geometry.to_numpy(), kind)
        srs_id = _add_crs(database, frame.crs)
        _register_geometry(database, name, type_name, srs_id, frame.total_bounds)
        definitions.append(f"geom {type_name}")
        values.append(geometry.to_blobs(shapes, srs_id))
    definitions += [f"{quoted(label)} {CODECS[c.codec].sql_type}" for label, c in columns]
    values += [column.values for _, column in columns]

    database.execute(f"CREATE TABLE {name} ({', '.join(definitions)})")
    insert(database, name, values)
    for label, column in columns:
        alias = (aliases or {}).get(label)
        _describe(database, name, label, column.codec, column.dtype, alias)
    if kind:
        _add_index(database, name, geometry.envelopes(shapes))


def clashing_label(frame: pd.DataFrame) -> str | None:
    """Return the first label that SQLite, blind to ASCII case, would take for an earlier one."""
    taken, labels = {b"fid"}, frame.columns
    if isinstance(frame, gpd.GeoDataFrame):
        taken, labels = {b"fid", b"geom"}, labels.drop(frame.geometry.name)
    for label in map(str, labels):
        if (folded := label.encode(errors="replace").lower()) in taken:
            return label
        taken.add(folded)
    return None


def quoted(name: str) -> str:
    """Return any text as an SQL identifier."""
    return '"' + name.replace('"', '""') + '"'


def _script(name: str) -> str:
    return files("hapgeo.io.gpkg").joinpath(name).read_text(encoding="utf-8")


def epsg_code(crs: CRS) -> int | None:
    """Return the code that a CRS carries, without the slow search for a lookalike."""
    identity = crs.to_json_dict().get("id", {})
    return identity["code"] if identity.get("authority") == "EPSG" else None


def _add_crs(database: sqlite3.Connection, crs: CRS) -> int:
    """Record a CRS and return its id. A file has at most one without an EPSG code."""
    code = epsg_code(crs)
    srs_id = code or _CUSTOM_SRS_ID
    database.execute(
        "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
        (crs.name, srs_id, "EPSG" if code else "NONE", srs_id, crs.to_wkt("WKT1_GDAL")),
    )
    return srs_id


def _register_geometry(
    database: sqlite3.Connection, name: str, type_name: str, srs_id: int, bounds: np.ndarray
) -> None:
    database.execute(
        "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
        (name, type_name, srs_id),
    )
    database.execute(
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?, srs_id = ?"
        " WHERE table_name = ?",
        (*bounds.tolist(), srs_id, name),  # SQLite stores an empty layer's NaN as NULL
    )


def _describe(
    database: sqlite3.Connection, table: str, label: str, codec: str, dtype: str, alias: str | None
) -> None:
    database.execute("INSERT INTO hapgeo_columns VALUES (?, ?, ?, ?)", (table, label, codec, dtype))
    if alias or codec == "json":
        database.execute(
            "INSERT INTO gpkg_data_columns (table_name, column_name, name, title, mime_type)"
            " VALUES (?, ?, ?, ?, ?)",
            (table, label, alias, alias, "application/json" if codec == "json" else None),
        )


def _add_index(database: sqlite3.Connection, table: str, boxes: np.ndarray) -> None:
    index = f"rtree_{table}_geom"
    box = ", ".join(f"ST_{edge}(NEW.geom)" for edge in ("MinX", "MaxX", "MinY", "MaxY"))
    script = _script("spatial_index.sql").format(
        table=table,
        index=index,
        has_shape="(NEW.geom NOT NULL AND NOT ST_IsEmpty(NEW.geom))",
        add_new=f"INSERT OR REPLACE INTO {index} VALUES (NEW.fid, {box})",
    )
    database.executescript(script + "BEGIN;")  # a script ends the transaction that was open
    rows = np.flatnonzero(np.isfinite(boxes).all(axis=1))
    rtree.fill(database, index, rows + 1, boxes[rows])
