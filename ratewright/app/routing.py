"""How a page and an action are declared, and how their results and failures reach the browser."""

import json
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from ratewright.app.desk import DRAWING
from ratewright.app.settings_file import ChangedError
from ratewright.app.view import JOBS, View
from ratewright.errors import RatewrightError
from ratewright.exhibits.report.content import Chart, Style
from ratewright.exhibits.report.drawing import as_svg

Form = Mapping[str, str]
# For the script: a page to `go` to, a `note` to show, a file to `download`, the settings' new `version`, a `headline`.
Reply = dict[str, Any]
# A page gives its contents in pieces, so that what came before a failure is still shown.
Contents = Iterator[dict[str, Any]]
ROUTES: list[Route] = []

_STEPS = {
    "/": "Start",
    "/data": "Data",
    "/development": "Development",
    "/indication": "Trend and indication",
    "/multipliers": "Multipliers",
    "/classes": "Classes",
    "/impact": "Impact",
    "/scenarios": "Scenarios",
    "/review": "Review and publish",
    "/runs": "Runs and filings",
    "/sql": "SQL",
    "/settings": "All settings",
}
_LEFT_OUT = {"revision": ["/multipliers"], "indication": ["/multipliers", "/classes", "/impact"], "lcm": []}


def _svg(chart: Chart) -> Markup:
    with DRAWING:
        return Markup(as_svg(chart, chart.title))


_TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_TEMPLATES.filters |= {
    "svg": _svg,
    "kind": lambda block: type(block).__name__,
    "shown": lambda value, style: Style[style].show(value),
    "json": json.dumps,
    "with_names": lambda choices, names, spelt=True: choices | {n: n.replace("_", " ") if spelt else n for n in names},
    "slug": lambda text: re.sub(r"[^A-Za-z0-9]", lambda found: f"_{ord(found[0]):x}", str(text)),
}


def rendered(template: str, **context: Any) -> str:
    return _TEMPLATES.get_template(f"{template}.html").render(context)


def view_of(request: Request) -> View:
    own, demo = request.app.state.desks
    is_demo = request.query_params.get("book") == "demo"
    return View(demo if is_demo else own, dict(request.query_params))


def _frame(view: View) -> dict[str, Any]:
    """What surrounds every page. It stands even if the settings or the warehouse cannot be read."""
    frame: dict[str, Any] = {"version": "", "job": "revision", "flow": "revision", "states": [], "state": ""}
    failure = ""
    try:
        for name in frame:
            frame[name] = getattr(view, name)
    except RatewrightError as error:
        failure = str(error)
    steps = {path: title for path, title in _STEPS.items() if path not in _LEFT_OUT[frame["flow"]]}
    return frame | {"steps": steps, "jobs": JOBS, "view": view, "failure": failure}


def page(path: str, template: str) -> Callable[[Callable[[View], Contents]], None]:
    def declare(contents: Callable[[View], Contents]) -> None:
        def show(request: Request) -> Response:
            view = view_of(request)
            context = _frame(view) | {"step": "/" + path.split("/")[1]}
            try:
                for piece in contents(view):
                    context |= piece
            except RatewrightError as error:
                context["failure"] = str(error)
            try:
                return HTMLResponse(rendered(template, **context))
            except RatewrightError as error:  # not even the fields can be shown
                return HTMLResponse(rendered("base", **context | {"failure": str(error)}))

        ROUTES.append(Route(path, show))

    return declare


def action(path: str) -> Callable[[Callable[[View, Form], Reply]], None]:
    def declare(act: Callable[[View, Form], Reply]) -> None:
        def carry_out(view: View, form: Form) -> Response:
            try:
                with view.desk.lock:
                    return JSONResponse(act(view, form))
            except RatewrightError as error:
                return JSONResponse({"error": str(error), "stale": isinstance(error, ChangedError)}, 422)

        async def post(request: Request) -> Response:
            return await run_in_threadpool(carry_out, view_of(request), await request.json())

        ROUTES.append(Route(path, post, methods=["POST"]))

    return declare
