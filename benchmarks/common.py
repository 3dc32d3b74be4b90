"""Shared by the benchmarks."""

import sys
import time
import warnings

import pandas as pd
from threadpoolctl import threadpool_limits

import tslit


def timed(function, *arguments, **options):
    """Milliseconds, and the result."""
    start = time.perf_counter()
    result = function(*arguments, **options)
    return 1e3 * (time.perf_counter() - start), result


def repeated(function, *arguments, **options):
    """Mean milliseconds over about 0.3 seconds of calls, and the result. A slow call runs once."""
    once, result = timed(function, *arguments, **options)
    if once > 3000:
        return once, result
    count = max(1, int(300 / once))
    return sum(timed(function, *arguments, **options)[0] for _ in range(count)) / count, result


def rates(experiment, design, replications):
    """The mean of each result, with a row for each value of the design's first setting."""
    study = tslit.run_study(experiment, design, replications=replications, rng=20, progress=False)
    means = study.drop_vars(["failed", "error", "warning"]).mean("replication")
    return means.to_dataframe().unstack(list(design)[1:], sort=False).dropna(how="all")


def main(tables):
    """Print the tables named on the command line, or all of them."""
    warnings.simplefilter("ignore", tslit.FitWarning)
    with threadpool_limits(1), pd.option_context("display.max_colwidth", None):
        for table in tables:
            if table.__name__ in sys.argv or len(sys.argv) == 1:
                print(
                    table.__doc__,
                    table().map(lambda v: round(v, 4) if isinstance(v, float) else v).to_string(),
                    "",
                    sep="\n",
                    flush=True,
                )
