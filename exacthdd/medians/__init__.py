"""The certified solver, the paper's algorithms, median sets and certificates."""
