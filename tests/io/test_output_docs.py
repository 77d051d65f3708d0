"""docs/output.md names every layer, column and summary key, and no others."""

import re
from pathlib import Path

from hapgeo.schema import FORMAT_VERSION, LAYERS
from tests.io.tools import plan_of

PAGE = (Path(__file__).parents[2] / "docs" / "output.md").read_text(encoding="utf-8")
SECTIONS = dict(re.findall(r"^#+ ([^\n]*)\n(.*?)(?=^#|\Z)", PAGE, re.MULTILINE | re.DOTALL))


def names_in(section):
    first_cells = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    return sorted(re.findall(r"`(\w+)`", " ".join(first_cells)))


def test_layers_and_columns():
    found = {title.strip("`"): names_in(text) for title, text in SECTIONS.items() if "`" in title}
    assert found == {name: sorted(columns) for name, columns in LAYERS.items()}


def test_summary_keys():
    assert names_in(SECTIONS["The summary"]) == sorted(plan_of("one site").summary)


def test_format_version():
    assert f"This is format {FORMAT_VERSION}." in SECTIONS["Format version"]
