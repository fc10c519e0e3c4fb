"""Keeps Ctrl-C working while Numba compiles.

LLVM calls back into Python, and ctypes discards whatever such a call raises. So a signal that
arrives inside llvmlite is held until Numba starts its next pass.
"""

from __future__ import annotations

import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from numba.core import event


class _Relay(event.Listener):  # type: ignore[misc]
    def __init__(self, handler: Callable[[int, FrameType | None], Any]) -> None:
        self._handler, self._held = handler, False

    def receive(self, number: int, frame: FrameType | None) -> None:
        self._held = True
        modules = (each.f_globals.get("__name__", "") for each, _ in traceback.walk_stack(frame))
        if not any(name.startswith("llvmlite.binding") for name in modules):
            self.deliver()

    def deliver(self, *_: Any) -> None:
        if self._held and threading.current_thread() is threading.main_thread():
            self._held = False
            self._handler(signal.SIGINT, None)

    on_start = on_end = deliver


@contextmanager
def interruptible() -> Iterator[None]:
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    relay = _Relay(handler)
    signal.signal(signal.SIGINT, relay.receive)
    try:
        with event.install_listener("numba:run_pass", relay):
            yield
    finally:
        signal.signal(signal.SIGINT, handler)
        relay.deliver()
