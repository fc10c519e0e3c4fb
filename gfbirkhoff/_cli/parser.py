"""The command's arguments and its help."""

from __future__ import annotations

import argparse
import re
from collections.abc import Iterable, Sequence
from typing import Any, NoReturn

from .. import __version__
from .._generating.formulas import MEASURES
from .._polytopes.ehrhart import METHODS
from .commands import COMMANDS
from .formula import parse_integrand
from .inputs import KINDS, integer, seconds

_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "t": ("-t", {"type": integer, "default": 1, "help": "the dilation (default: 1)"}),
    "symbolic t": ("-t", {"type": integer, "help": "the dilation (default: the symbol t)"}),
    "samples": (
        "-n",
        {"dest": "samples", "metavar": "K", "type": integer, "default": 1, "help": "(default: 1)"},
    ),
    "seed": ("--seed", {"type": integer, "help": "the same seed gives the same points"}),
    "root": ("--root", {"type": integer, "help": "the root at every vertex, as in the paper"}),
    "method": (
        "--method",
        {"choices": list(METHODS), "default": "auto", "help": "(default: auto)"},
    ),
    "measure": (
        "--measure",
        {"choices": MEASURES, "default": "relative", "help": "(default: relative)"},
    ),
    "interior": ("--interior", {"action": "store_true", "help": "take only the interior points"}),
    "expand": (
        "--expand",
        {"action": "store_true", "help": "print the monomials, for an integer -t"},
    ),
    "grading": (
        "--grading",
        {
            "metavar": "D,D,...",
            "help": "for an unbounded set, each variable's degree (default: the file's, or 1)",
        },
    ),
    "mean": ("--mean", {"action": "store_true", "help": "divide by the volume"}),
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working when a later release adds a similar option.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options
        )

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message}. See {self.prog} --help")


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = _parser()
    args, words = parser.parse_known_args(_unambiguous(arguments))
    if unknown := [word for word in words if word.startswith("-") and word != "--"]:
        parser.error(f"{args.command} has no option {unknown[0]}")
    words = [word.strip() for word in words if word != "--"]
    named = any(getattr(args, flag) is not None for flag in (*KINDS, "mask"))
    # With no other polytope, one word beside --where is the formula.
    is_own = not named and bool(args.where) and len(words) == 1 and not words[0].isdecimal()
    if last := COMMANDS[args.command].last:
        if len(words) < 2 - (named or is_own):
            parser.error(f"{args.command} needs a polytope, and then the {last.lower()}")
        args.integrand = parse_integrand(words.pop(), any_name=is_own)
    if len(words) > 1:
        parser.error(f"there is one argument too many: {words[-1]} (commas join a list of numbers)")
    args.n = words[0] if words else None
    return args


def _unambiguous(arguments: Sequence[str]) -> list[str]:
    """Mark what argparse would take for an option, and give each value of --zero its own flag."""
    is_flat = any(argument.partition("=")[0] in ("--flow", "--polytope") for argument in arguments)
    short = re.compile(rf"-h|-[{'tn' if 'sample' in arguments[:1] else 't'}]=?-?\d*")
    zero = re.compile(r"-?\d+" if is_flat else r"\(?-?\d+, ?-?\d+\)?")
    # The last word of `integrate` or `sum` is its formula, even if that is a number.
    end = len(arguments) - (
        is_flat and any(name in COMMANDS and COMMANDS[name].last for name in arguments[:1])
    )
    result: list[str] = []
    for k, argument in enumerate(arguments):
        if result[-1:] == ["--zero"]:
            result[-1] = f"--zero={argument}"
        elif result and result[-1].startswith("--zero=") and zero.fullmatch(argument) and k < end:
            result.append(f"--zero={argument}")
        elif re.match(r"-[^-]", argument) and not short.fullmatch(argument):
            result.append(f" {argument}")
        else:
            result.append(argument)
    return result


def _examples(examples: Iterable[str]) -> str:
    return "examples:\n" + "\n".join(f"  gfbirkhoff {example}" for example in examples)


def _parser() -> _Parser:
    parser = _Parser(
        prog="gfbirkhoff",
        description="Exact Ehrhart polynomials, volumes, counts and integrals of Birkhoff\n"
        "polytopes, contingency tables, network flows and any other rational polytope.\n"
        "Each command has its own --help.",
        epilog=_examples(command.examples[0] for command in COMMANDS.values()),
    )
    parser.add_argument("--version", action="version", version=f"gfbirkhoff {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        own = commands.add_parser(
            name,
            help=command.summary,
            usage=f"gfbirkhoff {name} POLYTOPE [options] {command.last}".rstrip(),
            description=f"Print {command.summary}.",
            epilog=_examples(command.examples),
        )
        for option in command.options:
            own.add_argument(_OPTIONS[option][0], **_OPTIONS[option][1])
        if name == "export":
            own.add_argument("--format", choices=("latte", "normaliz"), required=True)
        else:
            own.add_argument(
                "--format",
                choices=("text", "json", "latex"),
                default="text",
                help="(default: text)",
            )
        _add_polytope(own)
        _add_files(own)
        _add_running(own)
    return parser


def _add_polytope(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "POLYTOPE", "A number N for the Birkhoff polytope B_N, or one of these:"
    ).add_argument
    add("--cry", metavar="N", type=integer, help="the Chan-Robbins-Yuen polytope")
    add("--magic", metavar="N", type=integer, help="the magic squares: both diagonals count too")
    add("--symmetric", metavar="N", type=integer, help="the symmetric matrices in B_N")
    add("--polytope", metavar="FILE", help="any polytope, in the format of LattE, cdd or Normaliz")
    add("--mask", metavar="FILE", help="the face with these allowed cells, of B_N or of a table")
    add("--rows", metavar="R,R,...", help="the tables with these row sums and --columns")
    add("--columns", metavar="C,C,...", help="their column sums")
    add("--table", metavar="FILE", help="the tables with the margins of this observed one")
    add(
        "--flow",
        metavar="FILE",
        help="the flows on these arcs: rows tail,head[,capacity], or a network in the format "
        "DIMACS, GraphML, GML, node-link JSON or Matrix Market",
    )
    add(
        "--netflow",
        metavar="B,B,...",
        help="outflow less inflow at each node, in order or as a=2,b=-2 (default: what the file's "
        "demands ask for, or else 0)",
    )
    add(
        "--zero",
        metavar="I,J",
        action="append",
        default=[],
        help="set these cells (or arcs or coordinates K) to zero; indices start at 0",
    )
    add(
        "--where",
        metavar="RELATION",
        action="append",
        default=[],
        help="keep the part where this holds, as in 'x_0_0 + x_1_1 <= 1/2'; it may be repeated. "
        "With no other polytope, each name in it is a variable",
    )
    forms = "one number, a list with one for each cell or arc, or a file with such a table"
    add("--lower", metavar="BOUND", help=f"the least entry: {forms}")
    add("--upper", metavar="BOUND", help="the largest entry, likewise; inf means none")


def _add_files(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "files", "Needed only where a file is ambiguous. The FILE - is standard input."
    ).add_argument
    either = argparse.BooleanOptionalAction
    add("--by", metavar="A,B", help="in a long table, the columns with the two sets of levels")
    add("--count", metavar="NAME", help="its column of counts (default: a row is one observation)")
    add("--header", action=either, help="whether the first row names the columns")
    add("--labels", action=either, help="whether the first column names the rows")
    add("--totals", action=either, help="whether the table has a row or column of totals")
    add("--capacities", action=either, help="whether the arcs' last column holds capacities")
    add("--vertices", action=either, help="whether LattE's or cdd's file lists vertices")
    add("--thousands", metavar="CHAR", help="the character between groups of digits")
    add("--delimiter", metavar="CHAR", help="the character between fields")
    add("--encoding", metavar="NAME", help="the text encoding, such as cp1251")


def _add_running(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("long runs").add_argument
    add("--workers", metavar="K", type=integer, help="work units at once (default: all cores)")
    add("--checkpoint", metavar="PATH", help="record progress here, and resume from it")
    add(
        "--limit",
        metavar="SECONDS",
        type=seconds,
        default=argparse.SUPPRESS,
        help="the largest estimate accepted, or none (default: 3600)",
    )
    add("--verbose", action="store_true", help="show the methods' estimates, and the choice")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster with this scheduler")
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="(default: for long jobs in a terminal)",
    )
