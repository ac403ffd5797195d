"""Point sets, hyperplanes, polyhedra and arrangements."""
