"""The tables of lightpaths or flows, and of their backups."""

import numpy as np
import pandas as pd

from hapgeo.design.mesh.candidates import loss_of
from hapgeo.design.problem.network import Mesh, Routes
from hapgeo.scenario import Scenario
from hapgeo.schema import LAYERS


def route_tables(mesh: Mesh, link_ber: np.ndarray, scenario: Scenario) -> dict[str, pd.DataFrame]:
    """Return the layers that hold the routes, under the scenario's switching."""

    def table(routes: Routes) -> tuple[pd.DataFrame, np.ndarray]:
        if scenario.switching == "packets":
            return _rows(routes, routes.starts, mesh.links)
        return _segments(routes, mesh.links, link_ber, scenario.max_ber)

    tables = {"lightpaths": table(mesh.routes)[0]}
    if scenario.switching == "packets":
        empty = pd.DataFrame(columns=list(LAYERS["lightpaths"]))
        tables = {"lightpaths": empty, "flows": _merged(tables["lightpaths"])}
    if scenario.survive != "none":
        parts = [backup.routes for backup in mesh.backups]
        backups, route = table(_joined(parts))
        lost = np.array([(b.link, b.hap) for b in mesh.backups], np.int64).reshape(-1, 2)
        lost = np.repeat(lost, [len(part.flow) for part in parts], axis=0)[route]
        link, hap = (pd.Series(column + 1).where(column >= 0) for column in lost.T)
        tables["backups"] = backups.assign(failed_link=link, failed_hap=hap)
    return tables


def link_loads(mesh: Mesh, scenario: Scenario) -> dict[str, np.ndarray]:
    """Return the columns that say how full each link is, each way."""
    routes, arcs = mesh.routes, 2 * len(mesh.links)
    gbps = np.bincount(routes.arcs, np.repeat(routes.gbps, np.diff(routes.starts)), arcs)
    used = np.bincount(routes.arcs, minlength=arcs)
    if scenario.switching == "packets":
        used = np.ceil(gbps / scenario.wavelength_gbps - 1e-9).clip(0, scenario.wavelengths)
    return {
        "used_ab": used[::2],
        "used_ba": used[1::2],
        "gbps_ab": gbps[::2],
        "gbps_ba": gbps[1::2],
    }


def _joined(parts: list[Routes]) -> Routes:
    def column(arrays: list[np.ndarray]) -> np.ndarray:
        return np.concatenate([np.zeros(0, np.int64), *arrays])

    return Routes(
        column([part.flow for part in parts]),
        column([part.wavelength for part in parts]),
        np.append(0, np.cumsum(column([np.diff(part.starts) for part in parts]))),
        column([part.arcs for part in parts]),
        column([part.gbps for part in parts]),
    )


def _merged(flows: pd.DataFrame) -> pd.DataFrame:
    """Add up the parts of a flow that came to take the same route."""
    keys = ["source_hap", "target_hap", "hap_ids", "link_ids"]
    split = flows.duplicated(keys[:2], keep=False)
    merged = flows[split].groupby(keys, as_index=False, sort=False)["gbps"].sum()
    return pd.concat([flows[~split], merged]).sort_values(keys[:2], kind="stable")


def _segments(
    routes: Routes, links: np.ndarray, link_ber: np.ndarray, max_ber: float
) -> tuple[pd.DataFrame, np.ndarray]:
    """Cut lightpaths wherever they would pass the BER limit. Also returns each segment's route."""
    loss, limit = loss_of(link_ber)[routes.arcs >> 1], loss_of(max_ber)
    cuts = []
    for noisy in np.flatnonzero(np.add.reduceat(loss, routes.starts[:-1]) > limit):
        total = 0.0
        for at in range(routes.starts[noisy], routes.starts[noisy + 1]):
            total += loss[at]
            if total > limit:
                cuts.append(at)
                total = loss[at]
    starts = np.sort(np.append(routes.starts, np.array(cuts, np.int64)))
    table, route = _rows(routes, starts, links)
    columns = {
        "lightpath_id": routes.flow[route] + 1,
        "segment": np.arange(len(route)) - np.searchsorted(route, route) + 1,
        "wavelength": routes.wavelength[route] + 1,
        "ber": -np.expm1(-np.add.reduceat(loss, starts[:-1])),
    }
    return table.assign(**columns), route


def _rows(routes: Routes, starts: np.ndarray, links: np.ndarray) -> tuple[pd.DataFrame, np.ndarray]:
    """Return a row for each stretch of arcs between two starts, and the route that it is of."""
    route, ends = np.searchsorted(routes.starts, starts[:-1], side="right") - 1, links.ravel()
    stops = np.insert(ends[routes.arcs ^ 1], starts[:-1], ends[routes.arcs[starts[:-1]]])
    columns = {
        "source_hap": ends[routes.arcs[routes.starts[route]]] + 1,
        "target_hap": ends[routes.arcs[routes.starts[route + 1] - 1] ^ 1] + 1,
        "gbps": routes.gbps[route],
        "hap_ids": _id_lists(stops, starts + np.arange(len(starts))),
        "link_ids": _id_lists(routes.arcs >> 1, starts),
    }
    return pd.DataFrame(columns), route


def _id_lists(rows: np.ndarray, starts: np.ndarray) -> list[str]:
    """Return a JSON list of ids for the rows, at least one, between each two starts."""
    ids, last = range(1, rows.max(initial=0) + 2), starts[1:] - 1
    words = np.array([f"{number}," for number in ids], object)[rows]
    words[last] = np.array([f"{number}] [" for number in ids], object)[rows[last]]
    return f"[{''.join(words.tolist())}".split()[:-1]
