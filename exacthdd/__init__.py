"""Hyperplane Distance Depth in exact arithmetic.

>>> import exacthdd as hdd
>>> triangle = [(0, 0), (4, 0), (0, 3)]
>>> hdd.depth(triangle, (1, 1)), hdd.median(triangle)
(SqrtSum(3), Median((0, 0), unique))
"""
__version__ = "0.1.0"
from exacthdd.arithmetic.quotient import Quotient
from exacthdd.arithmetic.sqrtsum import SqrtSum, sqrt
from exacthdd.errors import *
from exacthdd.limits import Limits
from exacthdd.geometry.pointset import PointSet
from exacthdd.measures.distance import depth
from exacthdd.measures.estimates import depths
from exacthdd.measures.order import ranking
from exacthdd.measures.sums import *
from exacthdd.medians.certified import median, oja_median
from exacthdd.medians.certificates import check_certificate
