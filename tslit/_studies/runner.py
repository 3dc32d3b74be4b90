"""`run_study`: a Monte Carlo experiment over a grid, on all cores."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from .._base.arguments import Seed, generator, whole_number
from .._base.errors import InputError
from .design import as_grid, stream
from .outcomes import Outcome, as_results, assemble

if TYPE_CHECKING:
    import xarray as xr

Experiment: TypeAlias = Callable[..., Mapping[str, Any]]
Task: TypeAlias = tuple[dict[str, Any], int]  # the settings, and the replication's number

# Enough to keep every worker busy to the end, and few enough that sending them costs little.
_BATCHES_PER_WORKER = 32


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
        numbers or DataArrays. A name or label that a replication lacks becomes NaN there.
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
        counts them. Warnings are not printed, but kept in ``warning`` and counted in
        ``attrs["warned"]``.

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
    outcomes: list[Outcome] = []
    name = getattr(experiment, "__name__", "study")
    with tqdm(total=len(tasks), desc=name, disable=not progress, mininterval=0.5) as bar:
        for batch in _run(experiment, tasks, seed, {*grid.sizes, *grid.coords}, workers):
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
    return assemble(outcomes, grid, replications).assign_attrs(experiment=name, seed=str(seed))


def _check_signature(experiment: Experiment, cell: dict[str, Any]) -> None:
    """A misspelt setting is a mistake to report at once, not a failure of every replication."""
    try:
        inspect.signature(experiment).bind(rng=None, **cell)
    except TypeError as error:
        names = ", ".join(["rng", *cell])
        raise InputError(f"experiment cannot be called with ({names}): {error}.") from error


def _run(
    experiment: Experiment, tasks: list[Task], seed: int, grid_names: set[str], workers: int
) -> Iterator[list[Outcome]]:
    """Yield the outcomes in order, a batch at a time."""
    from joblib import Parallel, delayed, parallel_config
    from threadpoolctl import threadpool_limits

    size = math.ceil(len(tasks) / (_BATCHES_PER_WORKER * workers))
    jobs = (
        delayed(_run_batch)(experiment, tasks[start : start + size], seed, grid_names)
        for start in range(0, len(tasks), size)
    )
    # BLAS gets one thread wherever it runs: the order of its sums depends on their number.
    with threadpool_limits(1), parallel_config("loky", inner_max_num_threads=1):
        yield from Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)(jobs)


def _run_batch(
    experiment: Experiment, tasks: list[Task], seed: int, grid_names: set[str]
) -> list[Outcome]:
    outcomes = []
    for cell, number in tasks:
        results, error = {}, ""
        with warnings.catch_warnings(record=True, action="always") as caught:
            try:
                results = as_results(experiment(rng=stream(seed, cell, number), **cell), grid_names)
            except Exception as problem:
                error = f"{type(problem).__name__}: {problem}"
        messages = dict.fromkeys(str(warning.message) for warning in caught or [])
        outcomes.append(Outcome(results, error, "\n".join(messages)))
    return outcomes
