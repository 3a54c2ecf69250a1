"""The workbench's server."""

import socket
import tempfile
import webbrowser
from importlib.resources import files
from pathlib import Path
from threading import Thread

import uvicorn
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from ratewright.app import pages
from ratewright.app.desk import Desk
from ratewright.app.guard import HOST, Guard, Tokens
from ratewright.app.routing import ROUTES
from ratewright.app.settings_file import SettingsFile
from ratewright.errors import InputError
from ratewright.machine.files import in_use
from ratewright.warehouse.connection import open_warehouse

# The types are stated, as Windows's registry may have others.
_ASSETS = {"/app.css": "text/css", "/app.js": "text/javascript"}


def _asset(request: Request) -> Response:
    path = request.url.path
    return Response(files(__package__).joinpath("assets", path[1:]).read_bytes(), media_type=_ASSETS[path])


def desks(db: str | Path | None, config: Path, wait: float, scratch: Path) -> tuple[Desk, Desk]:
    """The user's own, and beside it the demo's, since every state in a warehouse feeds the others' complements."""
    own = open_warehouse(db, wait)
    demo = open_warehouse(own.path.with_name("demo.duckdb"), wait)
    first = Desk(own, SettingsFile(config), scratch)
    return first, Desk(demo, SettingsFile(own.path.with_name("demo.toml")), scratch, first.lock)


def application(both: tuple[Desk, Desk], tokens: Tokens) -> ASGIApp:
    app = Starlette(routes=[*ROUTES, *(Route(path, _asset) for path in _ASSETS)])
    app.state.desks = both
    return Guard(app, tokens)


def serve(db: str | Path | None, config: Path, wait: float, *, port: int, demo: bool, browser: bool) -> None:
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(f"Port {port} cannot be used: {error.strerror}. Give another --port, or none.") from None
    with listener, tempfile.TemporaryDirectory(prefix="ratewright-", ignore_cleanup_errors=True) as scratch:
        in_use.add(Path(scratch))
        both, tokens = desks(db, config, wait, Path(scratch)), Tokens(listener.getsockname()[1])
        if demo:
            pages.start.prepare_demo(both[1])
        book = "&book=demo" * demo
        print(f"The workbench is at {tokens.address(tokens.lasting)}{book}", flush=True)
        print("Keep this window open while you work. Ctrl-C stops it.", flush=True)
        if browser:
            Thread(target=webbrowser.open, args=[tokens.address(tokens.once) + book], daemon=True).start()
        options = uvicorn.Config(
            application(both, tokens), log_level="error", lifespan="off", ws="none", timeout_graceful_shutdown=1
        )
        uvicorn.Server(options).run([listener])
