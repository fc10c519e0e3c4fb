"""Describes the public interface. `python -m tests.interface` prints it, to pin a release."""

import argparse
import contextlib
import inspect
import io
import json

import sympy

import gfbirkhoff as gfb
from gfbirkhoff._cli.main import main
from gfbirkhoff._cli.parser import _parser

# Together they print every JSON field.
LINES = [
    "ehrhart 2",
    "volume 2",
    "hstar 2",
    "count 2",
    "points 2",
    "gf 2",
    "integrate 2 1",
    "integrate 2 --mean 1",
    "verify 2",
    "series --magic 3",
    "ehrhart --magic 3",
    "series --where 0<=a<=b",
    "basis --where 0<=a<=2*b",
    "faces 2",
    "sum 2 x_0_0",
    "gf 2 -t 1 --expand",
]
MODULES = {"": gfb, "plot.": gfb.plot, "polytopes.": gfb.polytopes, "toric.": gfb.toric}
PROTOCOLS = ["__iter__", "_sympy_", "_symengine_", "_latex", "_repr_latex_"]


def parameters(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def names():
    """Map each name to its parameters, or for a class to its bases. A property has None."""
    found = {}
    for prefix, module in MODULES.items():
        for name in module.__all__:
            value = getattr(module, name)
            if inspect.isfunction(value):
                found[prefix + name] = parameters(value)
            elif inspect.isclass(value) and issubclass(value, Exception):
                found[name] = [base.__name__ for base in value.__mro__[1:]]
            elif inspect.isclass(value):
                for key, member in inspect.getmembers(value):
                    is_sympys = hasattr(sympy.Expr, key) and getattr(sympy.Expr, key) == member
                    if (key[0] != "_" and not is_sympys) or key in PROTOCOLS:
                        is_method = key[0] != "_" and inspect.isfunction(member)
                        found[f"{name}.{key}"] = parameters(member) if is_method else None
    return found


def flags():
    """Map each command's flags to their default and their choices."""
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            flag: [action.nargs == 0, action.default, list(action.choices or ())]
            for action in parser._actions
            for flag in action.option_strings
        }
        for name, parser in commands.choices.items()
    }


def printed(line):
    with contextlib.redirect_stdout(io.StringIO()) as output:
        main([*line.split(), "--format", "json"])
    return json.loads(output.getvalue())


if __name__ == "__main__":
    parts = {"names": names(), "flags": flags(), "json": {line: printed(line) for line in LINES}}
    rows = {
        part: ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in items.items())
        for part, items in parts.items()
    }
    print("{" + ",\n".join(f'"{part}": {{\n{text}\n}}' for part, text in rows.items()) + "}")
