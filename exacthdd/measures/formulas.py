"""The depth as SymPy expressions. SymPy is loaded on first use."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from gmpy2 import mpq

from exacthdd.arithmetic.linear import dot, independent
from exacthdd.arithmetic.rationals import homogeneous, sign
from exacthdd.arithmetic.sqrtsum import SqrtSum
from exacthdd.errors import InputError, require_integer
from exacthdd.geometry.arrangement import Arrangement, Cell
from exacthdd.geometry.hyperplanes import signed_sum, squared_norm
from exacthdd.geometry.partition import cell_bound
from exacthdd.geometry.pointset import Points, as_point_set
from exacthdd.measures.parameters import ParametricPoints, numeric_or_parametric
from exacthdd.measures.sections import Section

_TOO_LONG = "the formula has up to {} terms"


def variables(dim: int) -> tuple[Any, ...]:
    """The symbols of the formulas: x, y, z, or x1 … xd above three dimensions.

    >>> hdd.variables(2), hdd.variables(4)
    ((x, y), (x1, x2, x3, x4))
    """
    import sympy

    dim = require_integer("dim", dim, 1)
    names = "xyz"[:dim] if dim <= 3 else [f"x{j + 1}" for j in range(dim)]
    return tuple(map(sympy.Symbol, names))


def formula(points: Points) -> Any:
    """The depth as a sum of absolute values in `variables(d)`.

    Coordinates may be SymPy expressions in real parameters. The formula then holds wherever
    `formula_conditions` does.

    >>> hdd.formula([(0, 0), (4, 0), (0, 3)])
    Abs(x) + Abs(y) + Abs(3*x + 4*y - 12)/5
    """
    import sympy

    P = numeric_or_parametric(points)
    if isinstance(P, ParametricPoints):
        return P.depth(variables(P.dim))
    P._require_few("formula_terms", lambda n: n, _TOO_LONG)
    terms = []
    for key, weight in P._keys.items():
        size = sympy.Abs(_linear(key, variables(P.dim)), evaluate=False)
        terms.append(_root_times(mpq(weight, squared_norm(key)), squared_norm(key), size))
    return sympy.Add(*terms)


def formula_conditions(points: Points) -> Any:
    """The condition on real parameters under which no further subset is affinely dependent.

    Subsets that are dependent for all values are skipped by `formula`, and set no condition.

    >>> import sympy
    >>> t = sympy.Symbol("t")
    >>> hdd.formula_conditions([(0, 0), (4, 0), (t, 0), (0, 3)])
    Ne(t, 0) & Ne(t - 4, 0)
    """
    import sympy

    P = numeric_or_parametric(points)
    if isinstance(P, ParametricPoints):
        return P.conditions()
    P._require_hyperplanes()
    return sympy.true


def piecewise_formula(points: Points) -> Any:
    """The depth as a `Piecewise` with one linear form for each closed cell.

    >>> hdd.piecewise_formula([0, 3])
    Piecewise((3 - 2*x, -x >= 0), (3, (x >= 0) & (3 - x >= 0)), (2*x - 3, x - 3 >= 0))
    """
    import sympy

    P = as_point_set(points)
    P._require_few("formula_terms", lambda n: n * cell_bound(n, P.dim), _TOO_LONG)
    symbols, pieces = variables(P.dim), []
    for cell in sorted(Arrangement(P).cells(), key=lambda cell: cell.sign_vector):
        form = _form([*cell.gradient, cell.offset], symbols)
        walls = (sympy.Ge(_linear(key, symbols), 0, evaluate=False) for key in _walls(cell))
        pieces.append((form, sympy.And(*walls)))
    return sympy.Piecewise(*pieces, evaluate=False)


def line_formula(points: Points, origin: Any, direction: Any) -> Any:
    """The depth at origin + s·direction, as a `Piecewise` in the symbol s.

    >>> hdd.line_formula([(0, 0), (4, 0), (0, 3)], (0, 0), (1, 0))
    Piecewise((12/5 - 8*s/5, s <= 0), (2*s/5 + 12/5, s <= 4), (8*s/5 - 12/5, True))
    """
    import sympy

    P = as_point_set(points)
    origin, direction = P._query(origin, "the origin"), P._query(direction, "the direction")
    if not any(direction):
        raise InputError("the direction is zero")
    P._require_few("formula_terms", lambda n: n * (n + 1), _TOO_LONG)
    line, s = Section(P._keys, origin, direction), sympy.Symbol("s")
    (*along, size), start = homogeneous(direction), homogeneous(origin)
    ends = line.steps or [mpq(0)]
    inside = [ends[0] - 1, *((a + b) / 2 for a, b in pairwise(ends)), ends[-1] + 1]
    pieces = []
    for step, end in zip(inside, [*line.steps, None]):
        sides = [sign(dot(key, (*line.at(step), 1))) for key in P._keys]
        form = [
            signed_sum(P._keys, sides, along, size),
            signed_sum(P._keys, sides, start, start[-1]),
        ]
        pieces.append((_form(form, [s]), True if end is None else s <= _rational(end)))
    return sympy.Piecewise(*pieces, evaluate=False) if line.steps else pieces[0][0]


def _walls(cell: Cell) -> list[Sequence[int]]:
    """The inequalities of the cell's facets."""
    generators = cell._region.rays + cell._region.lines
    return [
        key
        for key in cell._inequalities
        if len(independent(g for g in generators if not dot(key, g))) == len(key) - 1
    ]


def _rational(value: mpq) -> Any:
    import sympy

    return sympy.Rational(int(value.numerator), int(value.denominator))


def _linear(key: Sequence[int], symbols: Sequence[Any]) -> Any:
    import sympy

    return sympy.Add(*(int(x) * symbol for x, symbol in zip(key, [*symbols, 1])))


def _form(coefficients: Iterable[SqrtSum], symbols: Sequence[Any]) -> Any:
    import sympy

    sums = (sympy.Add(*(_root_times(c, r) for c, r in value.terms)) for value in coefficients)
    return sympy.Add(*(value * symbol for value, symbol in zip(sums, [*symbols, 1])))


def _root_times(coefficient: mpq, radicand: int, *factors: Any) -> Any:
    """coefficient·√radicand·factors.

    NumPy has no root of an integer past 64 bits, so `lambdify` would fail on one. Such a root is
    written as that of 1 + a small fraction, which also spares SymPy its search for squares.
    """
    import sympy

    if radicand < 2**62:
        return sympy.Mul(_rational(coefficient), sympy.sqrt(int(radicand)), *factors)
    near = math.isqrt(int(radicand))
    square = sympy.Add(1, _rational(mpq(radicand, near * near) - 1), evaluate=False)
    return sympy.Mul(_rational(coefficient * near), sympy.sqrt(square), *factors)
