"""What every distribution offers. Public methods own shapes and domains; a family supplies mathematics."""

from collections.abc import Callable, Iterable
from functools import cached_property
from math import comb, inf, nan, sqrt
from typing import Any, ClassVar

import numpy as np

from qtsxl.distributions.parameters import Parameter, write
from qtsxl.distributions.special import in_blocks, mean_decay, sums_from

Rule = tuple[np.ndarray, np.ndarray]
UNDERFLOW = 1e-300
"""A probability at the end of the floating-point range."""


class Distribution:
    """An immutable, hashable law of one random number X.

    A function of x, t, p or s takes a number or an array, and returns the same shape.
    """

    family: ClassVar[str]
    """The name that starts its text."""
    title: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]]

    def __init__(self, *values: Any, **named: Any) -> None:
        names = [parameter.name for parameter in self.parameters]
        given = dict(zip(names, values, strict=False)) | named
        if set(given) != set(names) or len(values) + len(named) != len(names):
            raise TypeError(f"{type(self).__name__} takes {', '.join(names)}")
        vars(self).update({p.name: p.read(self.family, given[p.name]) for p in self.parameters})
        self._check()

    @property
    def arguments(self) -> tuple[Any, ...]:
        """The values of `parameters`."""
        return tuple(getattr(self, parameter.name) for parameter in self.parameters)

    @property
    def numbers(self) -> np.ndarray:
        """The numbers in its text, in order."""
        return np.concatenate([np.ravel(value) for value in self.arguments])

    @cached_property
    def text(self) -> str:
        return f"{self.family}({', '.join(f'{p.name}={write(getattr(self, p.name))}' for p in self.parameters)})"

    def __repr__(self) -> str:
        return self.text if len(self.text) <= 200 else f"{self.text[:150].rpartition(',')[0]}, …)"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.arguments

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A distribution cannot be changed.")

    # Shape

    @property
    def support(self) -> tuple[float, float]:
        """The least and greatest possible values."""
        return 0.0, inf

    @property
    def atoms(self) -> Rule | None:
        """A discrete family's rising values and their probabilities. An endless tail is cut at 1e-20."""
        return None

    @property
    def kinks(self) -> tuple[float, ...]:
        """Where a continuous family's density is not smooth, the finite ends of its support included."""
        return tuple(end for end in self.support if abs(end) < inf)

    @property
    def phases(self) -> int:
        """The order of `phase_type`, or 0."""
        return 0

    @property
    def phase_type(self) -> Rule | None:
        """(alpha, T) if the family is of phase type. Every phase can be reached, and alpha adds to 1."""
        return None

    @property
    def decay_rate(self) -> float:
        """The r beyond which E[exp(rX)] is infinite: 0 for a heavy tail, inf for a bounded one."""
        return inf

    # Moments. A parameter called mean, sd or scv hides the property.

    @cached_property
    def mean(self) -> float:
        return self._moment(1)

    @cached_property
    def var(self) -> float:
        return self._moment(2) - self.mean**2

    @cached_property
    def sd(self) -> float:
        return sqrt(self.var)

    @cached_property
    def scv(self) -> float:
        """var/mean²; inf where the variance is infinite, and 0 for any constant."""
        if self.var in (0, inf):
            return self.var
        return self.var / self.mean / self.mean if self.mean else inf

    @cached_property
    def skew(self) -> float:
        """NaN where the variance is 0 or infinite."""
        return self._skew() if 0 < self.var < inf else nan

    def moment(self, n: int) -> float:
        """E[Xⁿ] for a whole n ≥ 0; inf where it is infinite or overflows."""
        if n < 2:
            return self.mean if n else 1.0
        with np.errstate(all="ignore"):
            return float(self._moment(int(n)))

    def moment_below(self, k: int, t: Any) -> Any:
        """E[Xᵏ; X ≤ t]."""
        return _over(t, lambda t: self._moment_below(k, t))

    def moment_above(self, k: int, t: Any) -> Any:
        """E[Xᵏ; X > t]."""
        return _over(t, lambda t: self._moment_above(k, t))

    def limited_mean(self, t: Any) -> Any:
        """E[min(X, t)], which for a time is the integral of `sf` from 0 to t."""
        return _over(t, lambda t: np.where(t >= self.support[1], self.mean, self._limited_mean(t)))

    def excess(self, t: Any, k: int = 1) -> Any:
        """E[(X − t)ᵏ; X > t]. For k = 1 it is the integral of `sf` from t on."""
        if self.moment(k) == inf:
            return _over(t, lambda t: np.full_like(t, inf))
        return _over(t, lambda t: np.where(t >= self.support[1], 0.0, np.maximum(self._excess(t, k), 0.0)))

    # Probabilities

    def cdf(self, x: Any) -> Any:
        """P(X ≤ x)."""
        return _over(x, lambda x: self._within(x, self._cdf, 0.0, 1.0))

    def sf(self, x: Any) -> Any:
        """P(X > x), with its relative accuracy far into the tail."""
        return _over(x, lambda x: self._within(x, self._sf, 1.0, 0.0))

    def pdf(self, x: Any) -> Any:
        """The density; for a discrete family, P(X = x)."""
        low, high = self.support
        return _over(x, lambda x: np.where((x < low) | (x > high) | np.isinf(x), 0.0, self._pdf(self._clip(x))))

    def log_pdf(self, x: Any) -> Any:
        """The log of `pdf`, which for an outlier may be finite where the density underflows."""
        return _over(x, lambda x: np.where(x == self._clip(x), self._log_pdf(x), -inf))

    def quantile(self, p: Any) -> Any:
        """The least x in the support with cdf(x) ≥ p."""
        return _over(p, lambda p: self._invert(p, 1 - p))

    def isf(self, q: Any) -> Any:
        """quantile(1 − q), accurate for a tiny q."""
        return _over(q, lambda q: self._invert(1 - q, q))

    # Transforms

    def lst(self, s: Any) -> Any:
        """E[exp(−sX)], for real s and for complex s right of −`decay_rate`; inf where a real s diverges.

        A real s gets full relative accuracy, and a complex s an error near 1e-15.
        """
        return _over(s, lambda s: self._transform(s, self._lst, 1.0))

    def sf_lst(self, s: Any) -> Any:
        """(1 − lst(s))/s without cancellation: the Laplace transform of `sf`, and the mean at s = 0."""
        return _over(s, lambda s: self._transform(s, self._sf_lst, self.mean))

    # Integration

    def quadrature(
        self, rate: float = 0.0, count: int = 0, breaks: Iterable[float] = (), negligible: float = 1e-18
    ) -> Rule:
        """Rising nodes and positive weights for which Σ weight·f(node) is E[f(X)].

        f must be smooth except at `breaks`. The rule resolves exp(−rate·x), and the Poisson terms
        (rate·x)ⁿ·exp(−rate·x)/n! up to n = `count`. A tail of probability `negligible` becomes one node.
        """
        raise NotImplementedError

    def expect(self, f: Callable[[np.ndarray], Any], breaks: Iterable[float] = ()) -> Any:
        """E[f(X)], for an f that maps an array of values to an array whose first axis matches it."""
        nodes, weights = self.quadrature(breaks=breaks, negligible=1e-100)
        result = np.tensordot(weights, f(nodes), axes=1)
        return result if result.ndim else result.item()

    # Relatives

    def scaled(self, factor: float) -> "Distribution":
        """The distribution of factor·X, for a factor above 0."""
        return type(self)(*(value * factor**p.time for p, value in zip(self.parameters, self.arguments, strict=True)))

    def as_time(self) -> "Distribution":
        """What stands for this law as a length of time: itself, except that a normal is cut off at 0."""
        return self

    def sample(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """A block of independent draws."""
        return self.quantile(rng.random(size))

    # What a family supplies. Each takes and returns flat arrays, with floating-point warnings off.

    def _check(self) -> None:
        """Refuse parameters that are allowed singly but not together."""

    def _cdf(self, x: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _sf(self, x: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _pdf(self, x: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _log_pdf(self, x: np.ndarray) -> np.ndarray:
        return np.log(self.pdf(x))

    def _quantile(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        """p + q = 1, and the smaller of the two is exact."""
        raise NotImplementedError

    def _moment(self, n: int) -> float:
        nodes, weights = self._rule
        return weights @ nodes**n

    def _skew(self) -> float:
        return self.expect(lambda x: ((x - self.mean) / self.sd) ** 3)

    def _moment_below(self, k: int, t: np.ndarray) -> np.ndarray:
        return self._partial_sums(k, t, lambda terms: np.append(0.0, np.cumsum(terms)))

    def _moment_above(self, k: int, t: np.ndarray) -> np.ndarray:
        return self._partial_sums(k, t, sums_from)

    def _limited_mean(self, t: np.ndarray) -> np.ndarray:
        return self._moment_below(1, t) + t * self.sf(t)

    def _excess(self, t: np.ndarray, k: int) -> np.ndarray:
        return sum(
            (comb(k, j) * (-t) ** (k - j) * self._moment_above(j, t) for j in range(1, k + 1)),
            (-t) ** k * self.sf(t),
        )

    def _lst(self, s: np.ndarray) -> np.ndarray:
        nodes, weights = self._rule
        return in_blocks(lambda s: np.exp(np.outer(-s, nodes)) @ weights, s, len(nodes))

    def _sf_lst(self, s: np.ndarray) -> np.ndarray:
        nodes, weights = self._rule
        return in_blocks(lambda s: mean_decay(np.outer(s, nodes)) @ (weights * nodes), s, len(nodes))

    # Shared steps

    @cached_property
    def _key(self) -> tuple[Any, ...]:
        """Quicker to build than the text of a large sample."""
        return self.family, *(np.asarray(value).tobytes() for value in self.arguments)

    @cached_property
    def _rule(self) -> Rule:
        return self.quadrature(negligible=UNDERFLOW)

    def _partial_sums(self, k: int, t: np.ndarray, accumulate: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        def block(t: np.ndarray) -> np.ndarray:
            nodes, weights = self.quadrature(breaks=t, negligible=UNDERFLOW)
            return accumulate(weights * nodes**k)[np.searchsorted(nodes, t, side="right")]

        return in_blocks(block, t, 16)

    def _clip(self, x: np.ndarray) -> np.ndarray:
        low, high = self.support
        return np.clip(x, max(low, -1e308), min(high, 1e308))

    def _within(self, x: np.ndarray, f: Callable[[np.ndarray], np.ndarray], left: float, right: float) -> np.ndarray:
        low, high = self.support
        return np.where(x < low, left, np.where(x >= high, right, np.clip(f(self._clip(x)), 0.0, 1.0)))

    def _invert(self, p: np.ndarray, q: np.ndarray) -> np.ndarray:
        low, high = self.support
        x = np.where(p == 0, low, np.where(q == 0, high, nan))
        inside = (p > 0) & (q > 0)
        x[inside] = np.clip(self._quantile(p[inside], q[inside]), low, high)
        return x

    def _transform(self, s: np.ndarray, f: Callable[[np.ndarray], np.ndarray], at_zero: float) -> np.ndarray:
        result = np.where(s == 0, at_zero, np.where(s.imag == 0, inf, nan)).astype(s.dtype)
        finite = (s != 0) & ((s.real > -self.decay_rate) | (s.real == 0))
        if finite.any():
            result[finite] = f(s[finite])
        return result


def _over(points: Any, f: Callable[[np.ndarray], np.ndarray]) -> Any:
    array = np.asarray(points, dtype=complex if np.iscomplexobj(points) else float)
    with np.errstate(all="ignore"):
        result = f(array.ravel()).reshape(array.shape)
    return result if result.ndim else result.item()
