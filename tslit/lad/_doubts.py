"""When a general ARMA fit should not be taken at face value."""

from .._base.polynomials import inverse_roots
from ..arima._doubts import circle_margin, nearly_cancel
from ._reciprocal import Reciprocal

SMALLEST_ROOT = 0.1  # for order one, a coefficient above 10

DOUBTS = {
    "on_unit_circle": (
        "A root is on or next to the unit circle, where two configurations meet, so the theory and "
        "the intervals do not apply. The order or the configuration may be wrong, or the series "
        "may need differencing or a trend."
    ),
    "infinite_coefficient": (
        "A root is at or near zero, so the ordinary coefficients are huge or infinite: read the "
        "reciprocal ones. Such a root mostly shifts the noise in time. Try a lower order."
    ),
    "cancelling_roots": (
        "An AR root and an MA root nearly cancel, so the coefficients are poorly determined. "
        "Try lowering both orders."
    ),
}


def root_flags(model: Reciprocal, n: int) -> dict[str, bool]:
    """Which of `DOUBTS` apply."""
    ar_lag, ar_lead, ma_lag, ma_lead = map(inverse_roots, model)
    # A root and its reciprocal do not cancel: heavy tails identify that all-pass factor.
    same_side = [(ar_lag, ma_lag), (ar_lead, ma_lead)]
    largest = max(map(abs, ar_lag + ar_lead + ma_lag + ma_lead), default=0)
    return {
        "on_unit_circle": largest > 1 - circle_margin(n),
        "infinite_coefficient": any(abs(root) < SMALLEST_ROOT for root in ar_lead + ma_lead),
        "cancelling_roots": any(
            nearly_cancel(pole, zero, n) for ar, ma in same_side for pole in ar for zero in ma
        ),
    }
