"""Hypothesis strategies for the fixture families. They need the `hypothesis` extra."""

from exacthdd.fixtures.strategies import lattice_sets, point_sets

__all__ = ["lattice_sets", "point_sets"]
