"""`check_assumptions` and `plot_assumptions`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .._base.arguments import finite_number
from .._base.errors import InputError
from .._base.series import Series, SeriesLike, as_series
from . import statistics
from .statistics import Finding

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

# For each assumption: its test, the fit that does without it, and that fit's notebook.
_ROWS = {
    "trend": ("cosine F", "fit_trend_arma", "shao_yang"),
    "changing_variance": ("Brown-Forsythe F", "fit_modulated_ar", "chandler"),
    "heavy_tails": ("kurtosis", "fit_lad_arma", "wu"),
    "long_memory": ("local Whittle d", "fit_long_memory", "gupta_hidalgo"),
}
_MIMICS = {
    ("trend", "long_memory"): (
        "Both trend and long memory are flagged. They mimic each other, so there may be only one. "
        "Fit both, and ask whether anything could cause a trend."
    ),
    ("changing_variance", "heavy_tails"): (
        "Both changing variance and heavy tails are flagged. They mimic each other, so there may "
        "be only one. Large values that come in runs point to changing variance."
    ),
}
_SHORTEST, _SHORT = 40, 200


def check_assumptions(y: SeriesLike, *, significance: float = 0.05) -> xr.Dataset:
    """Test which of four textbook assumptions a series breaks, and say where to go next.

    The null hypothesis of each test is Shao and Yang's equation (1) with a constant mean::

        y[t] = mean + x[t],   x a stationary ARMA series with normal noise of constant variance

    ================= ==========================================================================
    assumption        statistic
    ================= ==========================================================================
    trend             F for the four slowest cosines, against a long-run variance from the next
    changing_variance Brown and Forsythe's F, on stretches of an autoregression's residuals
    heavy_tails       the kurtosis of those residuals, scaled stretch by stretch; 3 if normal
    long_memory       the local Whittle estimate of d, from the lowest n**0.475 frequencies
    ================= ==========================================================================

    Parameters
    ----------
    y : list, array, pandas.Series or xarray.DataArray
        At least 40 equally spaced values, oldest first, without gaps.
    significance : float
        A p-value below this is flagged.

    Returns
    -------
    xarray.Dataset
        ``statistic``, ``pvalue``, ``flagged``, ``test``, and the ``call`` and ``notebook`` to go
        to, on ``assumption``. ``attrs["notes"]`` has cautions, one to a line: above all, when two
        flags could have one cause.

    Raises
    ------
    InputError
        If the series cannot be used.

    Examples
    --------
    >>> import tslit
    >>> checks = tslit.check_assumptions(tslit.simulate_long_memory(1000, d=0.35, rng=0))
    >>> row = checks.sel(assumption="long_memory")
    >>> row["flagged"].item(), row["call"].item()
    (True, 'tslit.fit_long_memory(y)')
    """
    import xarray as xr

    series, significance = as_series(y), _checked_significance(significance)
    findings = _findings(series)
    flagged = {name: bool(each.pvalue < significance) for name, each in findings.items()}
    notes = [note for pair, note in _MIMICS.items() if all(map(flagged.get, pair))]
    if findings["long_memory"].statistic > 0.75:
        notes.append("With d so large, the series may need differencing: see select_arima.")
    if series.values.size < _SHORT:
        notes.append(
            "In so short a series the tests are weak, and persistence alone can raise a flag."
        )

    tests, functions, notebooks = zip(*_ROWS.values(), strict=True)
    columns = {
        "statistic": [float(each.statistic) for each in findings.values()],
        "pvalue": [float(each.pvalue) for each in findings.values()],
        "flagged": list(flagged.values()),
        "test": list(tests),
        "call": [f"tslit.{function}(y)" for function in functions],
        "notebook": [f"{notebook}.ipynb" for notebook in notebooks],
    }
    return xr.Dataset(
        {name: ("assumption", column) for name, column in columns.items()},
        {"assumption": list(_ROWS)},
        {"significance": significance, "nobs": series.values.size, "notes": "\n".join(notes)},
    )


def plot_assumptions(y: SeriesLike, *, significance: float = 0.05) -> Figure:
    """Draw what each test of `check_assumptions` saw, in four panels.

    Parameters
    ----------
    y, significance
        As for `check_assumptions`.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import tslit
    >>> len(tslit.plot_assumptions(tslit.load_dataset("nile_minima")).axes)
    4
    """
    from .plots import draw

    series = as_series(y)
    return draw(series, _findings(series), _checked_significance(significance))


def _checked_significance(significance: float) -> float:
    if not 0 < finite_number("significance", significance) < 1:
        raise InputError(
            f"significance must lie between 0 and 1, such as 0.05, not {significance}."
        )
    return float(significance)


def _findings(series: Series) -> dict[str, Finding]:
    """Their curves are of the series in units of its standard deviation."""
    if series.values.size < _SHORTEST:
        raise InputError(
            f"y is too short: it has {series.values.size} values, and the checks need {_SHORTEST}."
        )
    x = (series.values - series.values.mean()) / series.values.std()
    residuals = statistics.autoregression_residuals(x)
    return {
        "trend": statistics.trend(x),
        "changing_variance": statistics.changing_variance(residuals),
        "heavy_tails": statistics.heavy_tails(residuals),
        "long_memory": statistics.long_memory(x),
    }
