"""Six families of growth curve, and fitting them to measurements.

They are the six that "Leaf Shape Model and Growth Simulation" names in section 4.5, which gives the formula of the
logistic alone. The fit, and the choice among them, are our own.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from ...arrays import Floats
from ...errors import SpecError, unknown_name
from ..spec.development import CURVES, GrowthCurve


class _Unknown(NamedTuple):
    guess: float
    low: float
    high: float


LEAST_DAYS = 4
_RICHARDS_POWERS = {"logistic": 1, "bertalanffy": -1 / 3, "brody": -1}  # these are Richards' curve at a set shape
# These two keep the curves from overflowing.
_LARGEST_EXPONENT = 60
_LARGEST_BASE = 1e9

# A fit takes the last time and the largest size as its units.
_LIMIT = _Unknown(1.05, 0.2, 20.0)
_LOG_SHAPE = _Unknown(0.3, -3.9, 2.99)
_LOG_RATE_RANGE = (-3, 6)
_DELAY_RANGE = (-5, 5)
_HALFWAY_GUESS_RANGE = (0.05, 0.9)
_START_GUESS_RANGE = (0.01, 0.9)
_RATE_GUESS = 7
_BRODY_RATE_GUESS = 2
_BRODY_DELAY_GUESS = -0.05
_JANOSCHEK_TIME_GUESS = 1.2  # the inverse of its rate, in halfway times
_MOST_EVALUATIONS = 40
_TOLERANCE = 1e-6
_LEAST_SQUARED_ERROR = 1e-12  # so that a perfect fit has a score
_LEAST_SPARE_POINTS = 0.1  # so that a curve with too many unknowns scores badly, and not well


def share_at(curve: GrowthCurve, times: Floats) -> Floats:
    """The size at these times, as a share of the size that the curve tends to."""
    offset = curve.start if curve.kind == "janoschek" else curve.delay
    return _share(curve.kind, times, curve.rate, offset, curve.shape)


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
    span = times.max()
    largest = sizes.max()
    unit_times = times / span
    unit_sizes = sizes / largest

    def misses(values: Floats) -> Floats:
        limit, rate, offset, shape = _parameters(values)
        return np.asarray(limit * _share(kind, unit_times, rate, offset, shape) - unit_sizes)

    guess, low, high = np.transpose(_unknowns(kind, unit_times, unit_sizes))
    best = least_squares(misses, guess, bounds=(low, high), max_nfev=_MOST_EVALUATIONS, ftol=_TOLERANCE)
    limit, rate, offset, shape = _parameters(best.x)
    if kind == "janoschek":
        curve = GrowthCurve(kind=kind, rate=rate / span, shape=shape, start=offset)
    else:
        curve = GrowthCurve(kind=kind, rate=rate / span, shape=shape, delay=offset * span)
    squared_error = 2 * best.cost / len(times)
    score = _akaike_score(squared_error, len(times), len(guess))
    return CurveFit(curve, limit * largest, np.sqrt(squared_error) * largest, score)


def _share(kind: str, times: Floats, rate: float, offset: float, shape: float) -> Floats:
    """`offset` is the start of Janoschek's curve, and the delay of the others."""
    if kind == "janoschek":
        return np.asarray(1 - (1 - offset) * np.exp(-(np.minimum(rate * times, _LARGEST_BASE) ** shape)))
    decay = np.exp(np.clip(-rate * (times - offset), -_LARGEST_EXPONENT, _LARGEST_EXPONENT))
    if kind == "gompertz":
        return np.asarray(np.exp(-decay))
    power = _RICHARDS_POWERS.get(kind, shape)
    return np.asarray(np.maximum(1 + power * decay, 0) ** (-1 / power))


def _unknowns(kind: str, times: Floats, sizes: Floats) -> list[_Unknown]:
    """The limit, the log of the rate, the offset, and the log of the shape if the family has one."""
    half_size = (1 + sizes.min()) / 2
    halfway = float(np.clip(times[np.abs(sizes - half_size).argmin()], *_HALFWAY_GUESS_RANGE))
    if kind == "brody":
        log_rate = np.log(_BRODY_RATE_GUESS)
        offset = _Unknown(_BRODY_DELAY_GUESS, *_DELAY_RANGE)
    elif kind == "janoschek":
        log_rate = -np.log(_JANOSCHEK_TIME_GUESS * halfway)
        offset = _Unknown(float(np.clip(sizes.min(), *_START_GUESS_RANGE)), 0, 1)
    else:
        log_rate = np.log(_RATE_GUESS)
        offset = _Unknown(halfway, *_DELAY_RANGE)
    unknowns = [_LIMIT, _Unknown(log_rate, *_LOG_RATE_RANGE), offset]
    if kind in ("richards", "janoschek"):
        unknowns.append(_LOG_SHAPE)
    return unknowns


def _parameters(values: Floats) -> tuple[float, float, float, float]:
    """From the values of the unknowns: the limit, the rate, the offset and the shape."""
    limit, log_rate, offset, *log_shape = values
    shape = np.exp(log_shape[0]) if log_shape else 1.0
    return limit, np.exp(log_rate), offset, shape


def _akaike_score(squared_error: float, points: int, unknowns: int) -> float:
    correction = 2 * unknowns * (unknowns + 1) / max(points - unknowns - 1, _LEAST_SPARE_POINTS)
    score: float = points * np.log(squared_error + _LEAST_SQUARED_ERROR) + 2 * unknowns + correction
    return score
