"""Reads the bounds that users put on the coordinates of a table or a flow."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import sympy

from .._geometry.network import Network
from .._runtime.messages import Message, Option, shown, warn
from . import arguments, foreign


def bounded(
    network: Network,
    lower: Any,
    upper: Any,
    capacities: Mapping[int, Any] | None = None,
    minima: Mapping[int, Any] | None = None,
) -> Network:
    """Return the network with these bounds.

    A digraph's own capacities hold where `upper` is silent, and its minima where `lower` is.
    """
    layout = network.layout
    given = _given(network, lower, "lower")
    for k, minimum in (minima or {}).items():
        if k not in given:
            given[k] = _bound(minimum, f"lower, as an attribute of {layout.label(k)},")
    least = {k: bound for k, bound in given.items() if bound}
    most = {} if upper is None else _given(network, upper, "upper")
    for coordinate, capacity in (capacities or {}).items():
        if coordinate not in most:
            most[coordinate] = _capacity(capacity, f"the capacity of {layout.label(coordinate)}")
    allowed = set(network.allowed) if least or most else set()
    for coordinate, bound in least.items():
        is_allowed = coordinate in allowed
        ceiling = most.get(coordinate) if is_allowed else 0
        if ceiling is not None and bound > ceiling:
            cause = f"its upper bound is {shown(ceiling)}" if is_allowed else "mask holds 0"
            where = f"lower is {shown(bound)} at {layout.label(coordinate)}"
            raise ValueError(f"the bounds are crossed: {where}, and {cause}")
    finite = ((k, bound) for k, bound in most.items() if bound is not None and k in allowed)
    return replace(network, lower=tuple(sorted(least.items())), upper=tuple(sorted(finite)))


def _given(network: Network, value: Any, name: str) -> dict[int, int | None]:
    """Return None for a coordinate that is said to have no bound."""
    is_array = isinstance(value, Iterable) or hasattr(value, "tolist")
    if is_array and getattr(value, "ndim", 1) > 0 and not isinstance(value, str):
        return arguments.assignment(network.layout, value, name, _bound)
    if value is not None and foreign.is_missing(value):
        # As the bound of all entries, it is surely the result of a slip.
        raise ValueError(f"{name} must be a whole number, and is {shown(value)}")
    bound = _bound(value.item() if hasattr(value, "item") else value, name)
    # A lower bound of 0 is the default, and so says nothing.
    return {} if name == "lower" and bound == 0 else dict.fromkeys(network.allowed, bound)


def _capacity(value: Any, name: str) -> int | None:
    """Some graphs have a vast float for no capacity."""
    if isinstance(value, float) and 2**53 <= value < math.inf:
        warn(f"{name} is the float {value}, too large to be exact. It counts as {int(value)}")
        return int(value)
    try:
        return _bound(value, name)
    except (TypeError, ValueError) as error:
        advice = Message(f"{error}. To ignore the capacities, pass ", Option("upper", math.inf))
        raise type(error)(advice) from None


def _bound(value: Any, name: str) -> int | None:
    if type(value) is not int and _is_no_bound(value, -1 if name.startswith("lower") else 1):
        return None
    return arguments.datum(value, name, 0)


def _is_no_bound(value: Any, sign: int) -> bool:
    is_infinite = arguments.is_real(value) and value == sign * math.inf
    return foreign.is_missing(value) or is_infinite or value is sign * sympy.oo
