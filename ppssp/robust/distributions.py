"""The distribution of a deviation ξ, in multiples of the stated deviation. A positive one is bad news."""

import ast
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ppssp.instances.errors import InputError, suggestion
from ppssp.instances.series import Floats
from ppssp.robust import DISTRIBUTIONS

Direct = Callable[[np.random.Generator, tuple[int, int]], Floats]
_REACH, _POINTS = 6.0, 1 << 15  # of the table of ξ by standard normal score
_LARGEST = 1e6
_LOG_SPREAD = math.log(2) / 1.6448536269514722  # which puts the 95% quantile at 1
_DIRECT: dict[str, Direct] = {
    "uniform": lambda rng, size: rng.uniform(-1, 1, size),
    "triangular": lambda rng, size: rng.triangular(-1, 0, 1, size),
    "normal": lambda rng, size: rng.normal(0, 1 / 3, size).clip(-1, 1),
    "two-point": lambda rng, size: np.where(rng.random(size) < 0.5, -1.0, 1.0),
    "adverse": lambda rng, size: rng.random(size),
}


@dataclass(frozen=True, eq=False)
class Marginal:
    name: str
    quantile: Callable[[Floats], Floats]
    direct: Direct | None = None  # a quicker way to independent draws

    @cached_property
    def _table(self) -> Floats:
        from scipy.special import ndtr

        table = np.asarray(self.quantile(ndtr(np.linspace(-_REACH, _REACH, _POINTS))), np.float64)
        if table.shape != (_POINTS,) or np.isnan(table).any():
            raise InputError(f"{self.name} has no quantiles; are its parameters in range?", "the distribution")
        return table.clip(-_LARGEST, _LARGEST)

    def at_scores(self, scores: Floats) -> Floats:
        """The draws that have the ranks of these standard normal ones."""
        return self._table.take((scores * ((_POINTS - 1) / (2 * _REACH)) + _POINTS / 2).astype(np.int64), mode="clip")

    def latent(self, correlation: float) -> float:
        """The correlation of normal scores that gives the draws this one (NORTA, Cario and Nelson 1997)."""
        from scipy.optimize import brentq
        from scipy.special import ndtri

        scores = ndtri((np.arange(400) + 0.5) / 400)

        def shortfall(latent: float) -> float:
            draws = self.at_scores(math.sqrt(latent) * scores[:, None] + math.sqrt(1 - latent) * scores)
            return float(draws.mean(axis=1).var() / draws.var() - correlation)

        settled = not 1e-6 < correlation < 1 - 1e-6 or not np.ptp(self.at_scores(scores))
        return correlation if settled else float(brentq(shortfall, 0, 1, xtol=1e-5))


def marginal_of(given: Any) -> Marginal:
    """One of our names, SciPy's name with its parameters as in `gamma(2, loc=-1)`, or a distribution from SciPy."""
    if isinstance(given, str):
        return Marginal(given, _quantile_of(given), _DIRECT.get(given))
    if not callable(quantile := getattr(given, "ppf", None) or getattr(given, "icdf", None)):
        raise InputError(f"should be a name or a distribution from SciPy, not {given!r}", "the distribution")
    name = str(getattr(given, "name", given))
    if hasattr(given, "dist"):
        name = f"{given.dist.name}({', '.join([*map(str, given.args), *(f'{k}={v}' for k, v in given.kwds.items())])})"
    return _tried(Marginal(name, quantile))


def observed_marginal(ratios: Floats, sign: float) -> Marginal:
    """Each observation is as likely as any other. `sign` is -1 where a low ratio is the bad news."""
    ordered = np.sort(sign * (ratios - 1))
    return Marginal("observed", lambda shares: ordered.take((shares * len(ordered)).astype(np.int64), mode="clip"))


def _tried(marginal: Marginal) -> Marginal:
    try:
        marginal.at_scores(np.zeros(1))
    except TypeError as error:
        raise InputError(f"{marginal.name} cannot be drawn from: {error}", "the distribution") from None
    return marginal


def _quantile_of(name: str) -> Callable[[Floats], Floats]:
    def quantile(shares: Floats) -> Floats:
        from scipy.special import betaincinv, ndtri

        ours: dict[str, Callable[[], Floats]] = {
            "uniform": lambda: 2 * shares - 1,
            "triangular": lambda: np.sign(shares - 0.5) * (1 - np.sqrt(2 * np.minimum(shares, 1 - shares))),
            "normal": lambda: (ndtri(shares) / 3).clip(-1, 1),
            "two-point": lambda: np.where(shares < 0.5, -1.0, 1.0),
            "adverse": lambda: shares,
            "lognormal": lambda: np.expm1(_LOG_SPREAD * ndtri(shares)),
            "pert": lambda: 1.5 * betaincinv(7 / 3, 11 / 3, shares) - 0.5,  # from -0.5 to 1, likeliest at 0
        }
        return ours[name]()

    return quantile if name in DISTRIBUTIONS else _tried(Marginal(name, _from_scipy(name).ppf)).quantile


def _from_scipy(text: str) -> Any:
    """Only a name and numbers are read; nothing is run."""
    from scipy import stats

    with suppress(SyntaxError, ValueError, TypeError, RecursionError):
        call = ast.parse(text.strip(), mode="eval").body
        if isinstance(call, ast.Call) and isinstance(call.func, ast.Name):
            family = getattr(stats, call.func.id, None)
            if isinstance(family, stats.rv_continuous | stats.rv_discrete):
                keywords = {str(each.arg): float(ast.literal_eval(each.value)) for each in call.keywords}
                return family(*(float(ast.literal_eval(each)) for each in call.args), **keywords)
    hint = f"; choose from {', '.join(DISTRIBUTIONS)}, or give SciPy's name and parameters, such as 'gamma(2, loc=-2)'"
    raise InputError(f"unknown distribution {text!r}{suggestion(text, DISTRIBUTIONS) * ('(' not in text) or hint}")
