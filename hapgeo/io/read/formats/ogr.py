"""GeoPackage, FlatGeobuf and File Geodatabase, and what all formats that GDAL reads share.

GDAL picks a driver by a file's content, and some drivers open other files or URLs. So it only ever
sees a local file whose first bytes have been recognised.
"""

from __future__ import annotations

import shutil
import sqlite3
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import pandas as pd
import shapely

from hapgeo.io.read import limits
from hapgeo.io.read.formats.sidecars import GEODATABASE_PART
from hapgeo.io.read.request import Request
from hapgeo.io.read.tables import shapes
from hapgeo.io.read.tables.table import Layer, Table, column_of
from hapgeo.io.read.tables.values import parsed_json, timestamps
from hapgeo.schema import FORMAT_VERSION

_EXACT_IN_FLOAT = 2**53


def alias(path: Path, link: Path) -> Path:
    """Give a file a plain name, since GDAL reads meaning into extensions and marks such as "!"."""
    try:
        link.symlink_to(path.resolve())
    except OSError:  # Windows lets few users make links
        shutil.copyfile(path, link)
        if (log := Path(f"{path}-wal")).is_file():  # a GeoPackage's latest edits
            shutil.copyfile(log, f"{link}-wal")
    return link


def geopackage_layers(path: Path, request: Request, scratch: Path) -> list[Layer]:
    """Return the layers and plain tables."""
    path = alias(path, scratch / "data.gpkg")
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
            schema = database.execute("SELECT name, lower(sql) FROM sqlite_master").fetchall()
            _refuse_newer_plan(database, dict(schema), request)
    except (sqlite3.Error, UnicodeError) as error:
        raise request.damaged("GeoPackage", error) from None
    if "gpkg_contents" not in dict(schema):
        raise request.error("this is an SQLite database but not a GeoPackage", "Export it as one")
    if any("using virtual" in " ".join(str(sql).replace('"', "").split()) for _, sql in schema):
        raise request.error(
            "it has a virtual table that points at another file, which is never followed",
            "Export the layer itself to a new GeoPackage",
        )
    with _gdal("GeoPackage", request) as pyogrio:
        names = [name for name, _ in pyogrio.list_layers(path)]
    hidden = ("layer_styles", "qgis_projects")
    return [
        Layer(name, partial(read_layer, path, "GeoPackage", layer=name))
        for name in names
        if name not in hidden
    ]


def _refuse_newer_plan(
    database: sqlite3.Connection, schema: dict[str, str | None], request: Request
) -> None:
    """A newer format may give its layers and columns other meanings."""
    if not (schema.get("summary") or "").startswith("create table"):
        return
    query = "SELECT max(CAST(value AS INTEGER)) FROM summary WHERE key = 'format_version'"
    with suppress(sqlite3.OperationalError):  # the user's own table of that name
        version = database.execute(query).fetchone()[0] or 0
        if version > FORMAT_VERSION:
            raise request.error(
                f"this plan has format version {version}, "
                f"and this hapgeo reads up to {FORMAT_VERSION}",
                "Upgrade hapgeo",
            )


def geodatabase_layers(folder: Path, request: Request, scratch: Path) -> list[Layer]:
    """Return the feature classes and tables. GDAL sees only the files that hold them."""
    parts = [p for p in folder.iterdir() if GEODATABASE_PART.fullmatch(p.name) and p.is_file()]
    limits.check_bytes(sum(part.stat().st_size for part in parts), request)
    (copy := scratch / "data.gdb").mkdir()
    for part in parts:
        alias(part, copy / part.name.lower())
    with _gdal("geodatabase", request) as pyogrio:
        names = [name for name, _ in pyogrio.list_layers(copy)]
    return [Layer(name, partial(read_layer, copy, "geodatabase", layer=name)) for name in names]


def whole_dbase_rows(path: Path, kind: str, request: Request) -> int:
    """Return the rows that a .dbf or .dat states, if all are there: GDAL reads on past the end."""
    with path.open("rb") as file:
        header = file.read(12)
    rows, start, width = (
        int.from_bytes(header[a:b], "little") for a, b in ((4, 8), (8, 10), (10, 12))
    )
    if path.stat().st_size < max(start + rows * width, 32):
        raise request.damaged(kind, f"{path.name} ends early")
    return rows


def read_flatgeobuf(path: Path, scratch: Path, request: Request) -> Table:
    """Read a FlatGeobuf file's one layer."""
    return read_layer(alias(path, scratch / "data.fgb"), "FlatGeobuf file", request)


@contextmanager
def _gdal(kind: str, request: Request) -> Iterator[ModuleType]:
    """Lend pyogrio, which is slow to load and which most inputs do without; explain its errors."""
    import pyogrio.raw
    from pyogrio.errors import DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):  # remarks on conformance and on measures
            yield pyogrio
    except (DataSourceError, DataLayerError, ValueError, IndexError, MemoryError) as error:
        is_cryptic = isinstance(error, DataSourceError) or ".cpp at line" in str(error)
        detail = "GDAL cannot open it" if is_cryptic else error
        raise request.damaged(kind, detail) from None


def read_layer(
    path: Path, kind: str, request: Request, layer: str | None = None, encoding: str | None = None
) -> Table:
    """Read one layer, keeping the types that pyogrio's data frames lose where values are null."""
    with _gdal(kind, request) as pyogrio:
        read = partial(
            pyogrio.raw.read, path, layer=layer, encoding=encoding, return_fids=True, force_2d=True
        )
        info = pyogrio.read_info(path, layer=layer, encoding=encoding)
        limits.check_shape(info["features"], len(info["fields"]), request)
        meta, fids, wkb, fields = read(datetime_as_string=True)
        headers, columns = [str(name).strip(" ") for name in meta["fields"]], []
        for name, dtype, subtype, values in zip(
            meta["fields"], meta["dtypes"], meta["ogr_subtypes"], fields, strict=True
        ):
            column = _column(values, dtype, subtype)
            if values.dtype.kind == "f" and dtype == "int64" and _was_rounded(values):
                column = _exact_integers(read, name, fids)
            columns.append(column)
    limits.check_shape(len(fids), len(headers), request)
    if len(fids) < info["features"] and kind in ("FlatGeobuf file", "geodatabase", "MIF file"):
        raise request.damaged(kind, f"{len(fids)} of its {info['features']} features are there")
    key = info["fid_column"]
    if key and key not in headers and (key != "fid" or (fids != np.arange(len(fids)) + 1).any()):
        headers.append(key)
        columns.append(pd.Series(fids))
    table = Table(size=len(fids), headers=headers, columns=columns, crs=meta["crs"])
    if wkb is not None:
        set_shapes(table, wkb)
    return table


def set_shapes(table: Table, wkb: np.ndarray) -> None:
    """Give a table its geometry from WKB, and a flaw for each that is malformed."""
    table.geometry = _shapes(wkb)
    broken = shapely.is_missing(table.geometry) & pd.notna(wkb)
    table.flaws = dict.fromkeys(np.flatnonzero(broken).tolist(), shapes.UNREADABLE)


def _shapes(wkb: np.ndarray) -> np.ndarray:
    try:
        return shapely.from_wkb(wkb, on_invalid="fix")
    except NotImplementedError:  # a curve that GDAL has not straightened
        if len(wkb) == 1:
            return np.array([None])
        return np.concatenate([_shapes(half) for half in np.array_split(wkb, 2)])


def _column(values: np.ndarray, dtype: str, subtype: str) -> pd.Series:
    if dtype.startswith("datetime"):
        times = timestamps(column_of(values))
        return column_of(values) if times is None else times
    if subtype == "OFSTJSON":
        return column_of(map(parsed_json, values))
    if dtype.startswith("list"):
        return column_of(None if cell is None else np.asarray(cell).tolist() for cell in values)
    if values.dtype == object:
        return column_of(values)
    if values.dtype.kind == "f" and dtype.startswith(("int", "bool")) and not _was_rounded(values):
        return pd.Series(values).astype("boolean" if dtype == "bool" else "Int64")
    return pd.Series(values)


def _was_rounded(values: np.ndarray) -> bool:
    return bool((np.abs(values) >= _EXACT_IN_FLOAT).any())


def _exact_integers(read: Any, name: str, fids: np.ndarray) -> pd.Series:
    """Read a column again without its nulls, which made pyogrio turn it into floats."""
    where = '"{}" IS NOT NULL'.format(name.replace('"', '""'))
    _, present, _, (values,) = read(columns=[name], read_geometry=False, where=where)
    return pd.Series(values, index=present, dtype="Int64").reindex(fids).reset_index(drop=True)
