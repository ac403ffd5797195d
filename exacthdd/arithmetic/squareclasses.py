"""Sums of c·√r as dictionaries {r: c}, and their square classes. Nothing here factors.

Positive integers r and s share a square class when r·s is a square. Roots from different classes
are linearly independent over the rationals; docs/proofs.md has the argument.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from gmpy2 import gcd, is_square, isqrt, legendre, mpq, mpz, next_prime, primorial, remove

Terms: TypeAlias = dict[int, mpq]
"""Non-zero coefficients by positive radicand. The only square among the radicands is 1."""

_SMALL_PRIMES = primorial(1000)


def collected(pairs: Iterable[tuple[int, mpq]]) -> Terms:
    """The terms of a sum of (radicand, coefficient) pairs."""
    terms: Terms = {}
    for radicand, coefficient in pairs:
        if radicand != 1 and is_square(radicand):
            radicand, coefficient = 1, coefficient * isqrt(radicand)
        if radicand in terms:
            coefficient += terms.pop(radicand)
        if coefficient:
            terms[radicand] = coefficient
    return terms


def product(left: Terms, right: Terms) -> Terms:
    """The terms of a product."""
    return collected(
        ((r // (common := gcd(r, s))) * (s // common), a * b * common)
        for r, a in left.items()
        for s, b in right.items()
    )


def character(radicand: int, prime: int) -> int:
    """±1: multiplicative in the radicand, and 1 on squares. The prime is odd."""
    return int(legendre(radicand, prime) or legendre(remove(radicand, prime)[0], prime))


def merged(terms: Terms) -> Terms:
    """The same sum with one term for each square class.

    A bucket gives up the class of its first radicand, and a character splits the rest. Characters
    never separate a class, so they change only the cost: about n·log n tests instead of n².
    """
    result: Terms = {}
    buckets = [(list(terms), mpz(100))] if terms else []
    while buckets:
        (first, *others), prime = buckets.pop()
        prime = next_prime(prime)
        members = [first]
        parts = defaultdict(list)
        for radicand in others:
            if is_square(first * radicand):
                members.append(radicand)
            else:
                parts[character(radicand, prime)].append(radicand)
        buckets.extend((part, prime) for part in parts.values())
        if len(members) == 1:
            result[first] = terms[first]
            continue
        common = gcd(*members)  # gcd(k·a², k·b²) = k·gcd(a, b)² lies in the class too.
        if coefficient := sum(terms[r] * isqrt(r // common) for r in members):
            result[common] = coefficient
    return result


def separating_prime(radicand: int) -> int:
    """A prime whose character is −1 on a non-square. Infinitely many primes are such."""
    prime = mpz(3)
    while character(radicand, prime) == 1:
        prime = next_prime(prime)
    return int(prime)


def independent_roots(radicands: Iterable[int], stop: int) -> int:
    """The rank of the classes in the group of square classes, or `stop` if that is less."""
    rank = 0
    remaining = [r for r in radicands if not is_square(r)]
    while remaining and rank < stop:
        pivot = remaining.pop()
        prime = separating_prime(pivot)
        cleared = (
            r if character(r, prime) == 1 else r * pivot // gcd(r, pivot) ** 2 for r in remaining
        )
        remaining = [r for r in cleared if not is_square(r)]
        rank += 1
    return rank


def tidied(radicand: int, coefficient: mpq) -> tuple[mpq, mpz]:
    """The term (c, r) with the squares of primes below 1000 moved out of the root."""
    rest = mpz(radicand)
    while (repeated := gcd(once := gcd(rest, _SMALL_PRIMES), rest // once)) > 1:
        rest, times = remove(rest, repeated * repeated)
        coefficient *= repeated**times
    return coefficient, rest
