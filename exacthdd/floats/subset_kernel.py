"""The compiled pass over subsets: their rows, and the fold of those that miss a box.

Work goes LANES subsets at a time, in loops over the lanes that the compiler turns into SIMD code.
No fast-math flag is set. `bounds` has the model and the contract (R1), (R2). Below, k = d − 1 ≤ 7.

1. Differences. For coordinates high + low, δ = (high − high₀) + (low − low₀) takes three roundings
   and inherits U·L, where L = |low| + |low₀|. Its error is at most 2U·|δ| + 3U·L ≤ 4U·m, where
   m = |δ| + L.
2. Cofactors. Laplace expansion puts at most 2 + 3 + … + k roundings on each product of k entries.
   So the normal w has errors Eⱼ = (4k + k(k + 1)/2)·U·(the same expansion of the m, unsigned) plus
   TINY. Entries are at most 2, so TINY covers underflow and the 2**-1000 dropped by the frame.
   Where the frame has exact cofactors, Eⱼ = TINY, and w = 0 proves the subset dependent.
3. Scaling. Let ρ = ΣEⱼ / ‖w‖. A subset is *hard*, and left to exact arithmetic, unless
   ‖w‖ > 2**-400 and ρ ≤ hardness ≤ 2**-20. Otherwise the true norm is within a factor 1 ± ρ, so
   A = w·weight/‖w‖ has errors of at most (Eⱼ·weight/‖w‖ + ρ·|Aⱼ|) / (1 − ρ), and INFLATE covers the
   division. The weight, norm, inverse and products round by (1.5·d + 3)·U·|Aⱼ| in all. For volumes
   there is no division by the norm, and the same bound holds.
4. Offset. B = −A·high₀ adds (d + 1)·U·|A|·|high₀|, and evaluating A·y + B adds
   (d + 1)·U·(|A|·|y| + |B|). So with (4d + 6)·U·|Aⱼ| for all roundings in αⱼ, the choice
   β = α·|high₀| + TINY·(1 + weight/‖w‖) gives (R1) and (R2).
5. Fold. By (R2), a computed value at the centre c that exceeds
   Σ|Aⱼ|·rⱼ + Σαⱼ·(|cⱼ| + rⱼ) + β has the true sign on the whole closed box of radii r.
6. Sums. Each lane adds by Knuth's TwoSum, so only the sum of the corrections rounds. For at most
   2**20 steps that costs (2**20·U)²·Σ|Aⱼ|, which the spare 2U·|Aⱼ| of (R1) covers.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from exacthdd.floats.bounds import INFLATE, TINY, Doubles, Indices, U
from exacthdd.floats.compiler import kernel

LANES = 256
Members = NDArray[np.uint32]


@kernel
def _next_subsets(subset: Indices, points: int, count: int, members: Members) -> None:
    """Write `count` subsets in lexicographic order from `subset`, and advance it."""
    dim = len(subset)
    done = 0
    while done < count:
        run = min(count - done, points - subset[dim - 1])
        for i in range(dim):
            first, step, target = subset[i], i == dim - 1, members[i, done:]
            for t in range(run):
                target[t] = first + t * step
        done += run
        subset[dim - 1] += run
        if subset[dim - 1] == points:
            i = dim - 2
            while i > 0 and subset[i] == points - dim + i:
                i -= 1
            if i >= 0:
                subset[i] += 1
                for j in range(i + 1, dim):
                    subset[j] = subset[j - 1] + 1


@kernel
def _random_subsets(seed: int, points: int, count: int, members: Members) -> None:
    """Write `count` sorted subsets, drawn by a 64-bit linear congruential generator."""
    state = np.uint64(seed) * np.uint64(0x9E3779B97F4A7C15)
    state ^= state >> np.uint64(29)
    for t in range(count):
        for i in range(len(members)):
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            drawn = np.int64((state >> np.uint64(32)) * np.uint64(points - i) >> np.uint64(32))
            for j in range(i):  # It is the rank among the points not yet drawn.
                drawn += drawn >= members[j, t]
            for j in range(i):
                held = np.int64(members[j, t])
                members[j, t], drawn = min(held, drawn), max(held, drawn)
            members[i, t] = drawn


@kernel
def _gather(
    high: Doubles, low: Doubles, members: Members, count: int, near: Doubles, rest: Doubles
) -> None:
    for t in range(count):
        member = members[t]
        near[t], rest[t] = high[member], low[member]


@kernel
def _multiply_add(
    total: Doubles, kept: float, sign: float, left: Doubles, right: Doubles, count: int
) -> None:
    for t in range(count):
        total[t] = kept * total[t] + sign * left[t] * right[t]


@kernel
def _cofactors(
    high: Doubles,
    low: Doubles,
    members: Members,
    count: int,
    plan: Indices,
    base: Doubles,
    minors: Doubles,
    sizes: Doubles,
) -> None:
    """Steps 1 and 2. Slot 0 holds 1, the next slots the differences, and the rest minors."""
    dim = len(high)
    for j in range(dim):
        near, rest = base[j], base[dim + j]
        _gather(high[j], low[j], members[0], count, near, rest)
        for i in range(1, dim):
            value, size = minors[1 + (i - 1) * dim + j], sizes[1 + (i - 1) * dim + j]
            _gather(high[j], low[j], members[i], count, value, size)
            for t in range(count):
                delta = (value[t] - near[t]) + (size[t] - rest[t])
                value[t], size[t] = delta, abs(delta) + (abs(size[t]) + abs(rest[t]))
    for step in range(len(plan)):
        slot, entry, smaller = plan[step, 0], plan[step, 1], plan[step, 2]
        sign, kept = float(plan[step, 3]), float(plan[step, 4])
        _multiply_add(minors[slot], kept, sign, minors[entry], minors[smaller], count)
        _multiply_add(sizes[slot], kept, 1.0, sizes[entry], sizes[smaller], count)


@kernel
def _rows(
    minors: Doubles,
    sizes: Doubles,
    normal: Indices,
    base: Doubles,
    weight: Doubles,
    count: int,
    slack: float,
    hardness: float,
    volume: bool,
    rows: Doubles,
    work: Doubles,
) -> None:
    """Steps 3 and 4. A hard subset gets β = ∞; one that is proved dependent gets β = −1."""
    dim = len(normal)
    norm, ratio, offset, beta = work[0], work[1], rows[dim], rows[2 * dim + 1]
    for t in range(count):
        norm[t] = ratio[t] = offset[t] = 0.0
    for j in range(dim):
        value, size = minors[normal[j]], sizes[normal[j]]
        for t in range(count):
            norm[t] += value[t] * value[t]
            ratio[t] += slack * size[t] + TINY
    failure = np.inf if slack else -1.0
    for t in range(count):
        inverse = 1.0 / np.sqrt(norm[t])
        rho = ratio[t] * inverse
        easy = (norm[t] > 2.0**-800) & (rho <= hardness)
        scale = weight[t] * (1.0 if volume else inverse)
        norm[t] = scale if easy else 0.0
        ratio[t] = rho + (4 * dim + 6) * U if easy else 0.0
        beta[t] = TINY * (1.0 + scale) if easy else failure
    for j in range(dim):
        value, size, slope, alpha = minors[normal[j]], sizes[normal[j]], rows[j], rows[dim + 1 + j]
        sign = 1.0 - 2.0 * (j % 2)
        for t in range(count):
            slope[t] = sign * value[t] * norm[t]
            alpha[t] = ((slack * size[t] + TINY) * norm[t] + abs(slope[t]) * ratio[t]) * INFLATE
        for t in range(count):
            offset[t] -= slope[t] * base[j, t]
            beta[t] += alpha[t] * abs(base[j, t])


@kernel
def _fold(
    rows: Doubles, count: int, centre: Doubles, radius: Doubles, sums: Doubles, work: Doubles
) -> None:
    """Steps 5 and 6. Leaves each row's side of the box in work[0]: 0 where none is proved."""
    dim = len(centre)
    side, reach = work[0], work[1]
    for t in range(count):
        side[t], reach[t] = rows[dim, t], abs(rows[2 * dim + 1, t])
    for j in range(dim):
        middle, near, far = centre[j], radius[j], abs(centre[j]) + radius[j]
        for t in range(count):
            side[t] += rows[j, t] * middle
            reach[t] += abs(rows[j, t]) * near + rows[dim + 1 + j, t] * far
    for t in range(count):
        side[t] = np.copysign(1.0, side[t]) if abs(side[t]) > reach[t] * INFLATE else 0.0
    for j in range(dim):
        total, correction, error = sums[j], sums[dim + j], sums[2 * dim + j]
        for t in range(count):
            term = side[t] * rows[j, t]
            both = total[t] + term
            part = both - total[t]
            correction[t] += (total[t] - (both - part)) + (term - part)
            total[t] = both
        for t in range(count):
            error[t] += abs(side[t]) * rows[dim + 1 + j, t]


@kernel
def _keep(
    block: NDArray[Any], chosen: Members, count: int, whole: bool, kept: NDArray[Any], end: int
) -> None:
    """Append the chosen columns of a block, which are its first ones if `whole`."""
    for i in range(len(block)):
        source, target = block[i], kept[i, end:]
        if whole:
            for t in range(count):
                target[t] = source[t]
        else:
            for t in range(count):
                target[t] = source[chosen[t]]


@kernel
def stream(
    high: Doubles,
    low: Doubles,
    counts: Doubles,
    plan: Indices,
    normal: Indices,
    subset: Indices,
    seed: int,
    slack: float,
    hardness: float,
    volume: bool,
    centre: Doubles,
    radius: Doubles,
    kept_rows: Doubles,
    kept_members: Members,
    sums: Doubles,
) -> tuple[int, int, int]:
    """Go through as many subsets as `kept_rows` has columns; return (kept, dependent, hard).

    They follow `subset` in order, or are random if `seed` is positive. Rows that miss the box add
    to `sums`, lane by lane. With an infinite radius none does.
    """
    dim, total = high.shape[0], kept_rows.shape[1]
    slots = max(normal[0], normal[dim - 1]) + 1
    minors, sizes = np.ones((slots, LANES)), np.ones((slots, LANES))
    base, rows = np.ones((2 * dim, LANES)), np.ones((2 * dim + 2, LANES))
    work, weight = np.ones((2, LANES)), np.ones((1, LANES))[0]
    members = np.empty((dim, LANES), np.uint32)
    chosen = np.empty((1, LANES), np.uint32)[0]
    repeats = False
    for count in counts:
        repeats |= count != 1.0
    folding = radius.min() < np.inf
    kept = dependent = hard = 0
    for done in range(0, total, LANES):
        count = min(LANES, total - done)
        if seed > 0:
            _random_subsets(seed + done, len(counts), count, members)
        else:
            _next_subsets(subset, len(counts), count, members)
        if repeats:
            for i in range(dim):
                for t in range(count):
                    weight[t] = counts[members[i, t]] * (weight[t] if i else 1.0)
        _cofactors(high, low, members, count, plan, base, minors, sizes)
        _rows(minors, sizes, normal, base, weight, count, slack, hardness, volume, rows, work)
        if folding:
            _fold(rows, count, centre, radius, sums, work)
        side, beta = work[0], rows[2 * dim + 1]
        found = zeros = 0
        for t in range(count):
            zeros += beta[t] < 0.0
            hard += beta[t] == np.inf
        if folding or zeros:
            for t in range(count):
                chosen[np.uint64(found)] = t
                found += (not folding or side[t] == 0.0) & (beta[t] > 0.0)
        else:
            found = count
        _keep(rows, chosen, found, found == count, kept_rows, kept)
        _keep(members, chosen, found, found == count, kept_members, kept)
        dependent += zeros
        kept += found
    return kept, dependent, hard
