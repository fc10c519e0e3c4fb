"""Runs the command, and turns each failure into one line and an exit status."""

from __future__ import annotations

import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

from .._runtime.settings import config
from .commands import COMMANDS
from .inputs import polytope_of
from .parser import parse

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130
_CONNECT_SECONDS = 10


def main(arguments: Sequence[str] | None = None) -> int:
    digits = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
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
        return _fail(str(error).replace("gfb.config(limit=None)", "--limit none"), _BAD_INPUT)
    except MemoryError:
        return _fail("out of memory", _FAILED)
    except ArithmeticError as error:
        return _fail(str(error), _FAILED)
    finally:
        sys.set_int_max_str_digits(digits)
    return 0


def _run(args: Namespace) -> None:
    polytope = polytope_of(args)
    options = {
        name: vars(args)[name]
        for name in ("workers", "checkpoint", "progress", "limit")
        if name in args
    }
    with ExitStack() as cleanup:
        cleanup.enter_context(config(**options))
        if args.scheduler is not None:
            cleanup.enter_context(config(executor=cleanup.enter_context(_client(args.scheduler))))
        sys.stdout.writelines(COMMANDS[args.command].run(polytope, args))
        sys.stdout.flush()


def _client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError(
            "--scheduler needs Dask, the extra [dask]: pip install distributed"
        ) from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise ValueError(f"cannot reach the Dask scheduler at {address}: {error}") from None


def _fail(message: str, status: int) -> int:
    print("gfbirkhoff:", *message.split(), file=sys.stderr)
    return status
