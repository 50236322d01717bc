"""The type slider-rocker. Its record is in method.py."""
