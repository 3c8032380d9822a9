"""Stop a command on Ctrl-C, on ``kill`` or when its terminal closes, and let it clean up."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_SIGNALS = [s for s in signal.Signals if s.name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")]
_received: list[int] = []


def _interrupt(number: int, _frame: object) -> None:
    _received.append(number)
    raise KeyboardInterrupt


@contextmanager
def _handled_by(handler: Any) -> Iterator[None]:
    # A signal that is already being ignored, as under nohup, stays so.
    heeded = [number for number in _SIGNALS if signal.getsignal(number) != signal.SIG_IGN]
    previous = {number: signal.signal(number, handler) for number in heeded}
    try:
        yield
    finally:
        for number, earlier in previous.items():
            signal.signal(number, earlier)


def stop_if_interrupted() -> None:
    """Raise an interrupt again, since NumPy and pandas swallow one that comes at some moments."""
    if _received:
        raise KeyboardInterrupt


@contextmanager
def interruptible() -> Iterator[None]:
    """Within the block, every signal to stop raises ``KeyboardInterrupt``, as Ctrl-C does."""
    try:
        with _handled_by(_interrupt):
            yield
    finally:
        _received.clear()


@contextmanager
def uninterrupted() -> Iterator[None]:
    """The block is not begun after a signal to stop, and once begun it ignores them."""
    with _handled_by(signal.SIG_IGN):
        stop_if_interrupted()
        yield
