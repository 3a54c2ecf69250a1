"""What is loaded, what is missing, and what comes next."""

from ratewright.app.desk import Desk
from ratewright.app.pages.data import inputs_of
from ratewright.app.routing import Contents, Form, Reply, action, page
from ratewright.app.settings_file import version_of
from ratewright.app.view import View
from ratewright.data.carrier import CARRIER_SETTINGS
from ratewright.flows.inputs.demo import load_carrier


def prepare_demo(desk: Desk) -> None:
    """What was done in it before is kept."""
    if not View(desk, {}).loaded:
        load_carrier(**desk.where)
    if not desk.settings.path.exists():
        desk.settings.write(CARRIER_SETTINGS.read_text(encoding="utf-8"), version_of(""))


@action("/demo")
def _demo(view: View, form: Form) -> Reply:
    prepare_demo(view.desk)
    return {"go": view.link("/")}


@page("/", "start")
def _start(view: View) -> Contents:
    yield {"inputs": inputs_of(view)[0], "is_empty": not view.loaded}
    if view.missing:
        yield {"next": ("/data", "Load your files")}
    elif view.job == "lcm":
        yield {"next": ("/multipliers", "Select the multipliers")}
    else:
        yield {
            "next": ("/development", "Select the development")
            if view.loaded & {"claims", "triangles"}
            else ("/indication", "Select the trend")
        }
