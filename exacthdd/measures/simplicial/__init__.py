"""Simplicial depth, and its median in the plane."""
