"""Hypothesis strategies for the fixture families. They need the `hypothesis` extra."""

import random
from collections.abc import Iterable

from exacthdd.errors import MissingExtraError, require_integer
from exacthdd.geometry.pointset import PointSet
from exacthdd.verify.families import families_for

try:
    from hypothesis import strategies as st
except ImportError:
    raise MissingExtraError.of("exacthdd.verify.strategies", "hypothesis") from None

__all__ = ["lattice_sets", "point_sets"]


def point_sets(dim: int = 2, families: Iterable[str] | None = None) -> st.SearchStrategy[PointSet]:
    """Members of the named families, or of all. They shrink by family and seed, not point by point.

    >>> from hypothesis import given
    >>> @given(point_sets(2, ["non-unique"]))
    ... def test(P):
    ...     assert not hdd.median(P).unique
    >>> test()
    """
    chosen = st.sampled_from(families_for(dim, families))
    return st.builds(
        lambda family, seed: family.draw(random.Random(seed), dim), chosen, st.integers(0, 2**32)
    )


def lattice_sets(dim: int = 2, max_size: int = 6, grid: int = 4) -> st.SearchStrategy[PointSet]:
    """Points of {0, …, grid − 1}**dim that define a hyperplane. They shrink point by point.

    >>> from hypothesis import find
    >>> find(lattice_sets(1), lambda P: not hdd.median(P).unique).points
    ((mpq(0,1),), (mpq(1,1),))
    """
    point = st.tuples(
        *[st.integers(0, require_integer("grid", grid, 2) - 1)] * require_integer("dim", dim, 1)
    )
    rows = st.lists(point, min_size=dim, max_size=require_integer("max_size", max_size, dim))
    return rows.map(PointSet).filter(lambda P: P.affine_dim >= dim - 1)
