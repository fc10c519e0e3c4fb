"""Describes the machine that a measurement ran on."""

from __future__ import annotations

import os
import platform
import re
from pathlib import Path


def hardware() -> str:
    listing = Path("/proc/cpuinfo")
    text = listing.read_text() if listing.exists() else ""
    model = re.search(r"model name\s*: (.*)", text)
    vectors = " with AVX-512" if "avx512f" in text else ""
    return f"{os.cpu_count()} cores of {model[1] if model else platform.machine()}{vectors}"
