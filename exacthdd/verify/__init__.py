"""Check claims, search for counterexamples, write ground-truth fixtures and grade against them.

>>> from exacthdd import verify
>>> verify.check("median-in-hull").verdict
'refuted'
"""

from exacthdd.verify.cases import Case, fixture_schema, load_fixtures
from exacthdd.verify.claims import CLAIMS, check, check_all
from exacthdd.verify.conjectures import Claim, Verdict, Witness
from exacthdd.verify.families import FAMILIES, Family
from exacthdd.verify.generation import fixtures
from exacthdd.verify.grading import Report, Score, grade
from exacthdd.verify.rechecking import check_fixtures
from exacthdd.verify.searching import search
from exacthdd.verify.shrinking import shrink

__all__ = [
    "CLAIMS",
    "FAMILIES",
    "Case",
    "Claim",
    "Family",
    "Report",
    "Score",
    "Verdict",
    "Witness",
    "check",
    "check_all",
    "check_fixtures",
    "fixture_schema",
    "fixtures",
    "grade",
    "load_fixtures",
    "search",
    "shrink",
]
