"""Sums of distances to the points, or to the lines or other flats through them."""
