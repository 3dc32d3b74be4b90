"""From a series and an order, or a range of orders, to the contents of a Fit."""

import math
from typing import Any

import numpy as np

from .._base.arguments import one_of, whole_number
from .._base.errors import InputError
from .._base.kernels import Array
from .._base.polynomials import LARGEST_ORDER
from .._base.process import predict
from .._base.series import Series
from .._results.fit import Contents
from ._doubts import root_doubts
from ._information import observed_covariance
from ._likelihood import Likelihood, Peak
from ._search import SEARCHES, Search

METHOD_NAMES = {"ml": "exact maximum likelihood", "css": "CSS", "qn": "minimum Q_n"}


def checked_order(order: Any, letters: str) -> tuple[int, ...]:
    """`order` as one whole number for each of `letters`."""
    if isinstance(order, np.ndarray):
        order = order.tolist()
    if not isinstance(order, tuple | list) or len(order) != len(letters):
        raise InputError(f"order must be ({', '.join(letters)}) or None, not {order!r}.")
    return tuple(
        whole_number(f"The order {letter}", lags, most=LARGEST_ORDER)
        for letter, lags in zip(letters, order, strict=True)
    )


def estimate_arma(
    series: Series,
    x: Array,
    order: tuple[int, ...] | None,
    *,
    max_order: int,
    mean: bool,
    method: str,
    search: str,
    spent: int = 0,
) -> Contents:
    """Fit ARMA `order` = (p, q) to `x`, which is `series` less a trend of `spent` parameters."""
    finder = Search(Likelihood(x, mean=mean, method=method), one_of("search", search, SEARCHES))
    contents = Contents(series, attrs={"method": method, "search": search, "notes": ""})

    def needed(p: int, q: int) -> int:
        return p + q + mean + spent + 2 + (0 if method == "ml" else p)

    p, q = order or (0, 0)
    if x.size < needed(p, q):
        raise InputError(
            f"y is too short: it has {x.size} values, and this model needs at least "
            f"{needed(p, q)}. Use a smaller model or a longer series."
        )
    if order is None:
        grid = np.ndindex(max_order + 1, max_order + 1)
        orders = [each for each in grid if needed(*each) <= x.size]
        peak, doubts = _select(finder, orders, contents)
    else:
        peak, doubts = finder.highest(p, q), []
    _report(finder.likelihood, finder.onto_unit_circle(peak), doubts, contents)
    return contents


def _select(finder: Search, orders: list[Any], contents: Contents) -> tuple[Peak, list[str]]:
    """Choose by BIC among the orders with sound roots, record the table, and give any doubts."""
    likelihood = finder.likelihood
    shape = tuple(max(lags) + 1 for lags in zip(*orders, strict=True))
    criterion, sigma2 = np.full(shape, math.nan), np.full(shape, math.nan)
    for p, q in orders:
        *_, ar, ma = finder.highest(p, q)
        sigma2[p, q], loglik = likelihood.variance_and_loglik(likelihood.at(ar, ma), p)
        criterion[p, q] = likelihood.criteria(loglik, p + q)["bic"]

    ranked = sorted(orders, key=criterion.__getitem__)
    passed_over = np.zeros(shape, dtype=bool)
    for chosen in ranked:  # white noise has no roots, so this always finds one
        if not root_doubts(finder.peaks[chosen].ar, finder.peaks[chosen].ma, likelihood.n):
            break
        passed_over[chosen] = True

    tables = {"criterion": criterion, "candidate_sigma2": sigma2, "passed_over": passed_over}
    contents.variables |= {name: (("p", "q"), table) for name, table in tables.items()}
    contents.coords |= {"p": np.arange(shape[0]), "q": np.arange(shape[1])}
    lowest, doubts = ranked[0], []
    note = f"Order chosen by BIC from p <= {shape[0] - 1} and q <= {shape[1] - 1}."
    if lowest != chosen:
        note += f" ARMA{lowest} scored lower, but has a boundary root or cancelling roots."
        # A unit root is a finding about the series, which a smaller order would only hide.
        if criterion[chosen] - criterion[lowest] > 10:
            doubts.append(
                f"ARMA{lowest} fits far better than the chosen order, but has a boundary root or "
                "cancelling roots. Fit it by name to see which."
            )
    contents.attrs["notes"] = note
    return finder.peaks[chosen], doubts


def _report(likelihood: Likelihood, peak: Peak, doubts: list[str], contents: Contents) -> None:
    """Record the estimates at `peak`, in the user's units, with `doubts` and its own."""
    n, p, scale = likelihood.n, peak.ar.size, likelihood.scale
    ar, ma = peak.ar, peak.ma
    at_peak = likelihood.at(ar, ma)
    sigma2, loglik = likelihood.variance_and_loglik(at_peak, p)
    scalars = {"sigma2": sigma2, "loglik": loglik, "converged": peak.converged}
    if likelihood.method == "ml":
        centered = at_peak.weights @ likelihood.data
        predictions, variances = predict(ar, ma, centered)
        residuals = scale * (centered - predictions) / np.sqrt(variances)
        scalars |= likelihood.criteria(loglik, peak.point.size)
    else:
        residuals = scale * likelihood.work[0]

    names = [f"ar{lag + 1}" for lag in range(p)] + [f"ma{lag + 1}" for lag in range(ma.size)]
    names += ["mean"] * likelihood.has_mean
    params = np.concatenate([ar, ma, likelihood.center - scale * at_peak.weights[1:]])
    covariance = observed_covariance(likelihood, peak, at_peak)
    covariance[peak.point.size :] *= scale
    covariance[:, peak.point.size :] *= scale
    stderr = np.sqrt(covariance.diagonal())

    doubts = doubts + root_doubts(ar, ma, n)
    if sigma2 < 1e-20 * scale**2:
        doubts.append(
            "The model fits y exactly, so the likelihood and standard errors mean nothing."
        )
    if not peak.converged:
        doubts.append("The optimiser did not converge. Try a lower order.")
    if np.isnan(stderr).any():
        doubts.append("The likelihood is not curved like a peak here: the standard errors are NaN.")

    contents.variables |= {
        "params": (("param",), params),
        "stderr": (("param",), stderr),
        "covariance": (("param", "other_param"), covariance),
        "residuals": (("time",), residuals),
        **{name: ((), value) for name, value in scalars.items()},
    }
    contents.coords |= dict.fromkeys(("param", "other_param"), np.array(names, dtype=str))
    contents.attrs |= {"order": np.array([p, ma.size]), "warnings": "\n".join(doubts)}
