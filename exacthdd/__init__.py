"""Hyperplane Distance Depth in exact arithmetic.

>>> import exacthdd as hdd
>>> triangle = [(0, 0), (4, 0), (0, 3)]
>>> hdd.depth(triangle, (1, 1)), hdd.median(triangle)
(SqrtSum(3), Median((0, 0), unique))

The names in `__all__` here, in `exacthdd.verify` and in `exacthdd.plot` are the public interface.
Each is imported on first use, so that a small problem loads little.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

_HOMES = {
    "arithmetic.quotient": "Quotient",
    "arithmetic.sqrtsum": "SqrtSum sqrt",
    "errors": "CertificateError DegenerateError HDDError InputError LimitError MissingExtraError",
    "geometry.arrangement": "Arrangement Cell Flat Vertex",
    "geometry.hyperplanes": "Hyperplane",
    "geometry.pointset": "PointSet",
    "io.tables": "read_points",
    "limits": "Limits",
    "measures.counts": "peeling_depth simplicial_depth tukey_depth",
    "measures.distance": "depth",
    "measures.estimates": "Depths depths",
    "measures.formulas": "formula formula_conditions line_formula piecewise_formula variables",
    "measures.index": "DepthIndex",
    "measures.order": "Ranking ranking",
    "measures.subgradients": "Subdifferential subdifferential",
    "measures.sums": "fermat_weber_depth flat_depth l1_depth l2_depth mahalanobis_depth oja_depth",
    "medians.certificates": "check_certificate",
    "medians.certified": "median oja_median",
    "medians.halving": "Approximation approximate_median",
    "medians.levels": "LevelSet level_set",
    "medians.others": "l1_median l2_median mahalanobis_median peeling_median tukey_median",
    "medians.results": "Median",
    "medians.smooth": "NearMedian fermat_weber_median flat_median",
    "medians.solver": "Effort",
}

if TYPE_CHECKING:
    from exacthdd.arithmetic.quotient import Quotient
    from exacthdd.arithmetic.sqrtsum import SqrtSum, sqrt
    from exacthdd.errors import (
        CertificateError,
        DegenerateError,
        HDDError,
        InputError,
        LimitError,
        MissingExtraError,
    )
    from exacthdd.geometry.arrangement import Arrangement, Cell, Flat, Vertex
    from exacthdd.geometry.hyperplanes import Hyperplane
    from exacthdd.geometry.pointset import PointSet
    from exacthdd.io.tables import read_points
    from exacthdd.limits import Limits
    from exacthdd.measures.counts import peeling_depth, simplicial_depth, tukey_depth
    from exacthdd.measures.distance import depth
    from exacthdd.measures.estimates import Depths, depths
    from exacthdd.measures.formulas import (
        formula,
        formula_conditions,
        line_formula,
        piecewise_formula,
        variables,
    )
    from exacthdd.measures.index import DepthIndex
    from exacthdd.measures.order import Ranking, ranking
    from exacthdd.measures.subgradients import Subdifferential, subdifferential
    from exacthdd.measures.sums import (
        fermat_weber_depth,
        flat_depth,
        l1_depth,
        l2_depth,
        mahalanobis_depth,
        oja_depth,
    )
    from exacthdd.medians.certificates import check_certificate
    from exacthdd.medians.certified import median, oja_median
    from exacthdd.medians.halving import Approximation, approximate_median
    from exacthdd.medians.levels import LevelSet, level_set
    from exacthdd.medians.others import (
        l1_median,
        l2_median,
        mahalanobis_median,
        peeling_median,
        tukey_median,
    )
    from exacthdd.medians.results import Median
    from exacthdd.medians.smooth import NearMedian, fermat_weber_median, flat_median
    from exacthdd.medians.solver import Effort

__all__ = [
    "Approximation",
    "Arrangement",
    "Cell",
    "CertificateError",
    "DegenerateError",
    "DepthIndex",
    "Depths",
    "Effort",
    "Flat",
    "HDDError",
    "Hyperplane",
    "InputError",
    "LevelSet",
    "LimitError",
    "Limits",
    "Median",
    "MissingExtraError",
    "NearMedian",
    "PointSet",
    "Quotient",
    "Ranking",
    "SqrtSum",
    "Subdifferential",
    "Vertex",
    "approximate_median",
    "check_certificate",
    "depth",
    "depths",
    "fermat_weber_depth",
    "fermat_weber_median",
    "flat_depth",
    "flat_median",
    "formula",
    "formula_conditions",
    "l1_depth",
    "l1_median",
    "l2_depth",
    "l2_median",
    "level_set",
    "line_formula",
    "mahalanobis_depth",
    "mahalanobis_median",
    "median",
    "oja_depth",
    "oja_median",
    "peeling_depth",
    "peeling_median",
    "piecewise_formula",
    "ranking",
    "read_points",
    "simplicial_depth",
    "sqrt",
    "subdifferential",
    "tukey_depth",
    "tukey_median",
    "variables",
]


def __getattr__(name: str) -> Any:
    if name in ("plot", "verify"):
        return import_module(f"{__name__}.{name}")
    for module, names in _HOMES.items():
        if name in names.split():
            globals()[name] = value = getattr(import_module(f"{__name__}.{module}"), name)
            return value
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
