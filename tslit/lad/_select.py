"""Which configuration wins for one order, and which order wins."""

import math
from typing import NamedTuple

import numpy as np

from .._base.kernels import Array
from ._doubts import root_flags
from ._reciprocal import Shape
from ._search import Minimum, Search

Order = tuple[int, int]


class Selection(NamedTuple):
    """The chosen order's minima, and every order's criterion, in the units of the search."""

    minima: list[Minimum]
    criteria: dict[Order, float]
    passed_over: list[Order]


def shapes_of(order: Order, configuration: Order | None) -> list[Shape]:
    p, q = order
    if configuration:
        return [Shape(p, q, *configuration)]
    return [Shape(p, q, ar, ma) for ar in range(p + 1) for ma in range(q + 1)]


def winner(minima: list[Minimum]) -> Minimum:
    """The lowest. A tie to rounding error goes to the fewest roots inside the unit circle."""
    tied = min(each.objective for each in minima) * (1 + 1e-12)
    return min(
        (each for each in minima if each.objective <= tied),
        key=lambda each: each.shape.noncausal + each.shape.noninvertible,
    )


def select_order(search: Search, orders: list[Order], configuration: Order | None) -> Selection:
    """Search every order quickly, and the leader thoroughly, until that leaves it in the lead."""
    found = {order: search.quick(shapes_of(order, configuration)) for order in orders}
    criteria = {order: _criterion(winner(found[order]), search.x) for order in orders}
    searched: set[Order] = set()

    def is_sound(order: Order) -> bool:
        flags = root_flags(winner(found[order]).model, search.x.size)
        return not (flags["on_unit_circle"] or flags["cancelling_roots"])

    while True:
        ranked = sorted(orders, key=criteria.__getitem__)
        leader = next(filter(is_sound, ranked), ranked[0])
        if leader in searched:
            return Selection(found[leader], criteria, ranked[: ranked.index(leader)])
        searched.add(leader)
        found[leader] = search.thorough(shapes_of(leader, configuration))
        criteria[leader] = _criterion(winner(found[leader]), search.x)


def _criterion(minimum: Minimum, x: Array) -> float:
    """BIC for Laplace noise, with twice the penalty: all-pass factors make overfitting easy.

    It adds up all n + p residuals. (2.3) leaves out q, so an MA term could hide an outlier.
    """
    n, (p, q, *_) = x.size, minimum.shape
    total = np.abs(minimum.model.scaled_residuals(x, minimum.intercept)).sum()
    return 2 * n * math.log(total / n) + 2 * (p + q) * math.log(n)
