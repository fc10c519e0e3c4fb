import pytest
import sympy
from matplotlib import pyplot

import gfbirkhoff as gfb
from tests.support import q


@pytest.fixture
def ax():
    yield pyplot.subplots()[1]
    pyplot.close("all")


def test_the_mask_tells_blocks_from_forced_zeros(ax):
    assert gfb.plot.mask(gfb.face(["111", "111", "001"]), ax) is ax
    assert ax.images[0].get_array().tolist() == [[2, 2, 1], [2, 2, 1], [0, 0, 3]]
    assert "".join(text.get_text() for text in ax.texts) == "AAAAB"


def test_a_long_title_stays_in_the_figure(ax):
    gfb.plot.mask(gfb.transportation([220, 215, 93, 64], [108, 286, 71, 127], upper=100), ax)
    title, figure = ax.title.get_window_extent(), ax.figure.bbox
    assert figure.x0 <= title.x0 < title.x1 <= figure.x1


def test_the_arborescence_shows_its_matrix(ax):
    assert gfb.plot.arborescence([(2, 1), (1, 0)], (0, 2), ax) is ax
    assert " ".join(text.get_text() for text in ax.texts[3:]) == "−1 0 1 1 −1 0 0 1 −1"
    assert len(ax.patches) == 3
    assert ax.get_legend().get_texts()[0].get_text() == "e = (0, 2)"


def test_the_roots(ax):
    assert gfb.plot.roots(gfb.birkhoff(3), ax) is ax
    points = sorted(ax.collections[0].get_offsets().tolist())
    assert [x for point in points for x in point] == pytest.approx(
        [-2, 0, -1.5, -(7**0.5) / 2, -1.5, 7**0.5 / 2, -1, 0]
    )


def test_a_multiple_root_is_marked(ax):
    gfb.plot.roots((q + 1) ** 3 * (q + 2), ax)
    assert [(text.get_text(), text.xy) for text in ax.texts] == [("×3", (-1, 0))]


def test_the_distribution(ax):
    assert gfb.plot.distribution(10**400 * (3 / q + q**2), ax) is ax
    assert [(round(bar.get_center()[0]), bar.get_height()) for bar in ax.patches] == [
        (-1, 0.75),
        (2, 0.25),
    ]
    assert gfb.plot.distribution(sympy.Add(*(q**k for k in range(300)))) is not ax


def test_bad_arguments(ax):
    with pytest.raises(ValueError, match="no mask"):
        gfb.plot.mask(gfb.flow([(0, 1)], [1, -1]), ax)
    with pytest.raises(ValueError, match="one symbol"):
        gfb.plot.distribution(q ** sympy.Symbol("t"), ax)
    with pytest.raises(TypeError, match="Axes"):
        gfb.plot.roots(q, "left")


@pytest.mark.parametrize(
    ("polytope", "t", "kind", "counts"),
    [
        (gfb.polytopes.simplex(2), 4, "rectilinear", ["12 on the boundary", "3 inside"]),
        (gfb.polytopes.permutohedron(3), 1, "3d", ["6 on the boundary", "1 inside"]),
        (gfb.polytopes.hypersimplex(2, 4), 2, "3d", ["18 on the boundary", "1 inside"]),
        (gfb.magic(3), 3, "rectilinear", ["4 on the boundary", "1 inside"]),
    ],
)
def test_a_polytope_is_drawn_with_its_lattice_points(polytope, t, kind, counts):
    ax = gfb.plot.polytope(polytope, t)
    ax.figure.canvas.draw()
    assert (ax.name, [text.get_text() for text in ax.get_legend().get_texts()]) == (kind, counts)
    pyplot.close(ax.figure)


def test_what_cannot_be_drawn(ax):
    with pytest.raises(ValueError, match="dimension 2 or 3, and has 4"):
        gfb.plot.polytope(gfb.birkhoff(3))
    with pytest.raises(ValueError, match="projection='3d'"):
        gfb.plot.polytope(gfb.polytopes.cube(3), ax=ax)
    with pytest.raises(gfb.TooLargeError, match="lattice points in a picture"):
        gfb.plot.polytope(gfb.polytopes.cube(2), 1000)
