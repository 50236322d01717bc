"""Regions from DXF files."""
