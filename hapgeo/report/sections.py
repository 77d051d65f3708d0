"""The charts and tables of a plan's report. Each is None where the plan has nothing to show."""

from typing import Any

import numpy as np
import pandas as pd

from hapgeo.narrative import figure, percent
from hapgeo.report.charts import Chart, histogram, ranking
from hapgeo.report.tables import Table, numbers, setting, tenths, texts, words
from hapgeo.result import Plan
from hapgeo.scenario import RULES, Scenario
from hapgeo.schema import CARRIED, SERVED

_LONGEST_LIST = 500


def cost_items(plan: Plan) -> list[dict[str, Any]]:
    """Return what the daily cost is made of: a label, a count, a price and their product."""
    summary, scenario = plan.summary, plan.scenario
    items = [
        ("Serving HAPs", summary["haps"] - summary["relays"], scenario.hap_cost_day),
        ("Relay HAPs", summary["relays"], scenario.hap_cost_day),
        ("Maintenance", summary["haps"], scenario.maintenance_cost / scenario.maintenance_days),
        ("Beam transceivers", summary["beams"], scenario.fso_cost_day),
        ("Link transceivers", 2 * summary["links"], scenario.fso_cost_day),
    ]
    return [
        {"label": label, "count": count, "price": price, "cost": count * price}
        for label, count, price in items
        if count
    ]


def energy_chart(plan: Plan) -> Chart | None:
    """Return each HAP's energy against the solar budget."""
    if plan.haps.empty:
        return None
    budget = plan.summary["solar_budget_kwh"]
    limit = (budget, f"Solar budget: {figure(budget)}")
    energy = plan.haps["energy_kwh_day"].to_numpy()
    return ranking(energy, "kWh a day", "HAP", limit)


def margin_chart(plan: Plan) -> Chart | None:
    """Return the spread of the sites' power margins against the required one."""
    margins = plan.nodes["margin_db"].dropna().to_numpy(float)
    if not len(margins):
        return None
    limit = (plan.scenario.margin_db, f"Required: {figure(plan.scenario.margin_db)}")
    return histogram(margins, "Power above the receiver's sensitivity (dB)", "site", floor=limit)


def load_chart(plan: Plan) -> Chart | None:
    """Return the spread of the links' loads against their capacity."""
    if plan.links.empty:
        return None
    used = plan.links[["used_ab", "used_ba"]].to_numpy().max(axis=1)
    limit = (plan.scenario.wavelengths, f"Capacity: {plan.scenario.wavelengths}")
    return histogram(
        used, "Wavelengths in use, busier direction", "link", ceiling=limit, whole=True
    )


def failure_table(plan: Plan) -> Table | None:
    """Return the HAPs and links whose loss would cut others off, the worst first."""
    haps, links = plan.haps, plan.links
    of_haps = [
        (f"{'Relay' if h.role == 'relay' else 'HAP'} {h.hap_id}", f"hap:{h.hap_id}")
        for h in haps.itertuples()
    ]
    of_links = [
        (f"Link {k.link_id} ({k.hap_a}–{k.hap_b})", f"link:{k.link_id}") for k in links.itertuples()
    ]
    cuts = ["nodes", "cut_nodes", "cut_gbps"]
    losses = pd.concat([haps[cuts], links.assign(nodes=0)[cuts]], ignore_index=True)
    losses[["name", "target"]] = pd.DataFrame(of_haps + of_links, columns=["name", "target"])
    losses = losses[(losses["cut_nodes"] > 0) | (losses["cut_gbps"] > 0)]
    if losses.empty:
        return None
    losses = losses.assign(sites=losses["nodes"] + losses["cut_nodes"])
    worst = losses.sort_values(["sites", "cut_gbps"], ascending=False).head(_LONGEST_LIST)
    columns = [
        words("Loss of", worst["name"]),
        numbers("Its own sites", worst["nodes"]),
        numbers("Other sites", worst["cut_nodes"]),
        numbers("Traffic (Gbps)", worst["cut_gbps"], tenths),
    ]
    return Table(columns, list(worst["target"]), len(losses) - len(worst))


def gateway_table(plan: Plan) -> Table | None:
    """Return each gateway's load, and the feeders that carry it."""
    if plan.gateways is None or plan.feeders is None:
        return None
    gateways = plan.gateways.head(_LONGEST_LIST)
    feeders = plan.feeders.groupby("gateway_id")
    haps = feeders["hap_id"].unique().map(lambda ids: ", ".join(map(str, sorted(ids))))
    ids = gateways["gateway_id"]
    columns = [
        words("Gateway", ids),
        words("Name", gateways["name"]),
        numbers("Load each way (Gbps)", gateways["load_gbps"], tenths),
        numbers("Capacity (Gbps)", gateways["capacity_gbps"], tenths, missing="unlimited"),
        numbers("Wavelengths", gateways["wavelengths"]),
        numbers("Least margin (dB)", ids.map(feeders["margin_db"].min()), tenths),
        words("Fed by HAPs", ids.map(haps)),
    ]
    targets = [f"gateway:{place}" for place in range(len(gateways))]
    return Table(columns, targets, len(plan.gateways) - len(gateways))


def reason_table(plan: Plan) -> Table | None:
    """Return how many sites, and how much of their weight, each reason leaves unserved."""
    nodes = plan.nodes
    unserved = nodes[nodes["status"] != SERVED]
    if unserved.empty:
        return None
    reasons = unserved.groupby(_reasons(unserved["status"]))
    columns = [
        words("Reason", reasons.size().index),
        numbers("Sites", reasons.size()),
        numbers("Share of sites", reasons.size() / len(nodes), percent),
    ]
    if "site_weight" in nodes:
        weights = reasons["site_weight"].sum()
        columns.append(numbers("Weight", weights))
        columns.append(numbers("Share of weight", weights / nodes["site_weight"].sum(), percent))
    return Table(columns)


def unserved_table(plan: Plan) -> Table | None:
    """Return the unserved sites, the weightiest first."""
    unserved = plan.nodes.reset_index(drop=True).query("status != @SERVED")
    if unserved.empty:
        return None
    weighted = "site_weight" in unserved
    if weighted:
        unserved = unserved.sort_values("site_weight", ascending=False, kind="stable")
    listed = unserved.head(_LONGEST_LIST)
    columns = [
        words("Site", listed["node_id"]),
        words("Name", listed["name"]),
        *([numbers("Weight", listed["site_weight"])] if weighted else []),
        words("Reason", _reasons(listed["status"])),
    ]
    return Table(columns, [f"site:{place}" for place in listed.index], len(unserved) - len(listed))


def demand_table(plan: Plan) -> Table | None:
    """Return the demands that are not carried, the largest first."""
    if plan.demands is None or (plan.demands["status"] == CARRIED).all():
        return None
    lost = plan.demands[plan.demands["status"] != CARRIED]
    listed = lost.sort_values("gbps", ascending=False, kind="stable").head(_LONGEST_LIST)
    columns = [
        words("From site", listed["source"]),
        words("To site", listed["target"]),
        numbers("Gbps", listed["gbps"]),
        words("Reason", _reasons(listed["status"])),
    ]
    return Table(columns, omitted=len(lost) - len(listed))


def rejected_table(plan: Plan) -> Table | None:
    """Return the input rows that could not be used, without the user's own columns."""
    if plan.rejected is None or plan.rejected.empty:
        return None
    listed = plan.rejected.head(_LONGEST_LIST)
    columns = [words("Input row", listed["row"]), words("Reason", listed["reason"])]
    return Table(columns, omitted=len(plan.rejected) - len(listed))


def hap_table(plan: Plan) -> Table | None:
    """Return every HAP."""
    haps = plan.haps
    if haps.empty:
        return None
    points = haps.geometry.to_crs(4326)
    # Not radius_m: that is of the full ring, which a tailored HAP does not carry.
    farthest_m = plan.nodes.groupby("hap_id")["distance_m"].max()
    columns = [
        words("HAP", haps["hap_id"]),
        words("Role", haps["role"] + np.where(haps["existing"], ", already flying", "")),
        *([numbers("Network", haps["network"])] if plan.summary["networks"] > 1 else []),
        numbers("Sites", haps["nodes"]),
        numbers("Beams", haps["beams"]),
        numbers("Links", haps["links"]),
        numbers("Farthest site (km)", haps["hap_id"].map(farthest_m) / 1000, tenths),
        numbers("Energy (kWh a day)", haps["energy_kwh_day"], tenths),
        numbers("Cost a day", haps["cost_day"]),
        numbers("Latitude", points.y, "{:.4f}".format),
        numbers("Longitude", points.x, "{:.4f}".format),
    ]
    return Table(columns, [f"hap:{hap_id}" for hap_id in haps["hap_id"]])


def setting_table(plan: Plan, *, changed: bool) -> Table | None:
    """Return the settings that differ from their defaults, or those that do not."""
    values, defaults = plan.scenario.to_dict(), Scenario().to_dict()
    keys = [key for key in values if (values[key] != defaults[key]) == changed]
    if not keys:
        return None
    columns = [
        words("Setting", [RULES[key].meaning for key in keys]),
        words("Key", keys),
        numbers("Value", [setting(values[key]) for key in keys], str),
    ]
    if changed:
        columns.append(numbers("Default", [setting(defaults[key]) for key in keys], str))
    return Table(columns)


def zone_names(plan: Plan) -> list[str]:
    """Return the distinct names of the no-fly zones."""
    return (
        [] if plan.no_fly is None else list(filter(None, dict.fromkeys(texts(plan.no_fly["name"]))))
    )


def _reasons(statuses: pd.Series) -> pd.Series:
    """Drop the "unserved: " or "not carried: " that the table's heading already says."""
    return statuses.map(lambda status: status.partition(": ")[2] or status)
