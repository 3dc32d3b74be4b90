"""`run_study`: a Monte Carlo experiment over a grid, on all cores."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from .._base.arguments import Seed, generator, whole_number
from .._base.errors import InputError
from .design import RESERVED, Grid, as_grid, stream

if TYPE_CHECKING:
    import xarray as xr

Experiment: TypeAlias = Callable[..., Mapping[str, Any]]

# Enough to keep every worker busy to the end, and few enough that sending them costs little.
_BATCHES_PER_WORKER = 32


class _Outcome(NamedTuple):
    values: dict[str, Any]
    error: str
    warning: str


def run_study(
    experiment: Experiment,
    design: Mapping[str, Any],
    *,
    replications: int,
    rng: Seed = None,
    workers: int | None = None,
    progress: bool = True,
) -> xr.Dataset:
    """Repeat an experiment at every point of a design grid.

    Each replication has its own random stream, fixed by the seed, its settings and its number.
    Results do not change with the number of workers, or when settings or replications are added.

    Parameters
    ----------
    experiment : callable
        Called as ``experiment(rng=generator, **settings)``. It returns a dict from names to
        numbers, or to DataArrays that have the same labels in every replication.
    design : mapping
        From each dimension's name to its values, which are numbers or text. For settings that
        vary together, give a DataFrame or a dict of lists: each column is then one setting.
    replications : int
        Repeats at each point of the grid.
    rng : int or numpy.random.Generator, optional
        The seed, or a source for one. The seed used is kept in ``attrs["seed"]``.
    workers : int, optional
        Processes to use: by default one for each core. With 1, all runs in this process.
    progress : bool
        Whether to show a progress bar.

    Returns
    -------
    xarray.Dataset
        The results over the grid and ``replication``. A replication that raised an exception
        has NaN results, ``failed`` set and its message in ``error``; ``attrs["failures"]``
        counts them. Warnings are not printed, but kept in ``warning``.

    Warns
    -----
    RuntimeWarning
        If any replication failed, with their number and the first message.

    Examples
    --------
    >>> import tslit
    >>> def experiment(rng, n):
    ...     y = tslit.simulate_arma(n, ar=0.5, rng=rng)
    ...     return {"estimate": tslit.fit_arima(y, (1, 0, 0)).params}
    >>> study = tslit.run_study(experiment, {"n": [20, 500]}, replications=200, rng=1, workers=1)
    >>> study["estimate"].sel(param="ar1").mean("replication").values.round(1)
    array([0.4, 0.5])
    """
    from joblib import cpu_count
    from tqdm import tqdm

    grid = as_grid(design)
    _check_signature(experiment, grid.cells[0])
    replications = whole_number("replications", replications, least=1)
    workers = cpu_count() if workers is None else whole_number("workers", workers, least=1)
    source = generator(rng)
    seed = int(rng) if isinstance(rng, int | np.integer) else int(source.integers(2**63))

    tasks = [(cell, number) for cell in grid.cells for number in range(replications)]
    outcomes: list[_Outcome] = []
    name = getattr(experiment, "__name__", "study")
    with tqdm(total=len(tasks), desc=name, disable=not progress, mininterval=0.5) as bar:
        for batch in _run(experiment, tasks, seed, workers):
            outcomes += batch
            bar.update(len(batch))

    failures = [(task, o.error) for task, o in zip(tasks, outcomes, strict=True) if o.error]
    if failures:
        (cell, number), error = failures[0]
        report = (
            f"{len(failures)} of {len(tasks)} replications failed. "
            f"The first was number {number} at {cell}: {error}"
        )
        warnings.warn(report, RuntimeWarning, stacklevel=2)
    study = _assemble(outcomes, grid, replications)
    return study.assign_attrs(experiment=name, seed=str(seed), failures=len(failures))


def _check_signature(experiment: Experiment, cell: dict[str, Any]) -> None:
    """A misspelt setting is a mistake to report at once, not a failure of every replication."""
    try:
        inspect.signature(experiment).bind(rng=None, **cell)
    except TypeError as error:
        names = ", ".join(["rng", *cell])
        raise InputError(f"experiment cannot be called with ({names}): {error}.") from error


def _run(
    experiment: Experiment, tasks: list[tuple[dict[str, Any], int]], seed: int, workers: int
) -> Iterator[list[_Outcome]]:
    """Yield the outcomes in order, a batch at a time."""
    from joblib import Parallel, delayed, parallel_config
    from threadpoolctl import threadpool_limits

    size = math.ceil(len(tasks) / (_BATCHES_PER_WORKER * workers))
    jobs = (
        delayed(_run_batch)(experiment, tasks[start : start + size], seed)
        for start in range(0, len(tasks), size)
    )
    # BLAS gets one thread wherever it runs: the order of its sums depends on their number.
    with threadpool_limits(1), parallel_config("loky", inner_max_num_threads=1):
        yield from Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)(jobs)


def _run_batch(
    experiment: Experiment, tasks: list[tuple[dict[str, Any], int]], seed: int
) -> list[_Outcome]:
    outcomes = []
    for cell, number in tasks:
        values: Any = {}
        error = ""
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                values = experiment(rng=stream(seed, cell, number), **cell)
            except Exception as problem:
                error = f"{type(problem).__name__}: {problem}"
        if not isinstance(values, Mapping):
            raise InputError(
                f"experiment must return a dict of results, not {type(values).__name__}."
            )
        messages = dict.fromkeys(str(warning.message) for warning in caught or [])
        outcomes.append(_Outcome(dict(values), error, "\n".join(messages)))
    return outcomes


def _assemble(outcomes: list[_Outcome], grid: Grid, replications: int) -> xr.Dataset:
    import xarray as xr

    sizes = grid.sizes | {"replication": replications}
    dims, shape = tuple(sizes), tuple(sizes.values())
    study = xr.Dataset(coords={**grid.coords, "replication": np.arange(replications)})
    for name in dict.fromkeys(name for outcome in outcomes for name in outcome.values):
        if not isinstance(name, str) or name in (*RESERVED, *dims, *study.variables):
            raise InputError(f"The result name {name!r} is taken or not text. Rename it.")
        stacked, like = _stack(name, outcomes)
        if any(dim in dims for dim in like.dims):
            raise InputError(f"The result {name!r} has a dimension of the design. Rename one.")
        labels = {dim: like[dim] for dim in like.indexes}
        column = xr.DataArray(stacked.reshape(shape + like.shape), labels, dims + like.dims)
        study = xr.merge([study, column.rename(name)], join="outer", compat="equals")
    errors = np.reshape([outcome.error for outcome in outcomes], shape)
    messages = np.reshape([outcome.warning for outcome in outcomes], shape)
    return study.assign(
        failed=(dims, errors != ""),
        error=(dims, errors.astype(object)),
        warning=(dims, messages.astype(object)),
    )


def _stack(name: str, outcomes: list[_Outcome]) -> tuple[Any, xr.DataArray]:
    """One result from all replications, NaN where they failed, and an array labelled like it."""
    import xarray as xr

    first = next(outcome.values[name] for outcome in outcomes if name in outcome.values)
    like = first if isinstance(first, xr.DataArray) else xr.DataArray(0.0)
    stacked = np.full((len(outcomes), *like.shape), np.nan)
    for row, outcome in enumerate(outcomes):
        if outcome.error:
            continue
        value = outcome.values.get(name)
        numbers = np.asarray(value)
        alike = numbers.shape == like.shape and getattr(value, "dims", ()) == like.dims
        if alike and like.ndim:
            labels = getattr(value, "indexes")  # noqa: B009
            alike = all(index.equals(labels.get(dim)) for dim, index in like.indexes.items())
        if not alike or numbers.dtype.kind not in "biuf":
            raise InputError(
                f"The result {name!r} must be a real number in every replication, or a DataArray "
                f"with the same labels in each. One gave {value!r}."
            )
        stacked[row] = numbers
    return stacked, like
