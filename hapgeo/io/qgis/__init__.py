"""QGIS styles and the QGIS project that a plan carries."""
