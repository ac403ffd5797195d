"""Ways to damage JSON data."""

import re
from fractions import Fraction

from hypothesis import strategies as st

json_values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from(["0", "1/2", "-3", "x", "1/0", ""]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["sign", "hyperplane", "terms", "a"]), inner)
    ),
    max_leaves=8,
)


def corruptions(data):
    """Every copy with one entry changed, removed or doubled."""
    if isinstance(data, dict):
        for key, value in data.items():
            yield {k: v for k, v in data.items() if k != key}
            yield from (data | {key: changed} for changed in corruptions(value))
    elif isinstance(data, list):
        for i, item in enumerate(data):
            for middle in ([], [item, item], *([changed] for changed in corruptions(item))):
                yield data[:i] + middle + data[i + 1 :]
    elif isinstance(data, str) and re.fullmatch(r"-?\d+(/\d+)?", data):
        yield from (str(Fraction(data) + step) for step in (1, Fraction(1, 10**40)))
    elif isinstance(data, int | float):
        yield from (-data - (data == 0), data + 1)
    elif isinstance(data, str):
        yield {"count": "distinct", "hdd": "oja"}.get(data, data + "1")
    if data is not None:
        yield None
