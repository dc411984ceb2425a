"""`atfm dashboard`."""

import os
import socket
from typing import Annotated

import typer

from atfm_core.common.errors import InputError

ADDRESS, USUAL_PORT = "127.0.0.1", 8501


def dashboard(
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=65535, help=f"By default, the first free one from {USUAL_PORT}."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the dashboard in a browser.")] = True,
    workspace: Annotated[
        str | None,
        typer.Option(
            metavar="DIR|off", help="Where work is saved. With 'off', each visitor's is private and temporary."
        ),
    ] = None,
) -> None:
    """Start the dashboard on this machine."""
    candidates = [port] if port else range(USUAL_PORT, USUAL_PORT + 100)
    free = next(filter(_is_free, candidates), None)
    if free is None:
        raise InputError(f"port {candidates[0]} is in use or not allowed; choose another with --port.")

    if workspace:
        os.environ["ATFM_WORKSPACE"] = workspace

    from atfm_core.dashboard.server import serve

    serve(ADDRESS, free, browser)


def _is_free(port: int) -> bool:
    with socket.socket() as probe:
        if os.name == "posix":  # as the server will, so that a restart finds its old port free
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        try:
            probe.bind((ADDRESS, port))
        except OSError:
            return False
    return True
