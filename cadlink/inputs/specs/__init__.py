"""Specs: their keys, and reading and writing them."""
