"""Redo the study of Truong and Dang (arXiv 2301.08642), with our figures beside theirs.

Writes the paper's three result tables as CSV, and its six plots as PNG. The paper's sites and
traffic are not published, so each case draws its sites afresh, evenly over a 100 km square, and
has hapgeo's assumed traffic. Beams and radii match the paper, which prints whole metres; counts
of HAPs and links can only come near. Each case is planned with the paper's method and then with the
optimiser, both on the ``published`` beam model, which is the one behind the paper's tables.
"""

import argparse
import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import paper_plots

import hapgeo
from hapgeo import physics

PAPER = Path(__file__).resolve().parent / "paper"
PUBLISHED = hapgeo.Scenario(beam_model="published")
SIDE_KM = 100
LINKS_PER_HAP = 10  # the paper's V
PAPER_ALPHA_DEG = {2: 37, 4: 67}  # by aperture radius in metres
IN_BRIEF = [
    "nodes", "solar_kwh", "wavelengths", "paper_m", "our_m", "paper_cost_day", "our_cost_day",
    "optimised_cost_day",
]  # fmt: skip


def single_beam_table(table4: pd.DataFrame) -> pd.DataFrame:
    """Return the widest single beam for each aperture.

    The paper's 67° is 0.04 dB short of the receiver's sensitivity, so our whole degree is 66°.
    """
    rows = []
    for aperture_m, paper_deg in PAPER_ALPHA_DEG.items():
        scenario = PUBLISHED.replace(aperture_radius_m=aperture_m)
        widest_deg = physics.widest_principal_deg(scenario)
        rows.append(
            {
                "aperture_radius_m": aperture_m,
                "paper_alpha_deg": paper_deg,
                "our_alpha_deg": round(widest_deg, 2),
                "paper_radius_m": table4[f"radius_m_aperture_{aperture_m}"].min(),
                "our_radius_m_at_paper_alpha": _radius_m(paper_deg, 0, scenario),
            }
        )
    return pd.DataFrame(rows)


def largest_ring_table(table4: pd.DataFrame) -> pd.DataFrame:
    """Return the largest ring that each solar budget powers, and how far it reaches."""
    rows = []
    for paper in table4.to_dict("records"):
        scenario = PUBLISHED.replace(solar_kwh=paper["solar_kwh"])
        m = physics.max_ring_size(LINKS_PER_HAP, scenario)
        row = {"solar_kwh": paper["solar_kwh"], "paper_m": paper["max_m"], "our_m": m}
        for aperture_m, alpha_deg in PAPER_ALPHA_DEG.items():
            radius = f"radius_m_aperture_{aperture_m}"
            row[f"paper_{radius}"] = paper[radius]
            row[f"our_{radius}"] = _radius_m(
                alpha_deg, m, scenario.replace(aperture_radius_m=aperture_m)
            )
        rows.append(row)
    return pd.DataFrame(rows)


def _radius_m(alpha_deg: float, m: int, scenario: hapgeo.Scenario) -> float:
    """Return R_ext, or the single beam's radius where m beams make no ring."""
    ring = physics.whole_degree_ring(alpha_deg, m, scenario)
    return round((ring or physics.whole_degree_ring(alpha_deg, 0, scenario)).radius_m, 2)


def random_sites(count: int) -> gpd.GeoDataFrame:
    """Return sites drawn evenly over a square. The same count always gives the same sites."""
    east, north = np.random.default_rng(count).uniform(-500, 500, (2, count)) * SIDE_KM
    plane = "+proj=aeqd +lat_0=21 +lon_0=106 +datum=WGS84"
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(east, north), crs=plane)


def plan_case(case: dict, effort: str) -> dict:
    """Plan one of the paper's cases both ways, and return the figures beside the paper's."""
    sites = random_sites(case["nodes"])
    scenario = PUBLISHED.replace(solar_kwh=case["solar_kwh"], wavelengths=case["wavelengths"])
    as_in_paper = scenario.replace(
        method="paper", estimate_area_km2=SIDE_KM**2, estimate_links=case["v"]
    )
    ours = hapgeo.plan(sites, as_in_paper).summary
    optimised = hapgeo.plan(sites, scenario.replace(effort=effort)).summary

    row = {key: case[key] for key in ("nodes", "solar_kwh", "wavelengths")}
    row |= {"paper_v": case["v"], "our_v": ours["estimate_links"]}
    for key in ("alpha_deg", "m", "beta_deg", "radius_m", "haps", "links", "cost_day"):
        row |= {
            f"paper_{key}": case[key],
            f"our_{key}": ours[key],
            f"optimised_{key}": optimised[key],
        }
    row |= {key: ours[key] for key in ("haps_estimate", "cost_estimate")}
    return row | {key: optimised[key] for key in ("haps_lower_bound", "cost_lower_bound")}


def main() -> None:
    """Write the tables and the plots."""
    table2, table4 = (pd.read_csv(PAPER / name) for name in ("table2.csv", "table4.csv"))
    sizes = table2["nodes"].unique().tolist()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("study/paper"), help="output folder")
    parser.add_argument("--effort", choices=["quick", "normal", "thorough"], default="normal")
    parser.add_argument(
        "--nodes", type=int, nargs="+", choices=sizes, default=sizes, help="only these case sizes"
    )
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)

    chosen = table2[table2["nodes"].isin(arguments.nodes)].to_dict("records")
    rows = []
    for number, case in enumerate(chosen, 1):
        print(f"Case {number} of {len(chosen)}: {case['nodes']} sites", file=sys.stderr)
        rows.append(plan_case(case, arguments.effort))
    cases = pd.DataFrame(rows)

    tables = {
        "single_beam": single_beam_table(table4),
        "largest_ring": largest_ring_table(table4),
        "configurations": cases.round(2),
    }
    for name, table in tables.items():
        table.to_csv(arguments.out / f"{name}.csv", index=False)
        shown = table[IN_BRIEF] if name == "configurations" else table
        print(f"{name}.csv\n{shown.to_string(index=False)}\n")
    for name, figure in paper_plots.draw_all(cases, tables["single_beam"]).items():
        figure.savefig(arguments.out / f"{name}.png", dpi=130)

    for label, column in (
        ("the paper's method", "our_cost_day"),
        ("the optimiser", "optimised_cost_day"),
    ):
        ratio = (cases[column] / cases["paper_cost_day"]).mean()
        print(f"Mean cost in hapgeo, with {label}: {ratio:.0%} of the paper's.")
    print(f"The tables and plots are in {arguments.out}")


if __name__ == "__main__":
    main()
