"""The plan as the verifier sees it: its sound rows, and the figures that several topics need."""

import numpy as np

from hapgeo.geo.geodesy import components, distance_m
from hapgeo.physics.cost import network_cost_day
from hapgeo.physics.energy import solar_budget_kwh
from hapgeo.physics.link import link_ber
from hapgeo.scenario import Scenario
from hapgeo.verify.arrays import pick, totals
from hapgeo.verify.table import Table


class Survey:
    """Tables, and arrays recomputed from them. HAPs and links are known by their rows."""

    def __init__(self, tables: dict[str, Table], scenario: Scenario) -> None:
        self.scenario = scenario
        self.haps, self.beams, self.nodes = tables["haps"], tables["beams"], tables["nodes"]
        self.coverage, self.links = tables["coverage"], tables["links"]
        self.lightpaths, self.backups = tables["lightpaths"], tables["backups"]
        self.demands, self.gateways = tables["demands"], tables["gateways"]
        self.feeders, self.flows = tables["feeders"], tables["gateway_flows"]
        self.no_fly, self.existing = tables["no_fly"], tables["existing"]

        count = len(self.haps)
        self.stations = self.haps["point"]
        self.served = self.nodes["@hap_id"] >= 0
        self.node_count = totals(self.nodes["@hap_id"][self.served], count)
        self.beam_count = totals(self.beams["@hap_id"], count)
        self.serving = self.beam_count > 0

        self.ends = np.column_stack([self.links["@hap_a"], self.links["@hap_b"]])
        self.link_count = totals(self.ends.ravel(), count)
        self.length_m = distance_m(*self.stations[self.ends.T])
        self.link_ber = link_ber(self.length_m, scenario)
        self.network = components(count, self.ends)
        self.node_network = pick(self.network, self.nodes["@hap_id"], -1)

        self.cost_day = network_cost_day(count, len(self.beams), len(self.links), scenario)
        self.solar_kwh = solar_budget_kwh(self.stations[:, 1] if count else 0.0, scenario)

    def hap(self, row: int) -> str:
        """Return the name of a HAP."""
        return self.haps.label(row)

    def height_m(self, sites: Table) -> np.ndarray:
        """Return how far each node or gateway lies below the HAPs."""
        if "site_elevation_m" in sites:
            return self.scenario.altitude_m - sites["site_elevation_m"]
        return np.full(len(sites), self.scenario.altitude_m - self.scenario.ground_elevation_m)

    @property
    def served_share(self) -> float:
        """The share of the nodes, or of their weight, that has a HAP."""
        weighted = "site_weight" in self.nodes
        weights = self.nodes["site_weight"] if weighted else np.ones(len(self.nodes))
        return float(weights[self.served].sum() / weights.sum()) if weights.any() else 1.0
