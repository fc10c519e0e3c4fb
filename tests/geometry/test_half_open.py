from itertools import product

from hypothesis import assume, given
from hypothesis import strategies as st

from gfbirkhoff._geometry.conditions.half_open import as_cones
from gfbirkhoff._geometry.form import Form, lower_bound
from gfbirkhoff._geometry.network import Layout
from gfbirkhoff._geometry.system import LinearSystem

forms = st.builds(
    lambda row, c: Form.of(dict(enumerate(row)), c),
    st.tuples(*[st.integers(-3, 3)] * 3),
    st.integers(-3, 3),
)


def has(system, point):
    return not any(f.at(point) for f in system.equations) and all(
        f.at(point) >= 0 for f in system.inequalities
    )


@given(st.lists(forms, max_size=1), st.lists(forms, max_size=1))
def test_the_cones_add_up_to_the_polyhedron(equations, inequalities):
    system = LinearSystem.of(Layout((3,)), equations, [*inequalities, *map(lower_bound, range(3))])
    assume(found := as_cones(system))
    apex, cones = found
    for point in product(range(-2, 5), repeat=3):
        moved = [a - b for a, b in zip(point, apex, strict=True)]
        assert sum(sign for sign, cone in cones if has(cone, moved)) == has(system, point)
