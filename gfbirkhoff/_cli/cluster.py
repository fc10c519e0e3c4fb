"""Runs the command's work on a Dask cluster, and words what goes wrong there."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager

from .._runtime.settings import config

_CONNECT_SECONDS = 10


class ClusterError(Exception):
    """The cluster failed in mid-run."""


@contextmanager
def on_cluster(address: str, checkpoint: str | None) -> Iterator[None]:
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise ValueError(
            "--scheduler needs Dask, the extra [dask]: pip install distributed"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach the Dask scheduler at {address}: {error}") from None
    advice = f"Run it again to resume from {checkpoint}" if checkpoint else "Try --checkpoint"
    with _silenced(), client, config(executor=client):
        try:
            yield
        except KilledWorker:
            cause = "Dask's workers died on the same work, perhaps for lack of memory"
            raise ClusterError(f"{cause}. {advice}") from None
        except Exception as error:
            # A client that has lost its scheduler raises errors of many kinds.
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise ClusterError(f"lost the Dask scheduler at {address}. {advice}") from None


@contextmanager
def _silenced() -> Iterator[None]:
    """Dask would log a traceback for each thing that fails along with the scheduler."""
    logging.disable()
    try:
        yield
    finally:
        logging.disable(logging.NOTSET)
