"""Data frames in a GeoPackage 1.3, through SQLite. Nothing here knows what a plan is.

GDAL's bindings are not used, because on the way through them bytes turn into their ``repr`` and
integers with gaps into floats. GDAL's validator checks the result in the tests.
"""
