"""Rows that put the lightpaths of a formulation on links, fibres and wavelengths."""
