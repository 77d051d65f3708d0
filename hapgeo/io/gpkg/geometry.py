"""Shapes as GeoPackage blobs: a short header, then well-known binary."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely

_LITTLE_ENDIAN, _HAS_ENVELOPE, _EMPTY = 0b1, 0b10, 0b10000
_ENVELOPE_BYTES = (0, 32, 48, 48, 64, 0, 0, 0)
_HEADER = struct.Struct("<2sBBi")
_MULTI = {
    "Point": shapely.multipoints,
    "LineString": shapely.multilinestrings,
    "Polygon": shapely.multipolygons,
}


def of_one_type(shapes: np.ndarray, kind: str) -> tuple[np.ndarray, str]:
    """Return the shapes and the one type that they share: all are multi-part if any is."""
    single, multi = (shapely.GeometryType[name.upper()] for name in (kind, "Multi" + kind))
    types = shapely.get_type_id(shapes)
    found = set(np.unique(types).tolist()) - {shapely.GeometryType.MISSING}
    if found <= {single}:
        return shapes, single.name
    if not found <= {single, multi}:
        return shapes, "GEOMETRY"
    shapes = shapes.copy()
    shapes[types == single] = _MULTI[kind](shapes[types == single, None])
    return shapes, multi.name


def to_blobs(shapes: np.ndarray, srs_id: int) -> list[bytes | None]:
    """Encode shapes. Lines and polygons carry their envelope, which lets readers skip them."""
    bare, boxed, empty = (
        _HEADER.pack(b"GP", 0, _LITTLE_ENDIAN | flag, srs_id) for flag in (0, _HAS_ENVELOPE, _EMPTY)
    )
    is_empty = shapely.is_empty(shapes)
    headers = [empty if flag else bare for flag in is_empty.tolist()]
    boxes = envelopes(shapes).astype("<f8")
    for row in np.flatnonzero((shapely.get_dimensions(shapes) > 0) & ~is_empty):
        headers[row] = boxed + boxes[row].tobytes()
    bodies = shapely.to_wkb(shapes, output_dimension=2, byte_order=1)
    return [body and header + body for header, body in zip(headers, bodies, strict=True)]


def envelopes(shapes: np.ndarray) -> np.ndarray:
    """Return (min x, max x, min y, max y) rows, NaN where there is no shape."""
    return shapely.bounds(shapes)[:, [0, 2, 1, 3]]


def from_blobs(blobs: Sequence[Any]) -> np.ndarray:
    """Decode shapes in 2D. One that cannot be read is None, and one of a single part is simple."""
    bodies = np.array([_body(blob) for blob in blobs], dtype=object)
    shapes = shapely.from_wkb(bodies, on_invalid="ignore")
    raised = shapely.has_z(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    wrapped = shapely.get_num_geometries(shapes) == 1
    wrapped &= shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT
    shapes[wrapped] = shapely.get_geometry(shapes[wrapped], 0)
    return shapes


def _body(blob: Any) -> bytes | None:
    if not isinstance(blob, bytes) or len(blob) < _HEADER.size:
        return None
    return blob[_HEADER.size + _ENVELOPE_BYTES[blob[3] >> 1 & 0b111] :]
