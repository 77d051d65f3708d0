"""Geodesy, projections and footprint polygons. Internal."""
