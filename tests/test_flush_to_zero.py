"""Another library may switch the processor to flush tiny doubles to zero."""

import ctypes
import platform
import sys
from fractions import Fraction

import numpy as np
import pytest

import exacthdd as hdd
from exacthdd.floats.bounds import model_holds
from tests import oracle

pytestmark = pytest.mark.skipif(
    (platform.machine(), platform.libc_ver()[0]) != ("x86_64", "glibc"), reason="it sets MXCSR"
)
POINTS = np.random.default_rng(0).integers(99, size=(20, 2)).tolist()


def flushing(job):
    libm, saved = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()
    libm.fegetenv(saved)
    changed = type(saved)(*saved[:7], saved[7] | 0x8040)
    libm.fesetenv(changed)
    try:
        assert sys.float_info.min / 4 == 0 and not model_holds()
        return job()
    finally:
        libm.fesetenv(saved)


def test_bounds_still_hold_on_tiny_depths():
    tiny = [[Fraction(x, 10**307) for x in point] for point in POINTS[:6]]
    found = flushing(lambda: hdd.depths(tiny, threads=1))
    for point, value, error in zip(tiny, found.values, found.errors):
        assert abs(Fraction(oracle.depth(tiny, point)) - Fraction(value)) <= Fraction(error)


def test_exact_answers_stay_the_same():
    level = 2 * hdd.median(POINTS[:7]).depth
    for job in (
        lambda: hdd.median(POINTS, threads=1),
        lambda: hdd.ranking(POINTS, measure="tukey", threads=1),
        lambda: [tuple(map(float, q)) for q in hdd.level_set(POINTS[:7], level).corners],
    ):
        assert flushing(job) == job()
