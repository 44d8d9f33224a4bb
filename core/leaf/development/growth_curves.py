"""Six families of growth curve, and fitting them to measurements."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Floats
from ...errors import SpecError, unknown_name
from ..spec.development import CURVES, GrowthCurve

LEAST_DAYS = 4


def share_at(curve: GrowthCurve, times: Floats) -> Floats:
    """The size at these times, as a share of the size that the curve tends to."""
    return _share(curve.kind, times, curve.rate, curve.start if curve.kind == "janoschek" else curve.delay, curve.shape)


@dataclass(frozen=True)
class CurveFit:
    curve: GrowthCurve
    limit: float  # the size that it tends to
    error: float  # the root of the mean square
    score: float  # Akaike's criterion, corrected for few points; lower is better


def fit_curve(times: Floats, sizes: Floats, kind: str = "best") -> CurveFit:
    if kind == "best":
        return min((fit_curve(times, sizes, each) for each in CURVES), key=lambda fit: fit.score)
    if kind not in CURVES:
        raise SpecError(unknown_name("growth curve", kind, ["best", *CURVES]))
    span, largest = times.max(), sizes.max()
    t, y = times / span, sizes / largest
    halfway = float(np.clip(t[np.abs(y - (1 + y.min()) / 2).argmin()], 0.05, 0.9))
    # The limit, the log of the rate, the delay or the start, and the log of the shape.
    guess, low, high = [1.05, np.log(7), halfway], [0.2, -3, -5], [20.0, 6, 5]
    if kind == "brody":
        guess[1:] = [np.log(2), -0.05]
    elif kind == "janoschek":
        guess[1:], low[2], high[2] = [-np.log(1.2 * halfway), float(np.clip(y.min(), 0.01, 0.9))], 0, 1
    if kind in ("richards", "janoschek"):
        guess, low, high = [*guess, 0.3], [*low, -3.9], [*high, 2.99]

    def misses(values: Floats) -> Floats:
        return np.asarray(values[0] * _share(kind, t, np.exp(values[1]), values[2], np.exp(values[3:].sum())) - y)

    best = least_squares(misses, guess, bounds=(low, high), max_nfev=40, ftol=1e-6)
    limit, log_rate, third = best.x[:3]
    count = len(t)
    free = len(guess)
    own = {"start": third} if kind == "janoschek" else {"delay": third * span}
    curve = GrowthCurve(kind=kind, rate=np.exp(log_rate) / span, shape=np.exp(best.x[3:].sum()), **own)
    squared = 2 * best.cost / count
    score = count * np.log(squared + 1e-12) + 2 * free + 2 * free * (free + 1) / max(count - free - 1, 0.1)
    return CurveFit(curve, limit * largest, np.sqrt(squared) * largest, score)


def _share(kind: str, times: Floats, rate: float, third: float, shape: float) -> Floats:
    if kind == "janoschek":
        return np.asarray(1 - (1 - third) * np.exp(-(np.minimum(rate * times, 1e9) ** shape)))
    decay = np.exp(np.clip(-rate * (times - third), -60, 60))
    if kind == "gompertz":
        return np.asarray(np.exp(-decay))
    # The other four are Richards' curve, each with an exponent of its own.
    power = {"logistic": 1, "bertalanffy": -1 / 3, "brody": -1}.get(kind, shape)
    return np.asarray(np.maximum(1 + power * decay, 0) ** (-1 / power))
