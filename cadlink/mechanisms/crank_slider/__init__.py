"""The type crank-slider. Its record is in method.py."""
