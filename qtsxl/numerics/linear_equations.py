"""Far terms of linear recurrences, and solutions of linear differential equations, to full relative accuracy.

If Σ p[i]·y(n + i) = 0 for all n, then y(n) = Σ r[j]·y(j), where r is xⁿ reduced modulo p (Fiduccia, 1985).
With derivatives in place of shifts, y(t) comes from exp(xt) in the same way. Repeated roots need no care.
A growing solution that the start leaves out cancels in that sum, so digits are added until the result stands.
"""

from collections.abc import Callable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, getcontext, localcontext
from fractions import Fraction

from qtsxl.core.errors import QueueError
from qtsxl.numerics.polynomials import Polynomial, as_decimal, multiply

Residue = list[Decimal]


def term(p: Polynomial, first: Sequence[Fraction], n: int) -> float:
    """y(n), from y(0), y(1), …, as many as the degree of p."""

    def power(monic: Residue) -> Residue:
        result = [Decimal(1)]
        for bit in f"{n:b}":
            result = _reduced([Decimal(0)] * int(bit) + multiply(result, result), monic)
        return result

    return _settled(power, p, first, n.bit_length())


def solution(p: Polynomial, derivatives: Sequence[Fraction], t: Fraction) -> float:
    """y(t), from y(0), y′(0), …, as many as the degree of p."""
    degree = len(p) - 1
    # Fujiwara's bound on the roots, times t, as a power of 2.
    reach = max((_log2(c / p[-1]) / (degree - i) for i, c in enumerate(p[:-1]) if c), default=-1e9) + _log2(t) + 1
    halvings = max(int(reach) + 12, 0)

    def exponential(monic: Residue) -> Residue:
        step, piece = as_decimal(t) / 2**halvings, [Decimal(1)]
        total = [Decimal(1)] + [Decimal(0)] * (degree - 1)
        for k in range(1, degree + getcontext().prec // 3):
            piece = _reduced([Decimal(0)] + [c * step / k for c in piece], monic)
            for i, c in enumerate(piece):
                total[i] += c
        for _ in range(halvings):
            total = _reduced(multiply(total, total), monic)
        return total

    return _settled(exponential, p, derivatives, halvings)


def _log2(x: Fraction) -> int:
    """At least log₂|x|."""
    return x.numerator.bit_length() - x.denominator.bit_length() + 1


def _reduced(r: Residue, monic: Residue) -> Residue:
    while len(r) > len(monic):
        top = r.pop()
        for i in range(1, len(monic) + 1):
            r[-i] -= top * monic[-i]
    return r


def _settled(residue: Callable[[Residue], Residue], p: Polynomial, first: Sequence[Fraction], squarings: int) -> float:
    if not any(first):
        return 0.0
    digits, previous = 40 + squarings // 2, None
    while len(p) * (len(p) * squarings + digits // 3) * digits**2 < 3e10:  # about a second of arithmetic
        with localcontext(Context(prec=digits, Emax=MAX_EMAX, Emin=MIN_EMIN)):
            weights = residue([as_decimal(c / p[-1]) for c in p[:-1]])
            parts = [weight * as_decimal(y) for weight, y in zip(weights, first, strict=False)]
            value = sum(parts, Decimal(0))
            noise = sum(map(abs, parts), Decimal(0)).scaleb(-digits // 2)
            if previous is not None and max(noise, abs(value - previous)) <= abs(value).scaleb(-17) + Decimal("1e-330"):
                return float(value)
        digits, previous = 2 * digits, value
    raise QueueError("So far out, the parts of the solution cancel too closely to compute: ask about an earlier point.")
