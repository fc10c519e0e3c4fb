"""What every polytope holds: its constraints, its support, and the way in which it runs a job."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from .._geometry import description
from .._geometry.network import Layout
from .._geometry.splitting import support_of
from .._geometry.support import Support, identity_of
from .._geometry.system import Constraints
from .._runtime.plans import Plan
from . import running

T = TypeVar("T")


class Base:
    def __init__(self, constraints: Constraints, support: Support | None = None) -> None:
        vars(self).update(
            {"_constraints": constraints} | ({"_support": support} if support else {})
        )

    @cached_property
    def _constraints(self) -> Constraints:
        """A face that is listed writes these down only when they are needed."""
        constraints: Constraints = vars(self)["_find_constraints"]()
        return constraints

    @property
    def _layout(self) -> Layout:
        return self._constraints.layout

    @cached_property
    def _support(self) -> Support:
        return support_of(self._constraints)

    @cached_property
    def _dimension(self) -> int:
        """A face that is listed knows this without its support."""
        return self._support.dimension

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        return identity_of(self._constraints, self._support)

    def _title(self, what: str) -> str:
        return f"{what} {description.name(self._constraints)}"

    def _execute(self, plan: Callable[[Support], Plan[T]], what: str, *request: Any) -> T:
        """Make the plan and run it. A checkpoint knows the job by the polytope and the request."""
        identity = self._identity, request
        return running.run(plan, self._constraints, self._support, self._title(what), identity)
