"""Generating functions, Ehrhart polynomials, volumes and integrals of Birkhoff polytopes,
their faces, transportation polytopes and flow polytopes. Every result is exact.

>>> import gfbirkhoff as gfb
>>> gfb.birkhoff(4).volume("normalized")
352
"""

from ._constructors import birkhoff, cry, face, flow, transportation
from ._polytope import Polytope
from ._runtime.checkpoint import CheckpointError
from ._runtime.limits import TooLargeError
from ._runtime.settings import config
from ._symbolic.function import GeneratingFunction
from ._symbolic.laurent import laurent, laurent_coefficient
from ._symbolic.term import Term
from ._symbolic.todd import todd

__version__ = "0.1.0"
