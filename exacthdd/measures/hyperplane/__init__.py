"""Hyperplane distance depth: its value, batch, index, formulas and median."""
