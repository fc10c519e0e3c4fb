"""What this machine's processor offers."""

from __future__ import annotations

import os
import platform
from functools import cache

from . import costs


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def vector_slowdown() -> float:
    """Return the factor on the cost of a kernel's products, which need a fused multiply-add."""
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return 1.0
    if not _has_fma():
        return costs.FMA_IN_SOFTWARE
    features = os.environ.get("NUMBA_CPU_FEATURES")
    is_generic = os.environ.get("NUMBA_CPU_NAME", "").lower() == "generic" and not features
    return costs.FMA_BY_CALL if is_generic or "-fma" in (features or "").split(",") else 1.0


@cache
def _has_fma() -> bool:
    # SymEngine has imported NumPy already, while asking LLVM would delay every small job.
    import numpy as np

    extensions = np.show_config(mode="dicts").get("SIMD Extensions", {})
    if {"FMA3", "X86_V3"}.isdisjoint(extensions.get("not found", ())):
        return True
    # NumPy can be told to ignore a feature. The kernels use whatever LLVM finds.
    from llvmlite import binding

    return bool(binding.get_host_cpu_features().get("fma"))
