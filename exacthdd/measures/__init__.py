"""The depth, its index and its formulas; the other depths."""
