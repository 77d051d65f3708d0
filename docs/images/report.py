"""Make report.png: the top of the sample city's report, as it looks with no network.

    python docs/images/report.py

It needs Chromium on PATH, Playwright and Pillow.
"""

import io
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import hapgeo

HERE = Path(__file__).resolve().parent
WIDTH = 1100


def screenshot(report: Path) -> Image.Image:
    """Return the page from its top down to the map's legend."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": WIDTH, "height": 860}, offline=True)
        page.goto(report.as_uri())
        legend = page.locator("#legend").bounding_box()
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": legend["y"] + legend["height"] + 6}
        return Image.open(io.BytesIO(page.screenshot(clip=clip, full_page=True)))


def main() -> None:
    plan = hapgeo.plan(HERE.parents[1] / "data" / "city.geojson")
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "plan.html"
        hapgeo.write_report(plan, report, tiles="none", title="The towns and villages round Paris")
        picture = screenshot(report)
    picture.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=5).save(
        HERE / "report.png", optimize=True
    )


if __name__ == "__main__":
    main()
