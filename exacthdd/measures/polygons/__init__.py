"""Exact level sets in the plane, for the depths whose level sets are polygons.

`sums` finds those of a weighted sum of distances to lines, through `forms`, `sectors`, `boundary`
and `corners` in that order. `halfplanes` and `layers` find those of Tukey and peeling depth.
"""
