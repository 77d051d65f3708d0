"""The six plots of paper_study.py."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import hapgeo
from hapgeo import physics

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, GREY = "#0072B2", "#E69F00", "#009E73", "#666666"

PLANS = {
    "paper": {"label": "The paper", "color": "black", "marker": "o", "markerfacecolor": "white"},
    "our": {"label": "hapgeo, the paper's method", "color": ORANGE, "marker": "s"},
    "optimised": {"label": "hapgeo, the optimiser", "color": BLUE, "marker": "^"},
}
ESTIMATE = {"label": "The paper's estimate", "color": GREY, "linestyle": "--", "marker": "_"}
BOUND = {"label": "hapgeo's lower bound", "color": GREEN, "linestyle": ":", "marker": "_"}
CAPACITY = {"label": "The paper's bound: sites / W", "color": GREY, "linestyle": ":", "marker": "."}


def draw_all(cases: pd.DataFrame, single_beam: pd.DataFrame) -> dict[str, Figure]:
    """Return each plot by name."""
    cases = cases.assign(
        capacity_bound=cases["nodes"] / cases["wavelengths"],
        **{f"{who}_degree": 2 * cases[f"{who}_links"] / cases[f"{who}_haps"] for who in PLANS},
    )
    hap_guides = {"haps_estimate": ESTIMATE, "haps_lower_bound": BOUND, "capacity_bound": CAPACITY}
    cost_guides = {"cost_estimate": ESTIMATE, "cost_lower_bound": BOUND}
    degree_guides = {"paper_v": ESTIMATE | {"label": "The paper's V"}}
    return {
        "received_power": _received_power(single_beam),
        "energy": _energy(),
        "haps": _by_case(cases, "haps", "HAPs", hap_guides),
        "links": _by_case(cases, "links", "Links", {}),
        "links_per_hap": _by_case(cases, "degree", "Links per HAP", degree_guides),
        "cost": _by_case(cases, "cost_day", "Cost per day", cost_guides),
    }


def _received_power(single_beam: pd.DataFrame) -> Figure:
    figure, axes = _one_plot("Power at the rim of a single beam", "Beam width α (°)", "Power (W)")
    default, alpha_deg = hapgeo.Scenario(), np.linspace(1, 120, 240)
    rim_m = default.altitude_m * np.tan(np.radians(alpha_deg) / 2)
    for aperture_m, colour in ((4, BLUE), (2, ORANGE), (0.05, GREEN)):
        scenario = default.replace(aperture_radius_m=aperture_m)
        power_w = physics.received_power_w(rim_m, alpha_deg, scenario)
        axes.semilogy(alpha_deg, power_w, color=colour, label=f"Aperture radius {aperture_m} m")
    axes.axhline(default.sensitivity_w, color=GREY, linestyle="--", label="Receiver sensitivity")
    limits_deg = single_beam["paper_alpha_deg"]
    style = PLANS["paper"] | {"label": "The paper's widest beams", "linestyle": ""}
    axes.plot(limits_deg, [default.sensitivity_w] * len(limits_deg), **style)
    axes.legend()
    return figure


def _energy() -> Figure:
    figure, axes = _one_plot("Energy of a HAP with 10 links", "Serving beams", "Energy (kWh/day)")
    beams = np.arange(1, 351)
    for mass_kg, colour in ((500, BLUE), (28.5, ORANGE)):
        energy_kwh = physics.energy_kwh_day(beams, 10, hapgeo.Scenario(platform_mass_kg=mass_kg))
        axes.plot(beams, energy_kwh, color=colour, label=f"Platform of {mass_kg} kg")
    for place, solar_kwh, dashes in (("Enugu", 290, "--"), ("York", 42, ":")):
        axes.axhline(solar_kwh, color=GREY, linestyle=dashes, label=f"Darkest day at {place}")
    style = PLANS["paper"] | {"label": "The paper's largest payloads", "linestyle": ""}
    axes.plot([6 + 1, 314 + 1], [42, 290], **style)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.14))
    return figure


def _one_plot(title: str, x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    axes = figure.add_subplot(title=title, xlabel=x_label, ylabel=y_label)
    axes.grid(alpha=0.25)
    return figure, axes


def _by_case(cases: pd.DataFrame, key: str, label: str, guides: dict[str, dict]) -> Figure:
    """Plot one figure against the number of sites, in a panel for each solar budget and W."""
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey="row").ravel()
    lines = {f"{who}_{key}": style for who, style in PLANS.items()} | guides
    groups = cases.groupby(["solar_kwh", "wavelengths"])
    for axes, ((solar_kwh, wavelengths), group) in zip(panels, groups, strict=True):
        for column, style in lines.items():
            axes.plot(group["nodes"], group[column], markersize=4, linewidth=1.3, **style)
        axes.set(title=f"{solar_kwh} kWh a day, W = {wavelengths}", xlabel="Sites", ylabel=label)
        axes.grid(alpha=0.25)
        axes.label_outer()
    for axes in panels:
        axes.set_ylim(bottom=0)
    figure.legend(handles=panels[0].lines, loc="outside lower center", ncols=3, frameon=False)
    return figure
