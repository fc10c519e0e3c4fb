"""Pictures of polytopes, faces, arborescences, roots and distributions.

They need matplotlib, which the extra ``plot`` installs. Each function draws on the axes ``ax``, or
on a new figure, and returns the axes.
"""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable
from fractions import Fraction
from itertools import chain
from typing import TYPE_CHECKING, Any

import sympy
from flint import fmpq_poly

from . import toric
from ._geometry import description
from ._inputs import arguments
from ._inputs.bridge import fraction
from ._inputs.types import ExpressionLike
from ._polytopes.polytope import Polytope
from ._polytopes.scenes import scene_of
from ._runtime.messages import shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = Any  # Matplotlib is optional, and slow to import.

__all__ = ["arborescence", "distribution", "mask", "polytope", "roots"]

# Okabe and Ito's colours, which stay distinct under colour blindness.
_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#F0E442", "#D55E00")
_GREY = "#BBBBBB"
_MOST_NUMBERED_CELLS = 24
_MOST_BARS = 120


def polytope(polytope: Polytope, t: int = 1, ax: Axes | None = None) -> Axes:
    """Draw a polygon or a solid, with its lattice points.

    A polytope in two or three variables is drawn in those. One in more variables is drawn in its
    own plane or space, with its true angles and lengths.

    Parameters
    ----------
    polytope : Polytope
        One of the dimension 2 or 3, or of a lower one in at most three variables.
    t : int, default 1
        The factor by which the polytope is scaled, at least 1.
    ax : matplotlib.axes.Axes, optional
        Where to draw. For a solid it must have ``projection="3d"``. The default is a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes. The lattice points on the boundary and those inside have different colours.

    Raises
    ------
    ValueError
        If the polytope is empty or has another dimension, or if ``ax`` is of the wrong kind.
    TypeError
        If ``polytope`` is no `Polytope`, or ``t`` is no integer.
    TooLargeError
        If there are more than 20,000 lattice points.

    Examples
    --------
    >>> ax = gfb.plot.polytope(gfb.polytopes.permutohedron(4))
    >>> ax.get_title()
    'The permutohedron of order 4\\n38 lattice points'
    """
    if not isinstance(polytope, Polytope):
        raise TypeError(f"polytope must be a Polytope, not {type(polytope).__name__}")
    t = arguments.integer(t, "t", 1)
    scene = scene_of(polytope, t)
    is_solid = len(scene.labels) == 3
    ax = _axes(ax, "3d" if is_solid else None)
    if (ax.name == "3d") != is_solid:
        raise ValueError(
            f"ax must {'' if is_solid else 'not '}have projection='3d' for this polytope"
        )
    from matplotlib.collections import PolyCollection
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    style: Any = {"facecolor": (_COLOURS[4], 0.1 if is_solid else 0.25), "edgecolor": _COLOURS[0]}
    if is_solid:
        ax.add_collection(Poly3DCollection(scene.polygons, **style))
    else:
        ax.add_collection(PolyCollection(scene.polygons, **style))
    count = len(scene.boundary) + len(scene.interior)
    dots: Any = {"s": min(30, 1 + 4000 / (count + 1)), "zorder": 3}
    kinds = (
        (scene.boundary, _COLOURS[0], "on the boundary"),
        (scene.interior, _COLOURS[-1], "inside"),
    )
    for spots, colour, label in (each for each in kinds if each[0]):
        ax.scatter(*zip(*spots, strict=True), color=colour, label=f"{len(spots):,} {label}", **dots)
    columns = zip(*chain(*scene.polygons), strict=True)
    for letter, column, label in zip("xyz", columns, scene.labels, strict=False):
        margin = 0.25 + (max(column) - min(column)) / 25
        ax.set(
            **{
                f"{letter}lim": (min(column) - margin, max(column) + margin),
                f"{letter}label": label,
            }
        )
        getattr(ax, f"{letter}axis").get_major_locator().set_params(integer=True)
    name = description.name(polytope._constraints) + f", dilated by {t}" * (t > 1)
    heading = textwrap.fill(name[0].upper() + name[1:], 50)
    ax.set(aspect="equal", title=f"{heading}\n{count:,} lattice point{'s' * (count != 1)}")
    if not scene.labels[0]:
        ax.set_axis_off()
    if count:
        ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=2, frameon=False)
    return ax


def mask(polytope: Polytope, ax: Axes | None = None) -> Axes:
    """Draw the cells of a polytope of matrices, with its blocks and its forced zeros.

    A cell is an entry of the matrix. It is white if the polytope does not allow it, and grey if it
    is allowed but the constraints force it to be 0. The other cells fall into *blocks*, whose
    entries vary independently of all other blocks. The blocks take seven colours in turn. If there
    are several, and at most 24 rows and columns, each cell also shows its block's letter.

    Parameters
    ----------
    polytope : Polytope
        A polytope whose points are matrices, such as a face of the Birkhoff polytope.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that hold the picture.

    Raises
    ------
    ValueError
        If the polytope's points are not matrices, as for a flow.
    TypeError
        If ``polytope`` is no polytope, or ``ax`` is no ``Axes``.
    ImportError
        If matplotlib, which the extra ``plot`` installs, is missing.

    See Also
    --------
    gfbirkhoff.face, gfbirkhoff.Polytope.zeros

    Examples
    --------
    >>> ax = gfb.plot.mask(gfb.face(["111", "111", "001"]))
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['block A', 'block B', 'forced zero', 'not allowed']
    """
    if not isinstance(polytope, Polytope):
        raise TypeError(f"polytope must be a Polytope, not {type(polytope).__name__}")
    constraints, support = polytope._constraints, polytope._support
    if not constraints.layout.is_matrix:
        raise ValueError(
            "polytope must have matrices as its points: like a flow, this one has no mask"
        )
    ax = _axes(ax)
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    constants = support.fixed.keys() - support.varying.keys()
    blocks = sorted([*(factor.coordinates for factor in support.factors), *zip(constants)])
    rows, columns = constraints.layout.shape
    shades, is_small = [0] * constraints.layout.size, max(rows, columns) <= _MOST_NUMBERED_CELLS
    for coordinate in constraints.allowed:
        shades[coordinate] = 1
    for number, block in enumerate(blocks):
        for coordinate in block:
            shades[coordinate] = 2 + number % len(_COLOURS)
            if is_small and len(blocks) > 1:
                # A letter in the corner, since a number in the middle would look like an entry.
                corner = coordinate % columns - 0.42, coordinate // columns - 0.42
                ax.text(*corner, _letters(number), va="top", size="small", style="italic")
    palette = ListedColormap(["white", _GREY, *_COLOURS])
    ax.imshow(
        constraints.layout.shaped(shades),
        cmap=palette,
        vmin=0,
        vmax=palette.N - 1,
        interpolation="nearest",
    )
    if is_small:
        ax.set(xticks=range(columns), yticks=range(rows))
        ax.vlines(
            [j - 0.5 for j in range(1, columns)], -0.5, rows - 0.5, color="black", linewidth=0.5
        )
        ax.hlines(
            [i - 0.5 for i in range(1, rows)], -0.5, columns - 0.5, color="black", linewidth=0.5
        )
    free = [(_COLOURS[0], "free" if len(blocks) < 2 else f"free, in {len(blocks)} blocks")]
    if 1 < len(blocks) <= len(_COLOURS):
        free = [(_COLOURS[k], f"block {_letters(k)}") for k in range(len(blocks))]
    keys = [*free, (_GREY, "forced zero"), ("white", "not allowed")]
    handles = [Patch(facecolor=colour, edgecolor="black", label=label) for colour, label in keys]
    ax.legend(handles=handles, loc="upper left", bbox_to_anchor=(1.02, 1), frameon=False)
    name = description.name(constraints)
    ax.set(
        title=textwrap.fill(f"{name[0].upper()}{name[1:]}, of dimension {support.dimension}", 45),
        xlabel="column",
        ylabel="row",
    )
    return ax


def arborescence(
    arcs: Iterable[tuple[int, int]], arc: tuple[int, int], ax: Axes | None = None
) -> Axes:
    """Draw an arborescence T, the cycle that one more arc e closes, and the matrix W(T, e).

    An arborescence is a tree whose arcs are directed away from its root. The root has a heavy
    ring, and e is dashed. Each arc has the colour of its entry in the matrix: 1 along the cycle,
    −1 against it, and 0 off it.

    Parameters
    ----------
    arcs : iterable of pairs of int
        The n − 1 arcs ``(tail, head)`` of an arborescence on the nodes 0 to n − 1, as from
        `gfbirkhoff.toric.arborescences`.
    arc : pair of int
        The arc e, which must not be in the arborescence.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that hold the picture.

    Raises
    ------
    ValueError
        If ``arcs`` form no arborescence, if ``arc`` is one of them, or if an arc does not join two
        different nodes from 0 to n − 1.
    TypeError
        If a node is no integer, or ``ax`` is no ``Axes``.
    ImportError
        If matplotlib, which the extra ``plot`` installs, is missing.

    See Also
    --------
    gfbirkhoff.toric.ray : The matrix itself.

    Examples
    --------
    >>> ax = gfb.plot.arborescence([(2, 1), (1, 0)], (0, 2))
    >>> ax.get_title()
    'T, the cycle of e, and W(T, e)'
    """
    given = list(arcs)
    matrix = toric.ray(given, arc)
    tree, n = [tuple(pair) for pair in given], matrix.rows
    ax = _axes(ax)
    from matplotlib.lines import Line2D
    from matplotlib.patches import FancyArrowPatch

    colours = {1: _COLOURS[0], -1: _COLOURS[-1], 0: _GREY}
    spots = [(math.sin(2 * math.pi * k / n), math.cos(2 * math.pi * k / n)) for k in range(n)]
    for tail, head in [*tree, tuple(arc)]:
        ax.add_patch(
            FancyArrowPatch(
                spots[tail],
                spots[head],
                arrowstyle="-|>",
                connectionstyle="arc3,rad=0.15",
                mutation_scale=18,
                shrinkA=14,
                shrinkB=14,
                linewidth=2,
                linestyle="-" if (tail, head) in tree else "--",
                color=colours[int(matrix[tail, head])],
            )
        )
    heads = {head for _, head in tree}
    for node, (x, y) in enumerate(spots):
        circle = {
            "boxstyle": "circle",
            "facecolor": "white",
            "linewidth": 1 if node in heads else 3,
        }
        ax.text(x, y, str(node), ha="center", va="center", bbox=circle)
    _draw_matrix(ax, matrix, colours)
    root = {"marker": "o", "markerfacecolor": "white", "markeredgewidth": 3, "markersize": 12}
    keys = [
        Line2D([], [], color=colours[1], linestyle="--", label=f"e = {tuple(arc)}"),
        Line2D([], [], color=colours[1], label="along the cycle: 1"),
        Line2D([], [], color=colours[-1], label="against it: −1"),
        Line2D([], [], color=colours[0], label="off the cycle: 0"),
        Line2D([], [], color="black", linestyle="", label="root", **root),  # type: ignore[arg-type]
    ]
    ax.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False)
    ax.set(xlim=(-1.3, 4), ylim=(-1.3, 1.3), aspect="equal", title="T, the cycle of e, and W(T, e)")
    ax.set_axis_off()
    return ax


def _draw_matrix(ax: Axes, matrix: sympy.Matrix, colours: dict[int, str]) -> None:
    step, middle = 2 / max(matrix.rows, 4), 2.8
    top = step * (matrix.rows - 1) / 2
    for coordinate, entry in enumerate(map(int, matrix)):
        i, j = divmod(coordinate, matrix.rows)
        spot, text = (middle - top + j * step, top - i * step), str(entry).replace("-", "−")
        colour = "black" if i == j and entry else colours[entry]
        ax.text(*spot, text, ha="center", va="center", color=colour)
    reach = top + step / 2
    for side in (-1, 1):
        edge, tip = middle + side * reach, middle + side * (reach - 0.08)
        ax.plot([tip, edge, edge, tip], [reach, reach, -reach, -reach], color="black")


def roots(polynomial: Polytope | ExpressionLike, ax: Axes | None = None) -> Axes:
    """Draw the complex roots of a polynomial, or of a polytope's Ehrhart polynomial.

    The Ehrhart polynomial gives the number of integer points in the polytope scaled by t. The
    roots are isolated rigorously, so they are right even at a high degree. A multiple root has a
    ring, and its multiplicity beside it.

    Parameters
    ----------
    polynomial : Polytope, sympy.Poly or expression
        A polynomial in one symbol with rational coefficients, or a polytope.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that hold the picture.

    Raises
    ------
    ValueError
        If the polynomial is 0, as for an empty polytope, or has a negative power, several symbols
        or a coefficient that is not rational. Also if a polytope's count is no polynomial in t.
    TypeError
        If ``polynomial`` is no polytope or expression, or ``ax`` is no ``Axes``.
    TooLargeError
        If a polytope's Ehrhart polynomial is past the limit on time or memory.
    ImportError
        If matplotlib, which the extra ``plot`` installs, is missing.

    See Also
    --------
    gfbirkhoff.Polytope.ehrhart_polynomial

    Examples
    --------
    >>> ax = gfb.plot.roots(gfb.birkhoff(3))
    >>> ax.get_title()
    'Roots of a polynomial of degree 4'
    """
    if isinstance(polynomial, Polytope):
        polynomial = polynomial.ehrhart_polynomial()
    terms = _terms(polynomial)
    if min(terms) < 0:
        raise ValueError("polynomial must have no negative power")
    exact = fmpq_poly([fraction(terms.get(k, sympy.S.Zero)) for k in range(max(terms) + 1)])
    # FLINT isolates the roots rigorously, where floating point fails from degree 30 or so.
    found = [(complex(root), times) for root, times in exact.numer().complex_roots()]
    ax = _axes(ax)
    ax.axhline(0, color=_GREY, linewidth=0.8, zorder=0)
    ax.axvline(0, color=_GREY, linewidth=0.8, zorder=0)
    ax.scatter([z.real for z, _ in found], [z.imag for z, _ in found], s=18, color=_COLOURS[0])
    for z, times in found:
        if times > 1:
            ax.plot(z.real, z.imag, "o", markersize=10, fillstyle="none", color=_COLOURS[-1])
            ax.annotate(f"×{times}", (z.real, z.imag), (6, 6), textcoords="offset points")
    ax.set(
        xlabel="real part",
        ylabel="imaginary part",
        title=f"Roots of a polynomial of degree {exact.degree()}",
    )
    return ax


def distribution(polynomial: ExpressionLike, ax: Axes | None = None) -> Axes:
    """Draw the probability of each weight, from a weight polynomial.

    In a weight polynomial, the coefficient of q^k is the number of lattice points with the weight
    k. Divided by the sum of all coefficients, it is the probability that a uniformly random
    lattice point has that weight. Each weight gets a bar, or a thin line if the least and the
    greatest differ by more than 120.

    Parameters
    ----------
    polynomial : sympy.Poly or expression
        A polynomial in one symbol with non-negative rational coefficients, as from
        `gfbirkhoff.Polytope.weight_polynomial` for an integer t. It may have negative powers.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default they are those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes
        The axes that hold the picture.

    Raises
    ------
    ValueError
        If the polynomial is 0, has several symbols, or has a coefficient that is negative or not
        rational.
    TypeError
        If ``polynomial`` is no expression, or ``ax`` is no ``Axes``.
    ImportError
        If matplotlib, which the extra ``plot`` installs, is missing.

    Examples
    --------
    The trace of a random 3×3 permutation matrix is 0, 1 or 3:

    >>> traces = gfb.birkhoff(3).weight_polynomial(sympy.eye(3))
    >>> ax = gfb.plot.distribution(traces)
    >>> [round(float(bar.get_height()), 3) for bar in ax.patches]
    [0.333, 0.5, 0.167]
    """
    terms = {k: Fraction(count.p, count.q) for k, count in sorted(_terms(polynomial).items())}
    if min(terms.values()) < 0:
        raise ValueError("polynomial must have no negative coefficient")
    total = sum(terms.values())
    shares = [float(count / total) for count in terms.values()]
    ax = _axes(ax)
    if max(terms) - min(terms) <= _MOST_BARS:
        ax.bar(list(terms), shares, color=_COLOURS[0])
        ax.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
    else:
        ax.vlines([float(k) for k in terms], 0, shares, color=_COLOURS[0])
    ax.set(
        xlabel="weight", ylabel="probability", ylim=(0, None), title="Distribution of the weight"
    )
    return ax


def _letters(number: int) -> str:
    """Count A, B, …, Z, AA, AB, …"""
    return (_letters(number // 26 - 1) if number >= 26 else "") + chr(ord("A") + number % 26)


def _terms(polynomial: Any) -> dict[int, sympy.Rational]:
    """Return the coefficients by power, of a Laurent polynomial in one symbol that is not zero."""
    given = arguments.exact(polynomial, "polynomial")
    if given == 0:
        raise ValueError("polynomial must not be 0, as it is for an empty polytope")
    symbol = min(given.free_symbols, key=str, default=sympy.Dummy())
    terms = {}
    for term in sympy.Add.make_args(sympy.expand(given)):
        number, power = term.as_coeff_exponent(symbol)
        if not (number.is_Rational and power.is_Integer):
            raise ValueError(
                f"polynomial must be in one symbol, over the rationals, and holds {shown(term)}"
            )
        terms[int(power)] = number
    return terms


def _axes(ax: Axes | None, projection: str | None = None) -> Axes:
    try:
        from matplotlib.axes import Axes
    except ImportError:
        raise ImportError(
            "pictures need matplotlib, the extra [plot]: pip install matplotlib"
        ) from None
    if ax is None:
        from matplotlib import pyplot

        return pyplot.figure(layout="constrained").add_subplot(projection=projection)
    if not isinstance(ax, Axes):
        raise TypeError(f"ax must be a matplotlib Axes, not {type(ax).__name__}")
    return ax
