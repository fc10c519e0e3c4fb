"""Fuzzes a parser with atheris. The only right outcomes are a result, and an error of our own.

Usage: python benchmarks/fuzz.py PARSER [SECONDS]

The parsers are integrand, relation, readers, polytope, polyhedron and checkpoint.
"""

from __future__ import annotations

import bz2
import gzip
import io
import json
import lzma
import sys
import tempfile
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gfbirkhoff"]):
    import gfbirkhoff as gfb
    from gfbirkhoff._cli.formula import parse_integrand, parse_relations
    from gfbirkhoff._geometry.network import Layout
    from gfbirkhoff._inputs.integrand import Integrand
    from gfbirkhoff._runtime import checkpoint_format

PACKAGE = Path(gfb.__file__).parent
_MEGABYTES, _SECONDS_FOR_ONE_INPUT = 2000, 20

READERS = [
    (gfb.read_mask, {}),
    (gfb.read_table, {}),
    (gfb.read_table, {"totals": True, "thousands": ","}),
    (gfb.read_table, {"by": ("a", "b")}),
    (gfb.read_table, {"by": (0, 1), "count": 2}),
    (gfb.read_arcs, {}),
    (gfb.read_arcs, {"capacities": True}),
]
FILES = [
    "011\n111\n111\n",
    'Title\n"","a","b"\n"x",1,5\n"two\nlines",7,4\n# note\nTotal,8,9\n',
    "ill   0  1\ndose      \n0     4  1\n1     2  7\n",
    "a;b;n\nlow;ill;12\nhigh;ill;7\nlow;well;3\nhigh;well;9\n",
    "from,to,capacity\ns,a,1\na,t,inf\n",
    "0 1 {'capacity': 3}\n1 2 {}\n",
    '{"columns": ["a", "b", "note"], "index": [0, 1], "data": [[1, 2, "x"], [3, 4, "y"]]}',
    '[{"a": 1, "b": 2.0}, {"a": 1e2, "b": null}]',
    "weight,to,from,lower,capacity\n7,a,s,1,3\n2,t,a,0,\n",
    "%%MatrixMarket matrix coordinate integer general\n%\n2 2 2\n1 2 3\n2 1 1\n",
    "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n",
    "%%MatrixMarket matrix array real symmetric\n2 2\n1\n0\n1E0\n",
    "c note\np min 3 2\nn 1 2\nn 3 -2\na 1 2 0 4 1\na 2 3 1 4 1\n",
    "p max 2 1\nn 1 s\nn 2 t\na 1 2 7\n",
    "p asn 2 1\nn 1\na 1 2 7\n",
    '{"directed": true, "nodes": [{"id": "s", "demand": -1}, {"id": [0, 1], "demand": 1}], '
    '"edges": [{"source": "s", "target": [0, 1], "capacity": 2, "lower": 1, "weight": 3}]}',
    '<graphml><key id="c" for="edge" attr.name="capacity" attr.type="int"><default>2</default>'
    '</key><graph edgedefault="directed"><node id="s"/><node id="t"/><edge source="s" target="t">'
    '<data key="c">3</data></edge></graph></graphml>',
    'graph [ directed 1 node [ id 0 label "s" demand -1 ] node [ id 1 label "t" demand 1 ] '
    "edge [ source 0 target 1 capacity 2 lower 1 ] ]",
]
POLYTOPES = [
    "2 4\n7 -1 -2 -3\n1/2 0 1 -1\nlinearity 1 1\nnonnegative 3 1 2 3\n",
    "3 3\n1 1 0\n2 0 1\n1 -1 -1.5\n",
    "title\n* note\nH-representation\nlinearity 1 3\nbegin\n3 3 real\n0 1 0\n0 0 1\n2 -1 -1\nend\n",
    "V-representation\nbegin\n***** 3 rational\n1 0 0\n1 1/2 0\n1 0 2\nend\nincidence\n",
]
POLYHEDRA = [
    "V-representation\nlinearity 1 3\nbegin\n3 4 rational\n1 0 0 0\n0 1/2 0 1\n0 0 2 1\nend\n",
    "amb_space 3 /* note */\ncone 2\n1 0 1\n0 1 1\nsubspace 1\n1 1 0\ngrading 0 0 1\nDualMode\n",
    "amb_space 3\nequations 1 sparse\n1..2:1 3:-2;\nsigns 1 0 -1\ngrading unit_vector 3\n",
    "amb_space auto\ninhom_inequalities [[1, 0, 1/2], [-1, 2, 3]]\nnonnegative\ntotal_degree\n",
    "amb_space 2\nvertices transpose 2\n1 0\n0 1\n2 1\ninhom_equations 1\n1 1 -1\n",
    "amb_space 3\npolytope 3\n0 0\n1 0\n0 1.5\n",
]


def integrand(data: bytes) -> None:
    Integrand(Layout((3, 3)), parse_integrand(data.decode("latin-1")))


def relation(data: bytes) -> None:
    repr(gfb.birkhoff(3).where(parse_relations(data.decode("latin-1"))))


def polytope(data: bytes) -> None:
    """The first byte says whether the rows are points."""
    with gfb.config(limit=1):
        repr(gfb.read_polytope(io.BytesIO(data[1:]), vertices=(None, True, False)[data[0] % 3]))


def polyhedron(data: bytes) -> None:
    with gfb.config(limit=1):
        repr(gfb.read_polyhedron(io.BytesIO(data)))


def readers(data: bytes) -> None:
    """The first byte picks the reader and its options."""
    choice, (read, options) = data[0] // len(READERS), READERS[data[0] % len(READERS)]
    answers = None, True, False
    read(
        io.BytesIO(data[1:]), header=answers[choice % 3], labels=answers[choice // 3 % 3], **options
    )


def checkpoint(data: bytes) -> None:
    """Mend the checksum where possible, or no changed file would get past it."""
    with suppress(ValueError, AttributeError, TypeError, RecursionError):
        content = json.loads(data)
        content.pop("sha256", None)
        data = json.dumps(content | {"sha256": checkpoint_format._checksum(content)}).encode()
    checkpoint_format.written(checkpoint_format.parsed(data))


def seeds(name: str) -> list[bytes]:
    if name == "integrand":
        return [b"x_0_0^2*(a - 1.5e2*x_1_2)**3/7", b"-(x_0_1 + 2^(1/2))*(x_2_2 + 1)^10"]
    if name == "relation":
        return [
            b"0 <= x_0_0 - 2*(x_1_2 + 1)/3 <= 0.5",
            b"x_0_1 + 2^3*x_2_2 = x_1_0",
            b"x_0_0 >= 1e-1",
        ]
    if name == "polytope":
        return [bytes([k]) + text.encode() for k in range(3) for text in POLYTOPES]
    if name == "polyhedron":
        return [text.encode() for text in POLYHEDRA + POLYTOPES]
    if name == "readers":
        files = [text.encode() for text in FILES]
        files += [module.compress(files[0]) for module in (gzip, bz2, lzma)]
        return [bytes([k]) + content for k in range(len(READERS)) for content in files]
    stored = (PACKAGE.parent / "tests" / "data" / "checkpoints").glob("*.json")
    return [path.read_bytes() for path in stored]


def guarded(target: Callable[[bytes], None]) -> Callable[[bytes], None]:
    def run(data: bytes) -> None:
        try:
            target(data or b" ")
        except (ValueError, TypeError) as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            if not (frame.filename.startswith(str(PACKAGE)) and frame.line.startswith("raise")):
                raise

    return run


def main(name: str, seconds: str = "600") -> None:
    # As the command does.
    sys.set_int_max_str_digits(0)
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds(name)):
            Path(corpus, str(number)).write_bytes(seed)
        limits = [f"-max_total_time={seconds}", f"-rss_limit_mb={_MEGABYTES}"]
        limits += [f"-timeout={_SECONDS_FOR_ONE_INPUT}", "-verbosity=0", "-print_final_stats=1"]
        targets = integrand, relation, readers, polytope, polyhedron, checkpoint
        target = {each.__name__: each for each in targets}[name]
        atheris.Setup([sys.argv[0], corpus, *limits], guarded(target))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
