"""Brownian motion with drift, reflected at 0."""

import math
from typing import NamedTuple

import scipy

_ROOT_2, _ROOT_2PI = math.sqrt(2), math.sqrt(2 * math.pi)


class Reflected(NamedTuple):
    """Its position at time t. Huge factors meet tiny normal tails only inside Mills's ratio."""

    start: float
    drift: float
    variance: float  # per unit time
    t: float

    @property
    def centre(self) -> float:
        """The mean, were there no reflection."""
        return self.start + self.drift * self.t

    @property
    def spread(self) -> float:
        return math.sqrt(self.variance) * math.sqrt(self.t)

    def cdf(self, x: float) -> float:
        if not self.spread:
            return float(x >= self.centre)
        return _normal_cdf((x - self.centre) / self.spread) - self._image(x) if x else 0.0

    def pdf(self, x: float) -> float:
        if not self.spread:
            return math.inf if x == max(self.centre, 0) else 0.0
        both = _normal_pdf((x - self.centre) / self.spread) + self._image_density(x)
        return both / self.spread - 2 * self.drift / self.variance * self._image(x)

    def mean(self) -> float:
        """The integral of 1 − cdf, term by term."""
        if not self.spread:
            return max(self.centre, 0)
        a, b = self.centre / self.spread, 2 * self.drift * self.t / self.spread
        if abs(b) < 1e-3:  # a difference quotient of Mills's ratio, by Gauss's two-point rule on its slope
            points = (a - b * (1 + side / math.sqrt(3)) / 2 for side in (-1, 1))
            image = _normal_pdf(a) * sum(1 - u * _mills(u) for u in points) / 2
        elif a > b:
            image = (_normal_pdf(a) * _mills(a - b) - _normal_cdf(-a)) / b
        else:
            image = (math.exp(-2 * self.drift * self.start / self.variance) * _normal_cdf(b - a) - _normal_cdf(-a)) / b
        return self.centre * _normal_cdf(a) + self.spread * (_normal_pdf(a) + image)

    def _image(self, x: float) -> float:
        """exp(2·drift·x/variance) times the normal tail beyond (x + centre)/spread."""
        z = (x + self.centre) / self.spread
        if z > 0:
            return self._image_density(x) * _mills(z)
        return math.exp(2 * self.drift * x / self.variance) * _normal_cdf(-z)

    def _image_density(self, x: float) -> float:
        damping = math.exp(-2 * (x / self.spread) * (self.start / self.spread))
        return _normal_pdf((x - self.centre) / self.spread) * damping


def _normal_cdf(z: float) -> float:
    return math.erfc(-z / _ROOT_2) / 2


def _normal_pdf(z: float) -> float:
    return math.exp(-z * z / 2) / _ROOT_2PI


def _mills(z: float) -> float:
    """The normal tail beyond z over the density at z."""
    return float(scipy.special.erfcx(z / _ROOT_2)) * _ROOT_2PI / 2
