"""A short tour of the Python API. It writes into the folder that you name, or into study/tour."""

import sys
from pathlib import Path

import geopandas as gpd
import networkx as nx

import hapgeo
from hapgeo import physics

out = Path(sys.argv[1] if len(sys.argv) > 1 else "study/tour")
out.mkdir(parents=True, exist_ok=True)

# A scenario holds every setting, and checks it. Names carry their units.
scenario = hapgeo.Scenario(wavelengths=40, effort="quick")

# The physics is plain functions of numbers or arrays.
ring = physics.widest_ring(13, scenario)
print(f"A ring of {ring.m} beams reaches {ring.radius_m / 1000:.1f} km.")
print(f"A link between HAPs reaches {physics.longest_link_m(scenario) / 1000:.0f} km.")

# Sites come from a file or from a GeoDataFrame in any CRS.
places = gpd.read_file(Path(__file__).resolve().parents[1] / "data" / "city.geojson")
towns = places[places["population"] >= 30_000]
plan = hapgeo.plan(towns, scenario)
print(f"{plan} costs {plan.summary['cost_day']:,.0f} a day.")

# Layers are GeoDataFrames, and the sites keep your own columns.
print(plan.nodes.nsmallest(3, "margin_db")[["name", "population", "hap_id", "margin_db"]])
print("Most people under one HAP:", plan.nodes.groupby("hap_id")["population"].sum().max())

# The mesh is a networkx graph.
print("Most hops between two HAPs:", nx.diameter(plan.graph))

# The GeoPackage holds the whole plan, so anyone can verify it from the file alone.
path = hapgeo.write_geopackage(plan, out / "towns.gpkg", overwrite=True)
hapgeo.write_report(plan, out / "towns.html", columns=["population"], overwrite=True)
print("Violations as written:", hapgeo.check(path))

edited = hapgeo.read_plan(path)
edited.haps.geometry = edited.haps.translate(xoff=15_000)
print("After moving the HAPs 15 km east:", hapgeo.check(edited)[0])

# What cannot be done is an error that names the limit.
try:
    hapgeo.plan(towns, scenario.replace(solar_kwh=20))
except hapgeo.InfeasibleError as error:
    print("With little sun:", error)

# What if the receivers were bigger? A sweep plans each case, and resumes if it is run again.
results = hapgeo.sweep(towns, {"aperture_radius_m": [1, 2, 4]}, out / "apertures", scenario)
print(results[["aperture_radius_m", "status", "haps", "links", "cost_day"]].round())

smallest, _, largest = (out / "apertures" / name for name in results["plan"])
print(hapgeo.compare(smallest, largest))
