"""Hyperplane distance depth: its value, batch, index, formulas, median and levels."""
