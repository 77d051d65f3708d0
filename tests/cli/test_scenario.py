import json
from pathlib import Path

import pytest

from hapgeo import Scenario


def test_the_output_is_a_scenario_file_of_the_defaults(cli):
    Path("s.toml").write_text(cli("scenario").stdout)
    assert Scenario.from_toml("s.toml") == Scenario()


def test_set_overrides_the_file_and_flags_override_both(cli):
    Path("s.toml").write_text("margin_db = 1\ndrift_m = 1\nwavelengths = 1\nbudget = 500")
    arguments = "--wavelengths 3 --set wavelengths=2 --set drift-m=2 --set budget=none"
    values = json.loads(cli("scenario", *arguments.split(), "--scenario=s.toml", "--json").stdout)
    assert Scenario(**values) == Scenario(margin_db=1, drift_m=2, wavelengths=3)


def test_keys_that_work_as_a_pair_may_come_from_different_places(cli):
    Path("s.toml").write_text("panel_area_m2 = 90")
    result = cli("scenario", "--scenario", "s.toml", "--set", "panel_efficiency=0.2")
    assert {"panel_area_m2 = 90.0", "panel_efficiency = 0.2"} <= set(result.stdout.splitlines())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--set wavelenghts=40", "Did you mean 'wavelengths'?"),
        ("--set wavelengths", "--set wavelengths=VALUE"),
        ("--wavelengths 2.5", "wavelengths must be a whole number"),
        ("--solar-kwh nan", "solar_kwh must be a number"),
        ("--coverage 95", "coverage must be a number"),
        ("--coverage 0.9 --budget 100", "set only one"),
        ("--scenario missing.toml", "Cannot read missing.toml"),
    ],
)
def test_a_bad_setting_is_named(fails, arguments, message):
    assert message in fails("scenario", *arguments.split())
