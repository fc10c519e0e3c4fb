"""Shows that a branch point is removable, as that of cos(√x) is.

Let g have the valuation v in x − at. When x goes once round the centre,

    log g  becomes  log g + 2πi·v,      and      g^(1/n)  becomes  g^(1/n)·exp(2πi·v/n).

So each logarithm and each root that branches is replaced by a new symbol. The expression is single
valued if these changes of the symbols leave it identically the same.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

import sympy

from .field import is_identically_zero


def is_single_valued(
    expression: sympy.Expr, branching: Mapping[sympy.Expr, sympy.Rational], one_sided: bool
) -> bool:
    """Tell whether the expression is proved the same on all branches of these radicals and logs.

    `branching` gives the valuation of each one's argument. If the centre is approached from one
    side, they all change together when x goes round it. If from all sides, each has its own cut,
    and so must be free to change alone.
    """
    if any(node.args[0].has(*branching) for node in branching):
        return False  # The formulas do not cover one that stands inside another.
    logarithms = []
    radicals_by_base = defaultdict(list)
    for node in branching:
        if node.is_Pow:
            radicals_by_base[node.base].append(node)
        else:
            logarithms.append(node)

    # What to put for each node, and what each new symbol becomes on the next branch.
    in_symbols = {error_term: sympy.Dummy() for error_term in expression.atoms(sympy.Order)}
    next_branch = {}
    # A symbol stands for 2πi. So log(u) must cancel altogether, and not just by a periodicity.
    period = sympy.Dummy()
    for node in logarithms:
        logarithm = sympy.Dummy()
        in_symbols[node] = logarithm
        next_branch[logarithm] = logarithm + branching[node] * period
    for radicals in radicals_by_base.values():
        root = sympy.Dummy()
        degree = math.lcm(*(node.exp.q for node in radicals))
        in_symbols |= {node: root ** (node.exp * degree) for node in radicals}
        turns = sympy.Rational(branching[radicals[0]] if one_sided else 1, degree)
        next_branch[root] = root * (-1) ** (2 * turns)

    if one_sided:
        changes = [next_branch]
    else:
        changes = [{symbol: image} for symbol, image in next_branch.items()]
    before = expression.xreplace(in_symbols)
    return all(is_identically_zero(before - before.xreplace(change)) for change in changes)
