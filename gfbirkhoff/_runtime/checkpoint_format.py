"""What a checkpoint holds, and its text in each version. docs/long-runs.md describes it."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from .jobs import Node

_FORMAT = "gfbirkhoff-checkpoint"
_VERSION = 2


@dataclass
class Tally:
    """How far one sum has come: its totals plus the pending subtrees make the whole."""

    pending: list[Node]
    totals: Counter[int] = field(default_factory=Counter)
    work: float = 0.0


@dataclass
class Record:
    """`plan` holds the keys of the jobs that were chosen, begun or not."""

    title: str
    identity: str
    plan: list[str] = field(default_factory=list)
    tallies: dict[str, Tally] = field(default_factory=dict)


def written(record: Record) -> str:
    content = {
        "format": _FORMAT,
        "version": _VERSION,
        "job": {"title": record.title, "identity": record.identity},
        "plan": record.plan,
        "sums": {
            key: {
                "work": tally.work,
                "totals": _encoded(sorted(tally.totals.items())),
                "pending": _encoded(tally.pending),
            }
            for key, tally in record.tallies.items()
        },
    }
    return json.dumps({**content, "sha256": _checksum(content)}) + "\n"


def parsed(text: bytes) -> Record:
    """Return the record, or raise a ValueError whose message completes "the file ..."."""
    try:
        content = json.loads(text)
    except (ValueError, RecursionError):
        content = None
    if not isinstance(content, dict) or content.get("format") != _FORMAT:
        raise ValueError("is damaged, or is not a checkpoint")
    if content.get("version") not in range(1, _VERSION + 1):
        raise ValueError(
            f"has the format version {content.get('version')!r}, and this release reads up to "
            f"version {_VERSION}"
        )
    if content.pop("sha256", None) != _checksum(content):
        raise ValueError("is damaged: its checksum does not match")
    try:
        tallies = {key: _tally(entry) for key, entry in content["sums"].items()}
        # Version 1 has no plan, but the sums that it began tell which one was chosen.
        plan = tallies if content["version"] == 1 else content["plan"]
        job = content["job"]
        return Record(job["title"], job["identity"], list(map(str, plan)), tallies)
    except (LookupError, TypeError, ValueError, AttributeError, RecursionError):
        raise ValueError("is damaged: a field is missing or of the wrong kind") from None


def _tally(entry: dict[str, Any]) -> Tally:
    totals = Counter(dict(_decoded(entry["totals"])))
    return Tally(list(_decoded(entry["pending"])), totals, float(entry["work"]))


def _checksum(content: dict[str, Any]) -> str:
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _encoded(value: Any) -> Any:
    if isinstance(value, int):
        # JSON readers round large numbers, and Python refuses very long decimals.
        return value if abs(value) < 2**53 else hex(value)
    return [_encoded(item) for item in value]


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return tuple(map(_decoded, value))
    return value if isinstance(value, int) else int(value, 16)
