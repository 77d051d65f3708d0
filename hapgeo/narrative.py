"""A plan in plain sentences. The terminal summary and the report both open with them."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from hapgeo.schema import CARRIED

if TYPE_CHECKING:
    from hapgeo.result import Plan


def describe(plan: Plan) -> list[str]:
    """Return what a planner would say about a plan, one sentence to an item.

    The sentences hold no text of the user's. Notes and warnings are not among them.
    """
    summary = plan.summary
    sentences = [
        _service(summary),
        _fleet(summary),
        _growth(summary),
        _cost(summary),
        _bounds(summary),
        _remainder(summary),
        _networks(plan),
        _traffic(plan),
        _failures(plan),
    ]
    return [sentence for sentence in sentences if sentence]


def counted(count: float, noun: str) -> str:
    """Return "1 site" or "1,200 sites"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def figure(value: float) -> str:
    """Return a number with three significant digits, or in full where it has more whole ones."""
    if value == 0 or abs(value) >= 100:
        return f"{value:,.0f}"
    if abs(value) < 1e-4:
        return f"{value:.3g}"
    return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}".rstrip("0").rstrip(".")


def percent(share: float) -> str:
    """Return a share to a tenth of a percent, never rounded to all or nothing."""
    tenths = round(share * 1000)
    if 0 < share < 1:
        tenths = min(max(tenths, 1), 999)
    return f"{tenths / 10:,g}%"


def at_most(share: float) -> str:
    """Return an upper limit as a percentage, rounded up so that it stays true."""
    return percent(math.ceil(share * 1000 - 1e-6) / 1000)


def _service(summary: dict[str, Any]) -> str:
    nodes, served = summary["nodes"], summary["served"]
    if served == nodes:
        return f"The plan serves {f'all {nodes:,} sites' if nodes > 1 else 'the one site'}."
    share = percent(summary["served_share"]) + (" by weight" if summary["weighted"] else "")
    return f"The plan serves {served:,} of {counted(nodes, 'site')} ({share})."


def _fleet(summary: dict[str, Any]) -> str:
    haps, relays = counted(summary["haps"], "HAP"), summary["relays"]
    if relays:
        haps += f" ({relays:,} of them {'a relay' if relays == 1 else 'relays'})"
    links = counted(summary["links"], "link") if summary["links"] else "no links"
    return f"It flies {haps}, with {counted(summary['beams'], 'beam')} and {links}."


def _growth(summary: dict[str, Any]) -> str | None:
    added = summary["haps_added"]
    if added is None:
        return None
    kept = summary["haps"] - added
    return f"It keeps the {counted(kept, 'HAP')} already flying and adds {added or 'none'}."


def _cost(summary: dict[str, Any]) -> str:
    cost, served = summary["cost_day"], summary["served"]
    each = f", or {figure(cost / served)} per site served" if served > 1 else ""
    return f"It costs {figure(cost)} a day{each}."


def _bounds(summary: dict[str, Any]) -> str | None:
    haps, cost, gap = summary["haps_lower_bound"], summary["cost_lower_bound"], summary["gap"]
    if haps is None or gap is None:
        return None
    rings = "identical beam rings" if summary["fleet"] == "uniform" else "tailored beam rings"
    rivals = f"No plan with {rings} can serve the same sites"
    best = "the best possible" + (" for them" if summary["served"] < summary["nodes"] else "")
    if summary["full_coverage_cost_day"] is not None:  # the sites were chosen, not given
        best += "; another choice of sites may cost less"
    if gap < 1e-9:
        return f"{rivals} for less, so this one is {best}."
    fewer = f" with fewer than {haps:,} HAPs or" if haps > 1 else ""
    least = figure(math.floor(cost) if cost >= 100 else cost)
    return (
        f"{rivals}{fewer} for less than {least} a day, "
        f"so this one costs at most {at_most(gap)} more than {best}."
    )


def _remainder(summary: dict[str, Any]) -> str | None:
    full, cost = summary["full_coverage_cost_day"], summary["cost_day"]
    if full is None:
        return None
    more = f" ({percent(full / cost - 1)} more)" if full > cost > 0 else ""
    extra = round(full) - round(cost) if full - cost >= 100 else full - cost  # as the two are shown
    added = f"{figure(extra)} a day{more}" if full > cost else "nothing"
    return f"Serving the other sites that can be reached would add {added}."


def _networks(plan: Plan) -> str | None:
    if plan.summary["networks"] < 2:
        return None
    return (
        f"It forms {plan.summary['networks']:,} separate networks, since gaps of over "
        f"{figure(plan.scenario.max_gap_km)} km are not bridged."
    )


def _traffic(plan: Plan) -> str:
    scenario, clauses = plan.scenario, []
    if plan.gateways is not None:
        used = int((plan.gateways["load_gbps"] > 0).sum())
        clauses.append(
            f"joins the sites to {counted(used, 'gateway')}, "
            f"assuming that each site needs up to {figure(scenario.node_gbps)} Gbps"
        )
    if plan.demands is not None:
        carried = plan.demands[plan.demands["status"] == CARRIED]
        clauses.append(
            f"carries {len(carried):,} of the {counted(len(plan.demands), 'demand')} given "
            f"({figure(carried['gbps'].sum())} Gbps)"
        )
    if clauses:
        return f"It {', and '.join(clauses)}."
    return (
        f"Traffic is assumed, not measured: each site spreads {figure(scenario.node_gbps)} Gbps "
        f"over the sites within {figure(scenario.reach_km)} km."
    )


def _failures(plan: Plan) -> str | None:
    if plan.links.empty:
        return None
    survive = plan.scenario.survive
    if survive == "hap":
        return "If any one HAP or link is lost, all traffic between the other HAPs is rerouted."
    name, effect = _worst_loss(plan)
    if survive == "link":
        rest = f", but losing {name} would cut off {effect}" if name else ""
        return f"If any one link is lost, all traffic is rerouted{rest}."
    if name:
        return f"The worst single failure, of {name}, would cut off {effect}."
    return "No single failure splits the network, though the paths left may lack capacity."


def _worst_loss(plan: Plan) -> tuple[str, str]:
    """Name the HAP or link whose loss cuts off most, and say what; empty if none affects others."""
    losses = [
        (f"HAP {hap.hap_id}", hap.nodes, hap.cut_nodes, hap.cut_gbps)
        for hap in plan.haps.itertuples()
    ]
    losses += [
        (f"link {link.link_id}", 0, link.cut_nodes, link.cut_gbps)
        for link in plan.links.itertuples()
    ]
    losses = [loss for loss in losses if loss[2] or loss[3]]
    if not losses:
        return "", ""
    name, own, others, gbps = max(losses, key=lambda loss: (loss[1] + loss[2], loss[3]))
    effects = [counted(others, "site")] if others else []
    effects += [f"{figure(gbps)} Gbps of traffic"] if gbps else []
    besides = f", besides the {counted(own, 'site')} that it serves" if own else ""
    return name, " and ".join(effects) + besides
