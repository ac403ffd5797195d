"""Rational functions of parameters as a kind of number, and where their signs change."""
