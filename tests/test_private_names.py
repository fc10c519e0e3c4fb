"""Says which private name of SymPy or of Numba is gone, if a new release drops one that we use."""

import importlib
import inspect
import re
import sys

import pytest

from tests.support import ROOT

SECTIONS = (ROOT / "docs" / "contributing.md").read_text("utf-8").split("\n## ")
TABLE = next(section for section in SECTIONS if section.startswith("Private names"))
ROWS = re.findall(r"^\| `([\w.]+)` \| (.*?) \|", TABLE, re.MULTILINE)
NAMES = [(module, name) for module, names in ROWS for name in re.findall(r"`(\w+)`", names)]
OURS = "\n".join(path.read_text("utf-8") for path in (ROOT / "gfbirkhoff").rglob("*.py"))


@pytest.mark.parametrize(("module", "name"), NAMES)
def test_a_private_name_is_still_there(module, name):
    """Some are only looked up on other objects, and so the source is searched."""
    source, library = inspect.getsource(importlib.import_module(module)), module.split(".")[0]
    is_there, is_used = (bool(re.search(rf"\b{name}\b", text)) for text in (source, OURS))
    assert is_there, f"{module}.{name} is gone from {library} {sys.modules[library].__version__}"
    assert is_used, f"we no longer use {name}: take it out of docs/contributing.md"


def test_the_table_has_each_name_that_is_plainly_private():
    called = re.findall(r"\b(?:sympy|numba|printer)(?:\.\w+)*\.(_[a-z]\w*)", OURS)
    imported = re.findall(r"^from numba\.core\S* import (\w+)", OURS, re.MULTILINE)
    modules = {module.rsplit(".", 1)[-1] for module, _ in NAMES}
    assert {*called, *imported} - modules - {name for _, name in NAMES} == set()
