"""The median of points with one parameter, as formulas between exact breakpoints."""
