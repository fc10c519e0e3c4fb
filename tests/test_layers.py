"""Imports point one way, in the order of the table in docs/architecture.md."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

from gfbirkhoff._runtime.kernel_cache import sources
from tests.support import ROOT

PACKAGE = ROOT / "gfbirkhoff"
SECTIONS = (ROOT / "docs" / "architecture.md").read_text("utf-8").split("\n## ")
LAYERS = next(section for section in SECTIONS if section.startswith("Layers"))
ROWS = re.findall(r"^\| (`[\w./]+`(?:, `[\w./]+`)*) \|", LAYERS, re.MULTILINE)
NAMES = [name for row in ROWS for name in re.findall(r"`([\w/]+)", row)]
ORDER = ["gfbirkhoff." + name.strip("/").replace("/", ".") for name in NAMES]
PACKAGES = {".".join(path.parent.relative_to(ROOT).parts) for path in PACKAGE.rglob("__init__.py")}
PAST = "gfbirkhoff._compatibility"
# The modules that open a pickle, and the one that resumes a run.
DOORS = {"gfbirkhoff", "gfbirkhoff._runtime.pickling", "gfbirkhoff._polytopes.running"}
# The package's root defines these before it imports anything, or only the command needs them.
OF_THE_ROOT = {
    f"gfbirkhoff.{name}"
    for name in ("TooLargeError", "CheckpointError", "PoleWarning", "__version__")
}


def modules():
    """Yield the name, the package and the source of each module."""
    for path in sorted(PACKAGE.rglob("*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts
        name = ".".join(parts).removesuffix(".__init__")
        yield name, ".".join(parts[:-1]), path.read_text("utf-8")


def imports(tree, package):
    """Yield the full name of all that is imported when the code runs."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and re.search(
            r"import(_module|__)$", ast.unparse(node.func)
        ):
            # A name that is looked up as the code runs must be that of a kernel.
            (argument, *_) = node.args
            if not re.search("kernel", ast.unparse(argument), re.IGNORECASE):
                yield "gfbirkhoff.(a name that is computed)"
        if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
            yield from imports(node, package)


def layer(name):
    """Return the place of a module in the table, or −1 for one above all, as the root is."""
    return next((k for k, part in enumerate(ORDER) if f"{name}.".startswith(f"{part}.")), -1)


def offences(name, package, source):
    """Return what the module imports and must not."""
    own, found = layer(name), []
    for target in imports(ast.parse(source), package):
        if target.startswith(PAST):
            is_allowed = name in DOORS or name.startswith(PAST)
        elif target.split(".")[0] == "gfbirkhoff":
            is_allowed = layer(target) >= own or target in OF_THE_ROOT or name.startswith(PAST)
        else:
            is_symbolic = target.split(".")[0] in ("sympy", "symengine")
            is_allowed = not is_symbolic or own <= layer("gfbirkhoff._inputs") or PAST in name
        if not is_allowed:
            found.append(target)
    return found


def test_imports_point_down():
    assert {name: found for name, *rest in modules() if (found := offences(name, *rest))} == {}


def test_each_module_has_a_layer():
    outside = [name for name, *_ in modules() if layer(name) < 0]
    assert outside == ["gfbirkhoff", "gfbirkhoff.__main__", "gfbirkhoff._engines"]


@pytest.mark.parametrize(
    "line",
    [
        "from .._polytopes.polytope import Polytope",
        "from .. import _series",
        "from .. import Polytope",
        "from gfbirkhoff._generating import product",
        "import gfbirkhoff",
        "import gfbirkhoff._engines.cones.bounds",
        "def late():\n    from .._cli import main",
        "importlib.import_module(type(self).__module__)",
        "__import__('gfbirkhoff')",
        "from .._compatibility import pickles",
        "from sympy.core import Add",
    ],
)
def test_the_check_notices_an_offence(line):
    assert len(offences("gfbirkhoff._geometry.blocks", "gfbirkhoff._geometry", line)) == 1


def test_a_kernels_digest_covers_what_it_imports_and_little_else():
    targets = {name: set(imports(ast.parse(text), package)) for name, package, text in modules()}
    for name in (name for name in targets if name.endswith("kernel")):
        paths = sources(ROOT.joinpath(*name.split(".")).with_suffix(".py"))
        covered = {".".join(path.relative_to(ROOT).with_suffix("").parts) for path in paths}
        imported = {each if each in targets else each.rpartition(".")[0] for each in targets[name]}
        assert imported & targets.keys() - {"gfbirkhoff"} <= covered | PACKAGES
        assert not any(".methods." in each or ".sampling." in each for each in covered)
        assert ".counting." in name or not any(".counting." in each for each in covered)


def test_no_modules_import_each_other():
    graph = {name: set() for name, *_ in modules()}
    for name, package, source in modules():
        # In the series, not even for a type.
        text = source.replace("if TYPE_CHECKING:", "if True:") if "_series" in name else source
        for target in imports(ast.parse(text), package):
            module = target if target in graph else target.rpartition(".")[0]
            # Kernels, and the readers of old files, are loaded late.
            if module in graph and not re.search("^gfbirkhoff$|kernel|_compatibility", module):
                graph[name].add(module)
    TopologicalSorter(graph).prepare()
    assert "gfbirkhoff._series.context" in graph["gfbirkhoff._series.special"]


def test_no_two_classes_share_a_name():
    pattern = re.compile(r"^class ([A-Z]\w+)|^([A-Z][a-z]\w*)(?:: TypeAlias)? = ", re.MULTILINE)
    names = Counter("".join(each) for *_, text in modules() for each in pattern.findall(text))
    assert [name for name, times in names.items() if times > 1] == []


def test_only_the_command_knows_its_flags():
    flag = re.compile(r"--[a-z{]|command line")
    knowing = {name for name, _, source in modules() if flag.search(source)}
    assert {name.split(".")[1] for name in knowing} == {"_cli"}
