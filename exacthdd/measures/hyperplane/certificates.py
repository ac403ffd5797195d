"""Writing certificates, and checking them against a point set. docs/formats.md has the format."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Literal

from exacthdd import checker
from exacthdd.arithmetic.scalars import Point, Vector, ratio
from exacthdd.errors import CertificateError
from exacthdd.geometry.hyperplanes import Weighting
from exacthdd.geometry.pointset import Points, prepared
from exacthdd.geometry.prepared import Prepared
from exacthdd.limits import Limits
from exacthdd.progress import tracked


def certificate_of(
    P: Prepared, weighting: Weighting, point: Point, sides: dict[Vector, int]
) -> dict[str, Any]:
    """The certificate for a median, given the multipliers of the hyperplanes through it."""
    planes = [([str(ratio(x)) for x in key], side) for key, side in sorted(sides.items())]
    return {
        "format": checker.FORMAT,
        "measure": "oja" if weighting == "volume" else "hdd",
        "policies": {"floats": P.floats, "coincident": P.coincident, "degenerate": P.degenerate},
        "points": [list(map(str, row)) for row in P.points],
        "point": list(map(str, point)),
        "basis": [plane for plane, side in planes if not side],
        "signs": [{"hyperplane": plane, "sign": side} for plane, side in planes if side],
    }


def check_certificate(
    points: Points,
    certificate: Mapping[str, Any] | str,
    *,
    measure: Literal["hdd", "oja"] | None = None,
) -> bool:
    """True if the certificate proves its point a median of these points; otherwise it raises.

    The certificate is JSON data or its text. It proves no more: not uniqueness, nor the rest of
    the median set. The check shares no code with the solver. A certificate names its measure; pass
    `measure` to accept only that one.

    >>> P = [(0, 0), (4, 0), (0, 3)]
    >>> hdd.check_certificate(P, hdd.median(P).certificate)
    True
    """
    P = prepared(points)
    checked_claim(certificate, P.limits, P, measure)
    return True


def checked_claim(
    certificate: Any, limits: Limits, P: Prepared | None = None, measure: str | None = None
) -> checker.Claim:
    """The claim of a certificate, once it is proved. With P, it must be about those points."""
    try:
        claim = checker.parse(certificate)
        if measure not in (None, claim.measure):
            raise CertificateError(f"the certificate is for the measure {claim.measure}")
        if P is not None:
            if sorted(claim.points) != sorted(tuple(map(_fraction, row)) for row in P.points):
                raise CertificateError("the certificate is for other points")
            if claim.measure == "hdd" and claim.coincident != P.coincident:
                raise CertificateError(
                    f'the certificate is for coincident="{claim.coincident}", not "{P.coincident}"'
                )
        limits.require("dimension", len(claim.point), "a point has {} coordinates")
        limits.require("checked_subsets", claim.subsets, "the check goes through {} subsets")
        checker.prove(claim, lambda items, total: tracked(items, total, "certificate"))
    except checker.Rejected as error:
        raise CertificateError(str(error)) from None
    return claim


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))
