"""The figures that stay in view on every page."""

from ratewright.app.routing import Contents, page
from ratewright.app.view import View
from ratewright.exhibits.report.content import Style
from ratewright.exhibits.terminal.summary import overall_change

_PENDING = "\u2026"


def figures_of(view: View, is_whole: bool = True) -> dict[str, str]:
    """Those of the indication come at once. The rest wait for the class rates."""
    run, change = view.run, Style.CHANGE.show
    if view.job == "lcm":
        return {
            f"{row['company']}, rate impact": change(row["rate_impact"]) or "not known"
            for row in run["company_changes"].to_dict("records")
        }
    found = {"Indicated change": "needs current loss costs"}
    for row in run["rate_level"].to_dict("records"):
        found = {"Indicated change": Style.FINE_CHANGE.show(row["indicated_change"])}
        ends = [change(row["low"]), change(row["high"])]
        found[f"{run.settings.rate_level.confidence:.0%} range"] = " to ".join(ends) if all(ends) else "too few years"
        if view.flow == "revision":
            found["Change in loss costs"] = change(overall_change(run["rates"])) if is_whole else _PENDING
    if "policies" in view.loaded and view.flow == "revision" and not is_whole:
        found["Change in premium"] = _PENDING
    for row in run["impact_summary"].query("breakdown == 'all'").to_dict("records") if is_whole else ():
        found["Change in premium"] = f"{change(row['change'])} ({row['difference']:+,.0f})"
    return found


@page("/headline", "headline")
def _headline(view: View) -> Contents:
    if not view.missing:
        is_whole = "quick" not in view.query
        yield {"figures": figures_of(view, is_whole), "asked": len(view.result.questions) if is_whole else None}
