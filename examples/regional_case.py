"""A regional access network, with gateways, a no-fly zone, 95% coverage and link survival.

The towns are real: those round Lyon, from GeoNames (CC BY 4.0). The gateways and the no-fly zone
in regional/ are illustrative. They are made up, and describe no real network or airspace.

The script adds the requirements one by one, to show what each costs, and writes the last plan.
"""

import argparse
from pathlib import Path

import geopandas as gpd

import hapgeo

HERE = Path(__file__).resolve().parent
CASE = HERE / "regional"


def main() -> None:
    """Plan the case, print what each requirement adds, and write the results."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("study/regional"), help="output folder")
    parser.add_argument("--effort", choices=["quick", "normal", "thorough"], default="normal")
    parser.add_argument("--min-population", type=int, default=0, help="leave out smaller towns")
    arguments = parser.parse_args()

    towns = gpd.read_file(HERE.parent / "data" / "lyon.shp")
    towns = towns[towns["population"] >= arguments.min_population]
    wanted = hapgeo.Scenario.from_toml(CASE / "scenario.toml").replace(effort=arguments.effort)
    stages = {
        "Every town, through gateways": (wanted.replace(coverage=1, survive="none"), None),
        "+ the no-fly zone": (wanted.replace(coverage=1, survive="none"), CASE / "no_fly.geojson"),
        "+ surviving the loss of a link": (wanted.replace(coverage=1), CASE / "no_fly.geojson"),
        "+ only 95% of the towns": (wanted, CASE / "no_fly.geojson"),
    }

    print(f"{'':32}{'Towns':>7}{'HAPs':>6}{'Links':>7}{'Cost/day':>10}")
    plans = []
    for label, (scenario, no_fly) in stages.items():
        plans.append(hapgeo.plan(towns, scenario, gateways=CASE / "gateways.csv", no_fly=no_fly))
        figures = "{served:7}{haps:6}{links:7}{cost_day:10,.0f}".format(**plans[-1].summary)
        print(f"{label:32}{figures}")
    *_, every_town, plan = plans

    print("\nGateways:")
    print(plan.gateways[["name", "load_gbps", "capacity_gbps"]].round(1).to_string(index=False))
    left_out = plan.nodes[plan.nodes["hap_id"].isna()]
    print(f"\n{len(left_out)} towns are left out. The largest:")
    largest = left_out.nlargest(5, "population")[["name", "population", "status"]]
    print(largest.to_string(index=False), end="\n\n")

    out = arguments.out
    out.mkdir(parents=True, exist_ok=True)
    title = "Towns round Lyon, with illustrative gateways and airspace"
    for path in (
        hapgeo.write_geopackage(plan, out / "regional.gpkg", overwrite=True),
        hapgeo.write_report(plan, out / "regional.html", title=title, overwrite=True),
        hapgeo.compare(every_town, plan).write_page(out / "last-5-percent.html", overwrite=True),
    ):
        print("Wrote", path)


if __name__ == "__main__":
    main()
