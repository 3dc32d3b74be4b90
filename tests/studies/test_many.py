import dask
import dask.array
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import tslit

VALUES = np.array([tslit.simulate_arma(120, ar, mean=3, rng=0) for ar in np.linspace(-0.7, 0.7, 6)])
TABLE = pd.DataFrame(VALUES.T, pd.date_range("2000", periods=120, freq="MS"), list("abcdef"))
CUBE = xr.DataArray(
    VALUES.reshape(2, 3, 120), {"lat": [10, 20], "lon": [1, 2, 3]}, ("lat", "lon", "t")
)
AR1 = {"order": (1, 0, 0)}


@pytest.mark.filterwarnings("ignore::tslit.FitWarning")
@pytest.mark.parametrize(
    ("fit", "options"),
    [
        (tslit.fit_arima, {"order": (1, 1, 0), "seasonal": (1, 0, 0, 4)}),
        (tslit.select_arima, {"max_p": 2, "max_q": 1}),
        (tslit.fit_trend_arma, {"max_order": 1}),
        (tslit.fit_lad_arma, {"max_order": 1}),
        (tslit.fit_modulated_ar, {}),
        (tslit.fit_long_memory, {"model": "fexp"}),
    ],
    ids=lambda each: getattr(each, "__name__", ""),
)
def test_each_row_is_that_series_own_fit_lazy_or_not(fit, options, tmp_path):
    many = tslit.fit_many(fit, TABLE, workers=1, **options)
    for name in TABLE:
        one, row = fit(TABLE[name], **options), many.sel(series=name)
        assert row["params"].to_series().dropna().to_dict() == one.params.to_series().to_dict()
        np.testing.assert_array_equal(row["stderr"].sel(param=one.params["param"]), one.stderr)
        np.testing.assert_array_equal(row["order"][: np.size(one.order)], np.ravel(one.order))
        xr.testing.assert_equal(row["residuals"].drop_vars("series"), one.residuals)
        assert row["message"] == one.to_dataset().attrs["warnings"]
        assert row.get("loglik") == one.loglik

    array = xr.DataArray(TABLE, dims=("time", "series")).chunk(series=4, time=50)
    xr.testing.assert_identical(tslit.fit_many(fit, array, **options).compute(), many)
    many.to_netcdf(tmp_path / "many.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "many.nc"), many)


@pytest.mark.parametrize("workers", [2, None])
def test_any_dimensions_and_any_workers(workers):
    many = tslit.fit_many(
        lambda y: tslit.fit_arima(y, **AR1),
        CUBE.transpose("lat", "t", "lon"),
        dim="t",
        steps=3,
        workers=workers,
    )
    one = tslit.fit_arima(CUBE.sel(lat=20, lon=1), **AR1)
    assert many["params"].dims == ("lat", "lon", "param")
    assert many["residuals"].dims == ("lat", "lon", "t")
    np.testing.assert_array_equal(many["upper"].sel(lat=20, lon=1), one.forecast(3)["upper"])


def test_a_bad_series_does_not_stop_the_rest():
    table = TABLE.assign(a=1.0, c=np.nan, d="text", e=np.arange(120.0) ** 2)
    with pytest.warns(tslit.FitWarning, match="3 of 6 series.*constant"):
        many = tslit.fit_many(tslit.fit_arima, table, **AR1)
    assert many["status"].values.tolist() == ["failed", "ok", "failed", "failed", "warning", "ok"]
    assert "must be numeric" in many["message"].sel(series="d").item()
    assert (many["params"].isnull().all("param") == (many["status"] == "failed")).all()


def test_a_lazy_table_is_read_only_where_and_when_asked():
    loaded = []

    def load(block):
        loaded.append(block)
        return VALUES[2 * block : 2 * block + 2] * (block != 1)

    blocks = [
        dask.array.from_delayed(dask.delayed(load)(block), (2, 120), float) for block in range(3)
    ]
    many = tslit.fit_many(
        tslit.fit_arima, xr.DataArray(dask.array.concatenate(blocks), dims=("site", "time")), **AR1
    )
    assert not loaded
    assert many["status"][2:4].values.tolist() == ["failed"] * 2
    assert loaded == [1]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (VALUES, {}, "DataFrame or a DataArray"),
        (CUBE, {}, "no dimension 'time'"),
        (TABLE[[]], {}, "empty"),
        (TABLE[::-1], {}, "must rise"),
        (TABLE, {"ordr": (1, 0, 0)}, "cannot be called with"),
        (TABLE, {"order": "x"}, "fails even on"),
        (CUBE.rename(lat="param"), {"dim": "t"}, "need the name 'param'"),
        (CUBE.chunk(), {"dim": "t", "order": (1, 0)}, "fails even on.*order must be"),
    ],
)
def test_mistakes_are_named(table, options, message):
    with pytest.raises(tslit.InputError, match=message):
        tslit.fit_many(tslit.fit_arima, table, **options)
