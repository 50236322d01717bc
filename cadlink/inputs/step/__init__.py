"""Solid housings from STEP files."""
