"""Insert many rows at once."""

import sqlite3
from collections.abc import Sequence
from itertools import chain, islice
from typing import Any

_VALUES_AT_ONCE = 999  # what every SQLite allows


def insert(database: sqlite3.Connection, table: str, columns: Sequence[Sequence[Any]]) -> None:
    """Add rows, given by column. Running a statement costs more than a row, so each takes many."""
    width = len(columns)
    row, batch = f"({', '.join('?' * width)})", max(_VALUES_AT_ONCE // width, 1) * width
    values = chain.from_iterable(zip(*columns, strict=True))
    while some := list(islice(values, batch)):
        rows = ", ".join([row] * (len(some) // width))
        database.execute(f"INSERT INTO {table} VALUES {rows}", some)
