"""Fill one of SQLite's R-trees whole, which is many times quicker than a box at a time.

Boxes are packed by Sort-Tile-Recursive (Leutenegger, Lopez and Edgington, 1997), and the nodes go
straight into the tables in which SQLite keeps them, whose layout is part of its file format.
"""

import math
import sqlite3
import struct

import numpy as np

from hapgeo.io.gpkg.rows import insert

_ROOT = 1
_HEADER = struct.Struct(">HH")  # the levels below the root, and a node's count of cells
_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])


def fill(database: sqlite3.Connection, index: str, ids: np.ndarray, boxes: np.ndarray) -> None:
    """Put (min x, max x, min y, max y) rows into an empty R-tree."""
    (node_bytes,) = database.execute(f"SELECT length(data) FROM {index}_node").fetchone()
    try:
        database.execute(f"DELETE FROM {index}_node")
    except sqlite3.OperationalError:  # a defensive SQLite, such as Apple's, guards these tables
        insert(database, index, [ids.tolist(), *boxes.T.tolist()])
    else:
        _pack(database, index, ids, _outwards(boxes), node_bytes)


def _pack(
    database: sqlite3.Connection, index: str, ids: np.ndarray, boxes: np.ndarray, node_bytes: int
) -> None:
    """Write the tree level by level, from the leaves up."""
    room, depth, last = (node_bytes - _HEADER.size) // _CELL.itemsize, 0, _ROOT
    while True:
        order, is_root = _tiled(boxes, room), len(ids) <= room
        cells = np.empty(len(ids), _CELL)
        cells["id"], cells["box"] = ids[order], boxes[order]
        starts = np.arange(0, max(len(ids), 1), room)
        nodes = np.arange(len(starts)) + (_ROOT if is_root else last + 1)
        blobs = [
            (_HEADER.pack(depth * is_root, len(own)) + own.tobytes()).ljust(node_bytes, b"\0")
            for own in np.split(cells, starts[1:])
        ]
        insert(database, f"{index}_node", [nodes.tolist(), blobs])
        homes = nodes[np.argsort(order) // room]
        table = f"{index}_parent" if depth else f"{index}_rowid"
        insert(database, table, [ids.tolist(), homes.tolist()])
        if is_root:
            return
        low, high = (edge.reduceat(boxes[order], starts) for edge in (np.minimum, np.maximum))
        ids, boxes = nodes, np.where([True, False, True, False], low, high)
        depth, last = depth + 1, nodes[-1]


def _tiled(boxes: np.ndarray, room: int) -> np.ndarray:
    """Return an order in which each run of ``room`` boxes lies close: by strip of x, then by y."""
    strip = room * (math.isqrt(len(boxes) // room) + 1)
    x, y = boxes[:, :2].sum(axis=1), boxes[:, 2:].sum(axis=1)
    return np.lexsort((y, np.argsort(np.argsort(x, kind="stable")) // strip))


def _outwards(boxes: np.ndarray) -> np.ndarray:
    """Return the smallest boxes of single precision that hold these."""
    rounded, outside = boxes.astype(np.float32), np.array([-1, 1, -1, 1], np.float32)
    is_inside = (boxes - rounded) * outside > 0
    return np.where(is_inside, np.nextafter(rounded, outside * np.inf), rounded)
