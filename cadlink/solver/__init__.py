"""From requirements to dimensions and poses."""
