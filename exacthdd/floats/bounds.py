"""The model of floating-point arithmetic, and the contract of a row.

Arithmetic is IEEE 754 binary64, rounded to nearest. An operation has relative error at most U,
and a product or quotient may also lose 2**-1075 to underflow. Bounds are derived to first order in
U and then multiplied by INFLATE. That covers the higher orders and the rounding in the bounds
themselves, which are sums of fewer than 2**36 non-negative terms.

A *row* stands for one term |a·y + b| of the depth, in the coordinates y of a `Frame`. It is a
column (A, B, α, β) of 2d + 2 doubles. For one of the two orientations of (a, b):

  (R1)  |Aⱼ − aⱼ| + 2U·|Aⱼ| ≤ αⱼ.
  (R2)  For every double vector y, the value of A·y + B, whether exact or computed in any order,
        with or without fused multiply-add, is within α·|y| + β − TINY/2 of a·y + b.

The spare TINY/2 absorbs underflow in the later uses of the row.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Doubles: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]

U = 2.0**-53
INFLATE = 1 + 2.0**-16
TINY = 2.0**-900
