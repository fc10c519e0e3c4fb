"""The examples in docstrings, in the manual and in examples/ all run."""

import ast
import doctest
import inspect
import io
import re
import runpy
import shlex

import nbformat
import pytest
import sympy
from nbclient import NotebookClient

import gfbirkhoff as gfb
from gfbirkhoff._cli.main import main
from tests.support import ROOT, known, poly

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SOURCES = [
    path for path in sorted((ROOT / "gfbirkhoff").rglob("*.py")) if ">>>" in path.read_text("utf-8")
]


def blocks(language):
    pattern = re.compile(rf"```{language}\n(.*?)```", re.DOTALL)
    texts = {page.name: "".join(pattern.findall(page.read_text("utf-8"))) for page in PAGES}
    return [pytest.param(text, id=name) for name, text in texts.items() if text]


def check(text, names):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    result = runner.run(doctest.DocTestParser().get_doctest(text, names, "example", None, 0))
    assert (result.failed, result.attempted > 0) == (0, True)


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_docstrings(path):
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    documented = (
        node for node in nodes if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef)
    )
    check(
        "\n\n".join(ast.get_docstring(node) or "" for node in documented),
        {"gfb": gfb, "sympy": sympy, "io": io},
    )


@pytest.mark.parametrize("text", blocks("pycon"))
def test_python_in_the_manual(text, monkeypatch):
    monkeypatch.chdir(ROOT)
    check(text, {})


@pytest.mark.parametrize("text", blocks("console"))
def test_commands_in_the_manual(text, capsys):
    for line, output in re.findall(r"^\$ gfbirkhoff (.*)\n([^$]*)", text, re.MULTILINE):
        assert (main(shlex.split(line)), capsys.readouterr().out) == (0, output)


def public_objects():
    """Yield each public function and class, and each member that those classes add to SymPy's."""
    for owner in (gfb, gfb.toric, gfb.plot, gfb.polytopes):
        for name in owner.__all__:
            member = getattr(owner, name)
            if inspect.isclass(member) and not issubclass(member, Exception):
                inherited = dir(sympy.Expr) + dir(list) + dir(tuple)
                for own in (
                    each for each in dir(member) if each not in inherited and each[0] != "_"
                ):
                    yield f"{name}.{own}", inspect.getattr_static(member, own)
            if not inspect.ismodule(member):
                yield name, member


def test_the_reference_names_all_that_is_public():
    text = "".join(page.read_text("utf-8") for page in (ROOT / "docs" / "api").glob("*.rst"))
    listed = re.findall(r"\.\. auto\w+:: (?:gfbirkhoff\.)?(\w+)", text)
    assert sorted(listed) == sorted(["gfbirkhoff", *gfb.__all__])


def test_each_public_function_has_its_parameters_and_an_example():
    lacking = []
    for name, member in public_objects():
        if inspect.isfunction(member):
            text = inspect.getdoc(member)
            described = " ".join(re.findall(r"^([\w*, ]+?)(?: : .*)?$", text, re.MULTILINE))
            wanted = set(inspect.signature(member).parameters) - {"self"}
            if ">>>" not in text or not wanted <= set(re.findall(r"\w+", described)):
                lacking.append(name)
    assert lacking == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("paper", "18 terms, and cancels to 1/8"),
        ("paper", str(poly(known("paper_tables")["cry"]["7"]).as_expr())),
        ("hair_and_eyes", "Tables: 1225914276768514"),
        ("alternating_signs", "Matrices: 2 7 42 429 7436 218348 10850216"),
        ("volume_test", "138.29.\nThe share of the tables with no more is 0.15"),
        ("kostant", "332972640 flows; the product of C_1 to C_7 is 332972640"),
    ],
    ids=lambda value: value[:15],
)
def test_scripts(name, expected, capsys):
    runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert expected in capsys.readouterr().out


LONG_JOB = """
progress, bars = gfb._runtime.progress, []
progress._QUIET_SECONDS, new_bar = 0, progress._new_bar
progress._new_bar = lambda *arguments: bars.append(new_bar(*arguments)) or bars[-1]
display(gfb.birkhoff(6).volume())
print([(bar.container.children[1].bar_style, bar.container.comm) for bar in bars])
"""


def shown_in(cells):
    """Return each formula that the cells show, and a mark for each picture."""
    data = (output.get("data", {}) for cell in cells for output in cell.get("outputs", []))
    return [
        each.get("text/latex", "a picture")
        for each in data
        if {"text/latex", "image/png"} & set(each)
    ]


def test_the_notebook():
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    stored = shown_in(notebook.cells)
    notebook.cells.append(nbformat.v4.new_code_cell(LONG_JOB))
    NotebookClient(notebook, timeout=300).execute()
    assert shown_in(notebook.cells[:-1]) == stored
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = [kind for output in outputs for kind in output.get("data", {})]
    assert (kinds.count("image/png"), kinds.count("text/latex")) == (5, 12)
    # The widget has appeared, and has gone without the red of an error.
    assert "the volume of B_6" in str(notebook.cells[-1].outputs)
    assert notebook.cells[-1].outputs[-1].text == "[('', None)]\n"
