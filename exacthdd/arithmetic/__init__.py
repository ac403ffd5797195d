"""The kinds of exact number, linear algebra on them, and sums of their square roots."""
