"""Relays, links, routes and wavelengths."""
