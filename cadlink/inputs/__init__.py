"""Readers of specs, DXF regions and tables."""
