"""Makes the planner take a named candidate, and records that its plan has run."""

import sys
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from unittest import mock

import gfbirkhoff._engines.sampling.samples  # noqa: F401 (it is imported late, and has choices too)
from gfbirkhoff._runtime.planner import cheapest

_CHOOSERS = [
    module
    for name, module in sys.modules.items()
    if name.startswith("gfbirkhoff.") and vars(module).get("cheapest") is cheapest
]
# Whether each candidate that the present test has forced has run. A fixture checks this after the
# test, since on a single random example the candidate may not apply.
HAS_RUN = {}


@contextmanager
def forced(*names, otherwise=()):
    """Let each choice take the first of these candidates that applies, whatever it costs.

    Those under `otherwise` come next, and need not run. Yield the set of the names that have run.
    """
    ran = set()

    def watched(name, plan):
        def run(runner):
            ran.add(name)
            return plan.run(runner)

        return replace(plan, run=run)

    def planner(job, candidates, *cost):
        candidates = list(candidates)
        wanted = (each for name in (*names, *otherwise) for each in candidates if each.name == name)
        plans = (watched(each.name, plan) for each in wanted for plan in each.plans())
        return next(plans, None) or cheapest(job, candidates, *cost)

    with ExitStack() as stack:
        for module in _CHOOSERS:
            stack.enter_context(mock.patch.object(module, "cheapest", planner))
        try:
            yield ran
        finally:
            HAS_RUN.update({name: name in ran or HAS_RUN.get(name, False) for name in names})
