"""The searches of `bases` and `barvinok`, compiled, under the same names."""

from __future__ import annotations

from ..._runtime.compiler import ROW, allocator, helper, kernel
from ..searches_kernel import pack as pack
from ..searches_kernel import zeros as zeros
from . import barvinok, bases, helpers_kernel, short_vectors  # noqa: F401

for _function in (*bases.HELPERS, *short_vectors.HELPERS, *barvinok.HELPERS):
    helper(_function)
for _allocating in short_vectors.ALLOCATORS:
    allocator(_allocating)

_SEARCH = f"none({', '.join([ROW] * 6)}, b1)"
search = kernel(_SEARCH, __file__)(bases.search)
decompose = kernel(_SEARCH, __file__)(barvinok.decompose)
widen = kernel(f"none({', '.join([ROW] * 5)})", __file__)(barvinok.widen)
