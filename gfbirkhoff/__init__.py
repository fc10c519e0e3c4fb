"""Exact generating functions, Ehrhart polynomials, volumes and integrals of Birkhoff polytopes,
transportation polytopes, flow polytopes and their faces.

>>> import gfbirkhoff as gfb
>>> gfb.birkhoff(4).volume("normalized")
352
"""

from . import plot, toric
from ._compatibility import pickles
from ._generating.function import GeneratingFunction
from ._generating.term import Term
from ._inputs.files.readers import margins, read_arcs, read_mask, read_table
from ._polytopes.chamber import Chamber
from ._polytopes.constructors import birkhoff, cry, face, flow, transportation
from ._polytopes.polytope import Polytope
from ._runtime.checkpoint import CheckpointError
from ._runtime.limits import TooLargeError
from ._runtime.settings import config, set_config
from ._series.laurent import cancel, laurent, laurent_coefficient, todd

__version__ = "0.2.0"

__all__ = [
    "Chamber",
    "CheckpointError",
    "GeneratingFunction",
    "Polytope",
    "Term",
    "TooLargeError",
    "birkhoff",
    "cancel",
    "config",
    "cry",
    "face",
    "flow",
    "laurent",
    "laurent_coefficient",
    "margins",
    "plot",
    "read_arcs",
    "read_mask",
    "read_table",
    "set_config",
    "todd",
    "toric",
    "transportation",
]

for _name in __all__:
    if callable(globals()[_name]):
        # Pickles and tracebacks then name no private module.
        globals()[_name].__module__ = __name__
pickles.provide_old_modules(globals())
