"""Names and pictures of polytopes, as text and as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from .._runtime.messages import shown
from .form import Form
from .network import Layout, Network
from .support import Support
from .system import Constraints, LinearSystem

_LARGEST_PICTURE = 16
_LONGEST_LIST = 12


def name(network: Constraints) -> str:
    if isinstance(network, LinearSystem):
        return network.title or system_name(network)
    shape = network.layout.shape
    if not network.layout.is_matrix:
        whole = f"a flow polytope with {len(network.supply)} nodes and {shape[0]} arcs"
    elif network.is_in_birkhoff:
        whole = f"B_{shape[0]}"
    else:
        whole = f"a transportation polytope of shape {shape[0]}x{shape[1]}"
    if network.has_bounds:
        whole += " with bounds" if network.layout.is_matrix else ", with bounds"
    if len(network.allowed) == network.layout.size:
        return whole
    return f"a face of {whole}"


def part_of(whole: Constraints) -> str:
    """Return the title of a part of this polytope, or none where its size says as much."""
    if isinstance(whole, LinearSystem):
        return whole.title_of_part
    return f"a part of {name(whole)}"


def as_facet(facet: Constraints, whole: Constraints, form: Form) -> Constraints:
    """Give a facet a title that says which it is. A network shows its cells instead."""
    if isinstance(facet, Network):
        return facet
    equation = relation(whole.layout, max(form, form.negated()).primitive(), "=")
    return replace(facet, title=f"the facet {equation} of {name(whole)}")


def shows_relations(constraints: Constraints, most: int) -> bool:
    """Tell whether these are a linear system with at most so many variables and relations."""
    if isinstance(constraints, Network):
        return False
    return (
        max(constraints.layout.size, len(constraints.equations) + len(constraints.inequalities))
        <= most
    )


def relation(layout: Layout, form: Form, sign: str) -> str:
    """Return the relation between a form and 0, in the names of the variables."""
    terms = []
    for k, weight in form.entries[:_LONGEST_LIST]:
        variable = layout.symbols[k][0] if layout.symbols else layout.name("x", k)
        multiple = f"{shown(abs(weight))}*" * (abs(weight) > 1)
        terms.append(f"{'+' if weight > 0 else '-'} {multiple}{variable}")
    left = " ".join(terms + ["+ ..."] * (len(form.entries) > _LONGEST_LIST)).removeprefix("+ ")
    return f"{left or 0} {sign} {shown(-form.constant)}"


def system_name(system: LinearSystem, noun: str = "polytope") -> str:
    def counted(number: int, one: str, several: str) -> str:
        return f"{number} {one if number == 1 else several}"

    variables = counted(system.layout.size, "variable", "variables")
    equations = counted(len(system.equations), "equation", "equations")
    inequalities = counted(len(system.inequalities), "inequality", "inequalities")
    relations = f"{equations} and {inequalities}" if system.equations else inequalities
    return f"a {noun} in {variables} with {relations}"


def symbol(network: Constraints, support: Support) -> tuple[str, str]:
    """Return what stands for the polytope in a formula, as text and as LaTeX."""
    if network.is_in_birkhoff and len(network.allowed) == network.layout.size:
        return name(network), f"B_{{{network.layout.shape[0]}}}"
    return text(network, support), rf"\left\langle {latex(network, support)} \right\rangle"


def text(network: Constraints, support: Support) -> str:
    parts = [name(network)]
    if isinstance(network, Network):
        if _shows_margins(network):
            parts += [f"{side} {_listed(margins, '...')}" for side, margins in _margins(network)]
        if picture := _picture(network, support):
            rows = ("".join("01"[bit] for bit in row) for row in picture)
            parts.append("free cells " + " ".join(rows))
    parts.append("empty" if support.empty else f"of dimension {support.dimension}")
    return f"<{', '.join(parts)}>"


def latex(network: Constraints, support: Support) -> str:
    if isinstance(network, Network):
        whole = _network_latex(network, support)
    else:
        whole = r"\text{" + re.sub(r"[^\W_]+_\w*", _in_mathematics, name(network)) + "}"
        whole = whole.removesuffix(r"\text{}")
    size = r"\text{empty}" if support.empty else rf"\dim = {support.dimension}"
    return rf"{whole},\quad {size}"


def _in_mathematics(match: re.Match[str]) -> str:
    """Leave the text for a name with an index, such as B_3 or x_0_1."""
    stem, *indices = match[0].split("_")
    return rf"}}{stem}_{{{' '.join(indices)}}}\text{{"


def _network_latex(network: Network, support: Support) -> str:
    shape = network.layout.shape
    if not network.layout.is_matrix:
        whole = rf"\mathcal{{F}}\left(\text{{{len(network.supply)} nodes, {shape[0]} arcs}}\right)"
    elif network.is_in_birkhoff:
        whole = f"B_{{{shape[0]}}}"
    else:
        margins = ",\\ ".join(_listed(margins, r"\ldots") for _, margins in _margins(network))
        whole = rf"T\left({margins}\right)"
    whole += r"\text{ with bounds}" * network.has_bounds
    if picture := _picture(network, support):
        rows = r" \\ ".join(" & ".join(("0", r"\ast")[bit] for bit in row) for row in picture)
        whole = rf"\begin{{pmatrix}}{rows}\end{{pmatrix}} \subseteq {whole}"
    elif len(network.allowed) < network.layout.size:
        whole = rf"\text{{a face of }} {whole}"
    return whole


def _shows_margins(network: Network) -> bool:
    return network.layout.is_matrix and not network.is_in_birkhoff


def _margins(network: Network) -> list[tuple[str, Sequence[int]]]:
    rows = network.layout.shape[0]
    return [
        ("rows", network.supply[:rows]),
        ("columns", [-margin for margin in network.supply[rows:]]),
    ]


def _listed(numbers: Sequence[int], dots: str) -> str:
    entries = [*map(shown, numbers[:_LONGEST_LIST]), *[dots] * (len(numbers) > _LONGEST_LIST)]
    return f"({', '.join(entries)})"


def _picture(network: Network, support: Support) -> Sequence[Sequence[bool]]:
    """Return which cells are free, for a small proper face that is not empty."""
    layout = network.layout
    if (
        not layout.is_matrix
        or network.is_full_table
        or support.empty
        or max(layout.shape) > _LARGEST_PICTURE
    ):
        return ()
    free = support.free
    return layout.shaped([coordinate in free for coordinate in range(layout.size)])
