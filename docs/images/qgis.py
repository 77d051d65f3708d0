"""Plan the sample city and draw it through its own QGIS project, to qgis.png.

Run it with a Python that has QGIS and Pillow, and with hapgeo on the PATH:

    /usr/bin/python3 -P docs/images/qgis.py [PLAN.gpkg PICTURE.png]

-P keeps this file from hiding the qgis package. The base map is left out, so nothing is fetched.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image
from qgis import core
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor, QFont

HERE = Path(__file__).resolve().parent
PANEL_MM, MAP_MM, HEIGHT_MM, DPI = 58, 192, 180, 130


def open_project(plan: Path) -> core.QgsProject:
    project = core.QgsProject.instance()
    if not project.read(f"geopackage:{plan.resolve()}?projectName=plan"):
        sys.exit(f"Cannot open the project in {plan}: {project.error()}")
    layers = project.mapLayers().items()
    project.removeMapLayers([key for key, layer in layers if not is_plan_geometry(layer)])
    project.layerTreeRoot().removeChildrenGroupWithoutLayers()
    return project


def is_plan_geometry(layer: core.QgsMapLayer) -> bool:
    return layer.providerType() == "ogr" and layer.isSpatial()


def add_map(layout: core.QgsLayout) -> core.QgsLayoutItemMap:
    view = core.QgsLayoutItemMap(layout)
    view.attemptSetSceneRect(QRectF(PANEL_MM, 0, MAP_MM, HEIGHT_MM))
    view.zoomToExtent(layout.project().viewSettings().defaultViewExtent())
    view.setBackgroundColor(QColor("#F4F4F2"))
    layout.addLayoutItem(view)
    return view


def add_legend(layout: core.QgsLayout, view: core.QgsLayoutItemMap) -> None:
    legend = core.QgsLayoutItemLegend(layout)
    legend.setLinkedMap(view)
    legend.setLegendFilterByMapEnabled(True)
    legend.setStyleFont(core.QgsLegendStyle.Subgroup, QFont("Arial", 10, QFont.Bold))
    legend.setStyleFont(core.QgsLegendStyle.SymbolLabel, QFont("Arial", 9))
    legend.attemptMove(core.QgsLayoutPoint(2, 1))
    layout.addLayoutItem(legend)


def add_scale_bar(layout: core.QgsLayout, view: core.QgsLayoutItemMap) -> None:
    bar = core.QgsLayoutItemScaleBar(layout)
    bar.setStyle("Line Ticks Up")
    bar.setLinkedMap(view)
    bar.applyDefaultSize(core.QgsUnitTypes.DistanceKilometers)
    bar.setNumberOfSegmentsLeft(0)
    bar.setTextFormat(core.QgsTextFormat.fromQFont(QFont("Arial", 9)))
    bar.attemptMove(core.QgsLayoutPoint(3, HEIGHT_MM - 15))
    layout.addLayoutItem(bar)


def draw(plan: Path, picture: Path) -> None:
    layout = core.QgsPrintLayout(open_project(plan))
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(PANEL_MM + MAP_MM, HEIGHT_MM))
    view = add_map(layout)
    add_legend(layout, view)
    add_scale_bar(layout, view)
    image = core.QgsLayoutExporter(layout).renderPageToImage(0, dpi=DPI)
    image.save(str(picture))
    with Image.open(picture) as full:
        small = full.convert("RGB").quantize(method=Image.Quantize.MEDIANCUT, kmeans=3)
    small.save(picture, optimize=True)


def main() -> None:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = core.QgsApplication([], False)
    application.initQgis()
    with tempfile.TemporaryDirectory() as folder:
        plan, picture = map(Path, sys.argv[1:] or [f"{folder}/plan.gpkg", HERE / "qgis.png"])
        if not sys.argv[1:]:
            sample = HERE.parents[1] / "data" / "city.geojson"
            subprocess.run(["hapgeo", "plan", sample, "--out", plan, "--no-map"], check=True)
        draw(plan, picture)
        application.exitQgis()


if __name__ == "__main__":
    main()
