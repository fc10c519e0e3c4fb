"""Editors, `help` and IPython's ?? see the source and the types of each public name."""

import inspect
import typing
from functools import cached_property

import pytest
from IPython.core.interactiveshell import InteractiveShell

import gfbirkhoff as gfb

PUBLIC = {
    name: value
    for module in (gfb, gfb.plot, gfb.polytopes, gfb.toric)
    for name in module.__all__
    if callable(value := getattr(module, name))
}
# SymPy calls these with arguments of its own.
OVERRIDES = {"args_cnc", "as_coeff_mul", "as_coefficients_dict", "as_poly", "has_free", "series"}


def functions():
    """Yield each public function, and the function behind each public method or property."""
    for name, value in PUBLIC.items():
        if inspect.isfunction(value):
            yield name, value
            continue
        for base in value.__mro__:
            own = vars(base) if base.__module__.startswith("gfbirkhoff") else {}
            for key, member in own.items():
                if isinstance(member, cached_property):
                    member = member.func
                member = getattr(member, "fget", member)
                if key[0] != "_" and inspect.isfunction(member):
                    yield f"{name}.{key}", member


@pytest.mark.parametrize("name", PUBLIC)
def test_the_source_and_the_hints_of_a_public_name(name):
    value = PUBLIC[name]
    heading = f"{'class' if inspect.isclass(value) else 'def'} {name}"
    assert heading in inspect.getsource(value)
    assert heading in InteractiveShell.instance().inspector.info(value, detail_level=1)["source"]
    assert isinstance(typing.get_type_hints(value), dict)


def test_each_parameter_and_result_has_a_named_type():
    found, vague = dict(functions()), []
    for name, function in found.items():
        assert typing.get_type_hints(function).keys() == function.__annotations__.keys(), name
        if function.__name__ not in OVERRIDES:
            hints = function.__annotations__
            wanted = {*inspect.signature(function).parameters, "return"} - {"self"}
            vague += [f"{name}: {key}" for key in wanted if hints.get(key, "Any") == "Any"]
    assert (vague, len(found) > 70) == ([], True)
    assert (
        typing.get_type_hints(gfb.GeneratingFunction.polytope.fget)["return"] == gfb.Polytope | None
    )
