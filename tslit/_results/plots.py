"""The figure of a fit."""

from __future__ import annotations

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# From Okabe and Ito's palette, which stays distinct under colour blindness.
BLUE, VERMILION, GREY = "#0072B2", "#D55E00", "#777777"


def plot_fit(
    fit: xr.Dataset, tested: Any, checks: xr.Dataset, forecast: xr.Dataset | None, title: str
) -> Figure:
    """`tested` are the residuals that `checks` are of."""
    import matplotlib.pyplot as plt

    wide = ["series", "rescaled"] if "rescaled" in fit else ["series"]
    rows = wide + ["spectrum"] * ("spectrum" in fit)
    layout: Any = [*([name] * 3 for name in rows), ["residuals", "acf", "quantiles"]]
    figure, panels = plt.subplot_mosaic(
        layout,
        figsize=(9, 3.8 + 1.6 * len(rows)),
        height_ratios=[0.6 if row[0] == "rescaled" else 1 for row in layout],
        layout="constrained",
    )
    figure.suptitle(textwrap.fill(title, 90), parse_math=False)  # wrap=True would parse maths
    time, future = _positions(fit, forecast)
    _draw_series(panels["series"], time, fit, future, forecast)
    panels["residuals"].plot(time, fit["residuals"].values, color=BLUE, linewidth=0.6)
    panels["residuals"].set(title="Residuals")
    if "rescaled" in fit:
        panels["rescaled"].sharex(panels["series"])
        panels["rescaled"].plot(time, fit["rescaled"].values, color=GREY, linewidth=0.7)
        panels["rescaled"].set(ylabel="rescaled")
    for name in (*wide, "residuals"):
        label_time(panels[name], time, fit.indexes["time"], ticks=7 if name in wide else 3)
    if "spectrum" in fit:
        _draw_spectrum(panels["spectrum"], fit)
    _draw_acf(panels["acf"], checks)
    draw_quantiles(panels["quantiles"], tested)
    if "rescaled" in fit:
        panels["quantiles"].set_title("Standardised quantiles")
    return finished(figure)


def finished(figure: Figure) -> Figure:
    """In the style of the notebooks, and ready to be returned."""
    import matplotlib.pyplot as plt

    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    if "inline" in plt.get_backend():
        plt.close(figure)  # or Jupyter shows it twice: once as open, and once as returned
    return figure


def _positions(fit: xr.Dataset, forecast: xr.Dataset | None) -> tuple[Any, Any]:
    """Where on the axis the observations and the forecasts go."""
    time = plottable(fit.indexes["time"])
    if forecast is None:
        return time, None
    if forecast.attrs["time_labels"] == "continued":
        return time, plottable(forecast.indexes["time"])
    return time, time[-1] + np.diff(time).mean() * forecast["step"].values


def plottable(time: pd.Index) -> Any:
    import pandas as pd

    if isinstance(time, pd.PeriodIndex):
        time = time.to_timestamp()
    if isinstance(time, pd.DatetimeIndex):
        return time.tz_localize(None).to_numpy()
    if isinstance(time, pd.TimedeltaIndex):
        return time.total_seconds().to_numpy()
    return time.to_numpy() if time.dtype.kind in "iuf" else np.arange(time.size)


def label_time(axes: Axes, positions: Any, labels: pd.Index, ticks: int) -> None:
    from matplotlib import dates

    axes.set_xlabel("seconds" if labels.dtype.kind == "m" else "time")
    if positions.dtype.kind == "M":
        locator = dates.AutoDateLocator(minticks=2, maxticks=ticks + 4)
        axes.xaxis.set_major_locator(locator)
        axes.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    elif isinstance(labels[0], str):
        shown = np.unique(np.linspace(0, labels.size - 1, ticks).astype(int))
        axes.set_xticks(shown, labels[shown], parse_math=False)
    else:
        axes.locator_params(axis="x", nbins=ticks + 1)


def _draw_series(
    axes: Axes, time: Any, fit: xr.Dataset, future: Any, forecast: xr.Dataset | None
) -> None:
    axes.plot(time, fit["y"].values, color=GREY, linewidth=0.7, label="series")
    seen = np.pad(~np.isnan(fit["y"].values), 1)
    alone = seen[1:-1] & ~seen[:-2] & ~seen[2:]  # between two gaps, where a line shows nothing
    if alone.any():
        axes.plot(time[alone], fit["y"].values[alone], ".", color=GREY, markersize=2)
    if "trend" in fit:
        axes.plot(time, fit["trend"].values, color=VERMILION, linewidth=2, label="trend")
    if "envelope" in fit:
        mean, reach = (
            fit["params"].values[fit["param"].values == "mean"].sum(),
            2 * fit["envelope"].values,
        )
        axes.plot(time, mean + reach, color=VERMILION, linewidth=1, label="two standard deviations")
        axes.plot(time, mean - reach, color=VERMILION, linewidth=1)
    if forecast is not None:
        label = f"forecast, {forecast.attrs['level']:.0%} interval"
        axes.plot(future, forecast["forecast"].values, ".-", color=BLUE, ms=3, label=label)
        lower, upper = forecast["lower"].values, forecast["upper"].values
        axes.fill_between(future, lower, upper, color=BLUE, alpha=0.2)
    axes.set_ylabel(fit.attrs["series_name"] or "y", parse_math=False)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, borderpad=0)


def _draw_spectrum(axes: Axes, fit: xr.Dataset) -> None:
    w, ordinates, fitted = (fit[name].values for name in ("frequency", "periodogram", "spectrum"))
    axes.loglog(w, ordinates, ".", color=GREY, markersize=3, label="periodogram")
    axes.loglog(w, fitted, color=VERMILION, linewidth=2, label="fitted spectrum")
    axes.set_ylim(bottom=max(axes.get_ylim()[0], 1e-4 * fitted.min()))  # an ordinate can be zero
    axes.set(xlabel="frequency, in radians per step", ylabel="density")
    axes.legend(loc="lower left", frameon=False)


def _draw_acf(axes: Axes, checks: xr.Dataset) -> None:
    bound = float(checks["acf_bound"])
    axes.axhspan(-bound, bound, color=GREY, alpha=0.2, linewidth=0)
    axes.bar(checks["lag"].values, checks["acf"].values, width=0.5, color=BLUE)
    axes.locator_params(axis="x", integer=True, nbins=5)
    pvalue = float(checks["pvalue"].sel(test="ljung_box"))
    axes.set(title=f"ACF (Ljung-Box p = {pvalue:.2f})", xlabel="lag")


def draw_quantiles(axes: Axes, residuals: Any) -> None:
    from scipy.special import ndtri

    normal = ndtri((np.arange(residuals.size) + 0.5) / residuals.size)
    axes.plot(normal, residuals.mean() + residuals.std() * normal, color=GREY, linewidth=1)
    axes.plot(normal, np.sort(residuals), ".", color=BLUE, markersize=3)
    axes.set(title="Residual quantiles", xlabel="normal quantile")
