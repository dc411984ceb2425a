"""Progress, warnings and Ctrl-C on a terminal."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

STOPPED_EXIT_CODE = 130


def warn(lines: Iterable[str]) -> None:
    for line in lines:
        print(f"Warning: {line}", file=sys.stderr)


@contextmanager
def status_line() -> Iterator[Callable[..., None]]:
    """`show(news, *lines)`: the news is rewritten in place, on a terminal only; the lines are printed for good."""
    if not sys.stderr.isatty():
        yield lambda _, *lines: print(*lines, sep="\n", flush=True) if lines else None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    # Its own descriptor, as Pyomo captures the standard ones while HiGHS runs.
    with os.fdopen(os.dup(sys.stderr.fileno()), "w", encoding=sys.stderr.encoding, errors="replace") as stream:
        spinner = Spinner("dots", "Starting")
        with Live(
            spinner, console=Console(file=stream), transient=True, redirect_stdout=False, redirect_stderr=False
        ) as live:

            def show(news: object, *lines: str) -> None:
                spinner.update(text=Text(str(news)))
                if lines:
                    live.stop()
                    print(*lines, sep="\n", flush=True)
                    live.start()

            yield show


@contextmanager
def stop_on_ctrl_c() -> Iterator[Callable[[], bool]]:
    """The first Ctrl-C asks the work to end with what it has; the second ends the program."""
    asked = threading.Event()

    def ask(*_: object) -> None:
        asked.set()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    usual = signal.signal(signal.SIGINT, ask)
    try:
        yield asked.is_set
    finally:
        signal.signal(signal.SIGINT, usual)
