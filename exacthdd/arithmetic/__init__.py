"""Rationals, exact linear algebra and sums of square roots."""
