import pickle
import pickletools
import re

import pytest

import gfbirkhoff as gfb
from tests.pickled import samples
from tests.support import DATA, python

FILES = sorted((DATA / "pickles").glob("*.pickle"))


def content(value):
    if isinstance(value, gfb.GeneratingFunction) and not value._combination.is_plain:
        return value, value.subs("t", 2).expand(), repr(value)
    if isinstance(value, gfb.GeneratingFunction):
        return value.variables, value.to_sympy(), list(value), value.term_count, repr(value)
    if isinstance(value, gfb.ArcList):
        return list(value), value.nodes, value.demands
    if isinstance(value, gfb.Polyhedron):
        return value, value.rays(), value.lines(), value.grading
    if isinstance(value, gfb.Chamber):
        return value, value.expression, value.inequalities
    return (value, value.to_sympy(), value.rays) if isinstance(value, gfb.Term) else value


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_stored_pickles_open_whole(path):
    stored, made = pickle.loads(path.read_bytes()), samples()
    again = pickle.loads(pickle.dumps(stored))
    for name in stored:
        assert content(stored[name]) == content(again[name]) == content(made[name]), name
    point = next(gfb.birkhoff(4).face([(0, 0), (0, 1), (1, 2), (0, 2)]).lattice_points(2))
    assert stored["restricted with weights"].coefficient(point) == 1
    assert stored["restricted"].subs("t", 1).restrict([(1, 0)]).expand() == (
        gfb.face(["001", "011", "111"]).generating_function(1).expand()
    )


def test_an_old_pickle_opens_before_anything_is_imported():
    code = "import pickle; print(pickle.loads(b'cgfbirkhoff._symbolic.todd\\ntodd\\n.')(1, [3]))"
    assert python(code).stdout == "3/2\n"


def test_new_pickles_name_nothing_private():
    with pytest.raises(gfb.TooLargeError) as refusal:
        gfb.birkhoff(30).volume()
    public = [getattr(gfb, name) for name in gfb.__all__ if callable(getattr(gfb, name))]
    for protocol in range(2, pickle.HIGHEST_PROTOCOL + 1):
        stored = pickle.dumps([public, samples(), refusal.value.with_traceback(None)], protocol)
        texts = {text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)}
        ours = {name for text in texts for name in re.findall(r"gfbirkhoff[.\w]*", text)}
        assert ours == {"gfbirkhoff"}
        assert pickle.loads(stored)[0] == public


class Subclass(gfb.Polytope):
    pass


def test_a_users_subclass_keeps_its_own_name():
    assert pickle.loads(pickle.dumps(Subclass)) is Subclass


@pytest.mark.parametrize(
    "name", ["a polytope", "B_3", "a term", "arcs", "a quasi-polynomial", "a chamber", "a cone"]
)
def test_a_later_format_is_refused(name):
    value = samples()[name]
    with pytest.raises(ValueError, match="later release, in the format 99"):
        value.__setstate__((99, *value.__getstate__()[1:]))
