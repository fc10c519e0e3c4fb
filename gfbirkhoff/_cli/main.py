"""Runs the command, and turns each failure into one line and an exit status."""

from __future__ import annotations

import errno
import logging
import os
import sys
import warnings
from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from .._polytopes.polyhedron import Polyhedron
from .._runtime.settings import config
from .cluster import ClusterError, on_cluster
from .commands import COMMANDS
from .inputs import polytope_of
from .parser import parse
from .wording import worded

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *place: _tell(f"warning: {worded(message)}")
            _run(parse(sys.argv[1:] if arguments is None else arguments))
    except BrokenPipeError:
        # Python would complain when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    except OSError as error:
        return _fail(
            f"{error.filename}: {error.strerror}" if error.filename else str(error), _BAD_INPUT
        )
    except (ValueError, TypeError) as error:
        return _fail(worded(error), _BAD_INPUT)
    except MemoryError:
        return _fail("out of memory", _FAILED)
    except (ArithmeticError, ClusterError) as error:
        return _fail(str(error), _FAILED)
    finally:
        sys.set_int_max_str_digits(digits)
    return 0


def _run(args: Namespace) -> None:
    command = COMMANDS[args.command]
    options = {
        name: vars(args)[name]
        for name in ("workers", "checkpoint", "progress", "limit")
        if name in args
    }
    cluster = (
        nullcontext() if args.scheduler is None else on_cluster(args.scheduler, args.checkpoint)
    )
    with config(**options), cluster, _logged() if args.verbose else nullcontext():
        given: Any = polytope_of(args, command.on_polyhedron is not None)
        run = command.on_polyhedron if isinstance(given, Polyhedron) else command.run
        assert run is not None
        for text in run(given, args):
            _write(text)
        _write("", flush=True)


@contextmanager
def _logged() -> Iterator[None]:
    """Show the package's log on standard error."""
    logger, handler = logging.getLogger("gfbirkhoff"), logging.StreamHandler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def _write(text: str, flush: bool = False) -> None:
    try:
        print(text, end="", flush=flush)
    except OSError as error:
        # Windows reports a closed pipe as an invalid argument.
        raise BrokenPipeError if error.errno == errno.EINVAL else error from None


def _fail(message: str, status: int) -> int:
    _tell(message)
    return status


def _tell(message: str) -> None:
    with suppress(AttributeError, OSError, ValueError):  # The stream may be None, or closed.
        sys.stderr.write(f"gfbirkhoff: {' '.join(message.split())}\n")
