"""An R-tree that is filled whole answers, and takes edits, like one that SQLite built."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest

from hapgeo.io.gpkg import rtree
from hapgeo.io.gpkg.rows import insert


@pytest.fixture
def database():
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE VIRTUAL TABLE tree USING rtree(id, minx, maxx, miny, maxy)")
        yield database


def filled(database, count):
    """Fill the tree with boxes and points, which single precision cannot hold exactly."""
    random = np.random.default_rng(count)
    boxes = np.repeat(random.uniform(-5e6, 5e6, (count, 2)), 2, axis=1)
    boxes[::2, 1::2] += random.uniform(0, 1e5, boxes[::2, 1::2].shape)
    ids = np.arange(count) * 3 + 1
    rtree.fill(database, "tree", ids, boxes)
    return ids, boxes


def assert_holds(database, ids, boxes):
    assert database.execute("SELECT rtreecheck('tree')").fetchone() == ("ok",)
    stored = np.array(database.execute("SELECT * FROM tree ORDER BY id").fetchall()).reshape(-1, 5)
    assert stored[:, 0].tolist() == ids.tolist()
    slack = (stored[:, 1:] - boxes) * [-1, 1, -1, 1]
    assert ((slack >= 0) & (slack < 2)).all()
    found = database.execute("SELECT id FROM tree WHERE maxx >= 1e6 AND miny <= -2e6 ORDER BY id")
    assert [row for (row,) in found] == ids[(boxes[:, 1] >= 1e6) & (boxes[:, 2] <= -2e6)].tolist()


@pytest.mark.parametrize("count", [0, 1, 51, 52, 51**2, 51**2 + 1])
def test_a_tree_of_any_depth_holds_its_boxes_and_takes_edits(database, count):
    ids, boxes = filled(database, count)
    assert_holds(database, ids, boxes)
    database.execute("DELETE FROM tree WHERE id % 2")
    assert_holds(database, ids[ids % 2 == 0], boxes[ids % 2 == 0])
    insert(database, "tree", [ids[ids % 2 == 1].tolist(), *boxes[ids % 2 == 1].T.tolist()])
    assert_holds(database, ids, boxes)


def test_a_leaf_holds_boxes_that_lie_together(database):
    _, boxes = filled(database, 5000)
    leaf = np.ravel(database.execute("SELECT nodeno FROM tree_rowid ORDER BY rowid").fetchall())
    areas = [np.ptp(boxes[leaf == each][:, ::2], axis=0).prod() for each in np.unique(leaf)]
    assert sum(areas) < 1.2 * 1e7**2


def test_an_sqlite_that_guards_its_tables_is_given_the_boxes_one_by_one(database):
    class Defensive:
        def execute(self, statement, *values):
            if "tree_" in statement and not statement.startswith("SELECT"):
                raise sqlite3.OperationalError("table tree_node may not be modified")
            return database.execute(statement, *values)

    assert_holds(database, *filled(Defensive(), 200))


@pytest.mark.parametrize(("width", "count"), [(1, 0), (3, 333), (3, 1000), (1200, 2)])
def test_rows_of_any_width_go_in_whole_and_in_order(database, width, count):
    rows = np.arange(count * width).reshape(count, width)
    database.execute(f"CREATE TABLE t ({', '.join(f'c{n}' for n in range(width))})")
    insert(database, "t", rows.T.tolist())
    assert database.execute("SELECT * FROM t").fetchall() == list(map(tuple, rows.tolist()))
