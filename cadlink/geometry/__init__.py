"""Outlines, envelopes, clearance and stacking.

The work is done in the linkage's own frame, so that a placement far from the origin costs no digits.
"""
