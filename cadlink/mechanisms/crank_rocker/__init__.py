"""The type crank-rocker. Its record is in method.py."""
