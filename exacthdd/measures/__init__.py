"""One home for each depth, and the registry that lists them."""
