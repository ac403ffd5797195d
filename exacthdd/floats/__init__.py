"""Floating-point filters. Each returns a proved bound; the layers above decide what is left."""
