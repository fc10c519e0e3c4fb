"""Plans a polytope's job and runs it, under the user's checkpoint if there is one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from .._geometry.support import Support
from .._geometry.system import Constraints
from .._runtime.plans import Plan, execute
from .._runtime.resumption import left_out, resumable, resuming

T = TypeVar("T")


def run(
    planner: Callable[[Support], Plan[T]],
    constraints: Constraints,
    support: Support,
    title: str,
    identity: Any,
) -> T:
    """Return the job's result. `identity` tells it from all other jobs that a file may hold."""
    with resumable(title, identity):
        plan = planner(support)
        if resuming() and left_out(plan.jobs()):
            from .._compatibility.checkpoints import continued

            plan = continued(plan, planner, constraints)
        return execute(plan, title)
