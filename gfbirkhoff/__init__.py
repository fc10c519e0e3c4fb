"""Exact generating functions, Ehrhart polynomials, volumes and integrals of rational polytopes.

A polytope is a bounded set that finitely many linear equations and inequalities describe. It is
rational if all their numbers are. The package builds the Birkhoff polytopes of doubly stochastic
matrices, the polytopes of tables, flows and magic squares, and any other rational polytope. Each of
them is a `Polytope`, whose methods give their results as Python integers and SymPy expressions.
A cone, or any other such set that is unbounded, is a `Polyhedron`.

The examples assume ``import gfbirkhoff as gfb``, ``import sympy`` and ``import io``.

Notes
-----
These conventions hold throughout the package.

- Indices start at 0.
- A *point* is a tuple of row tuples if the polytope consists of matrices, and otherwise a flat
  tuple. A *lattice point* is a point whose coordinates are all integers.
- A *cell* names one coordinate of a point. It is a pair ``(i, j)`` in a matrix, and the number of
  an arc or of a coordinate in a flat point. The coordinate's variable names it too.
- An argument that gives a value for each cell, such as ``weights`` or ``point``, is either shaped
  like a point (as lists, an array or a matrix) or a mapping from cells to values.
- A symbol is matched by its name, whatever its assumptions, and whether it is SymPy's or
  SymEngine's. Only a ``Dummy`` is not. Text is never evaluated as an expression.
- The integers of NumPy and SymPy count as integers. In margins, masks and weights, so does a whole
  float such as 220.0.
- An argument of a wrong type raises ``TypeError``, and a wrong value raises ``ValueError``. An
  ``ArithmeticError`` means that a self-check failed, and then no result is given.
- Modules and names that start with an underscore are private. Everything else keeps working in
  later releases.

Examples
--------
>>> import gfbirkhoff as gfb
>>> gfb.birkhoff(4).volume("normalized")
352
"""

# ruff: noqa: E402

from inspect import isfunction as _is_function


# Every layer may raise these, so they come before all imports. A traceback shows their module.
class TooLargeError(ValueError):
    """A job is past a limit on time, memory or size.

    The cost of a job is estimated first, so the error normally comes before the work starts. A
    count that outgrows its estimate of memory stops with the same error. The message names the
    limit. This is a subclass of ``ValueError``.

    See Also
    --------
    config, set_config

    Notes
    -----
    The limit on time is 3,600 estimated seconds on one core, unless you change it.
    ``gfb.set_config(limit=None)`` lifts it. That does not lift the limit on memory, which is what
    the machine allows the process, or the fixed limits on the sizes of inputs and results.

    Examples
    --------
    >>> gfb.birkhoff(501)
    Traceback (most recent call last):
    gfbirkhoff.TooLargeError: the number of allowed cells is 251,001, past the limit of 250,000
    """


class CheckpointError(ValueError):
    """A checkpoint file cannot be used.

    A checkpoint is a file in which a long job saves its progress, so that the same call can resume
    after a crash. It serves one job: one polytope, one operation and one ``method``. This error is
    raised if the file belongs to another job, is damaged, or is in use by another run. It is also
    raised if the path is not a regular file, lies in a folder that does not exist, or cannot be
    read or created. The file is left as it is. This is a subclass of ``ValueError``.

    See Also
    --------
    config, set_config

    Examples
    --------
    >>> with gfb.config(checkpoint="no/such/folder/volume.json"):
    ...     gfb.birkhoff(3).volume()
    Traceback (most recent call last):
    gfbirkhoff.CheckpointError: the folder of the checkpoint ... does not exist
    """


class PoleWarning(UserWarning):
    """A generating function has become a sum of fractions, which have poles that it has not.

    The fractions equal the function wherever they are defined. But they give ``nan`` at their
    poles, as at z = 1. Near those they lose the digits of a float, and SymPy's ``coeff`` and
    ``integrate`` misread them. This is a subclass of ``UserWarning``.

    For a symbolic t it is given by `GeneratingFunction.subs`, when one call gives all z values that
    hold symbols, by `GeneratingFunction.doit`, and for the coefficient of a power such as z^t. It
    is also given where SymEngine converts a function for its own ends, as in ``symengine.sin(f)``.

    See Also
    --------
    GeneratingFunction.at : Gives the z values, and keeps the function whole.
    GeneratingFunction.to_sympy : Gives the same fractions, and no warning.
    laurent_coefficient : Reads a coefficient from the function or from its fractions.

    Examples
    --------
    >>> import warnings
    >>> q = sympy.Symbol("q")
    >>> f = gfb.birkhoff(2).generating_function()
    >>> with warnings.catch_warnings(action="error", category=gfb.PoleWarning):
    ...     f.subs(f.variables, [[q, 1], [1, 1]])
    Traceback (most recent call last):
    gfbirkhoff.PoleWarning: subs gives fractions with a pole where q - 1 is 0, ...
    >>> f.at([[q, 1], [1, 1]]).subs(q, 1)
    t + 1
    """


from . import plot, polytopes, toric
from ._coefficients.coefficient import laurent_coefficient
from ._coefficients.omega import omega
from ._coefficients.recurrence import recurrence
from ._compatibility.old_modules import provide_old_modules as _provide_old_modules
from ._generating.term import Term
from ._inputs.digraph import ArcList
from ._inputs.files.readers import margins, read_arcs, read_mask, read_table
from ._polytopes.chamber import Chamber
from ._polytopes.conditions import chambers, count, generating_function, solutions, summation
from ._polytopes.constructors import birkhoff, cry, face, flow, transportation
from ._polytopes.polyhedra import cone, polyhedron, read_polyhedron
from ._polytopes.polyhedron import Polyhedron
from ._polytopes.polytope import GeneratingFunction, Polytope
from ._polytopes.quasipolynomial import QuasiPolynomial
from ._polytopes.systems import convex_hull, magic, polytope, read_polytope, symmetric
from ._runtime.settings import config, set_config
from ._series.laurent import cancel, laurent, todd

__version__ = "0.4.0"

__all__ = [
    "ArcList",
    "Chamber",
    "CheckpointError",
    "GeneratingFunction",
    "PoleWarning",
    "Polyhedron",
    "Polytope",
    "QuasiPolynomial",
    "Term",
    "TooLargeError",
    "birkhoff",
    "cancel",
    "chambers",
    "cone",
    "config",
    "convex_hull",
    "count",
    "cry",
    "face",
    "flow",
    "generating_function",
    "laurent",
    "laurent_coefficient",
    "magic",
    "margins",
    "omega",
    "plot",
    "polyhedron",
    "polytope",
    "polytopes",
    "read_arcs",
    "read_mask",
    "read_polyhedron",
    "read_polytope",
    "read_table",
    "recurrence",
    "set_config",
    "solutions",
    "summation",
    "symmetric",
    "todd",
    "toric",
    "transportation",
]

# A pickled function then names no private module. `inspect` finds its source by its code.
for _public in filter(_is_function, map(globals().get, __all__)):
    _public.__module__ = __name__
_provide_old_modules(globals())
