"""Imports point one way, in the order of docs/architecture.md."""

import ast
import re

import pytest

from tests.support import ROOT

PACKAGE = ROOT / "gfbirkhoff"
ROWS = re.findall(
    r"^\| (`[\w./]+`(?:, `[\w./]+`)*) \|",
    (ROOT / "docs" / "architecture.md").read_text("utf-8"),
    re.MULTILINE,
)
ORDER = [name for row in ROWS for name in re.findall(r"`(\w+)", row)]


def imports(path):
    depth = len(path.relative_to(PACKAGE).parts)
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.level in (0, depth):
            yield from (
                [node.module.split(".")[0]] if node.module else (alias.name for alias in node.names)
            )


@pytest.mark.parametrize(
    "part",
    [
        path.stem
        for path in sorted(PACKAGE.glob("*"))
        if "__" not in path.stem and path.stem != "py"
    ],
)
def test_imports_point_down(part):
    paths = [*PACKAGE.glob(f"{part}.py"), *PACKAGE.glob(f"{part}/*.py")]
    forbidden = set(ORDER[: ORDER.index(part)])
    if ORDER.index(part) > ORDER.index("_arguments"):
        forbidden |= {"sympy", "symengine"}
    assert {name for path in paths for name in imports(path)} & forbidden == set()
