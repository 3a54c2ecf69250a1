"""What the new rates do to policyholders, as a chart that opens to the policies."""

from ratewright.app.fields import Field
from ratewright.app.grid import grid_of
from ratewright.app.routing import Contents, page
from ratewright.app.view import View
from ratewright.exhibits.report import impact, multipliers
from ratewright.exhibits.report.content import GROUP, Column, Style, Table

_FIELDS = (
    Field(("premium", "expense_constant"), "Expense constant", "money", "0"),
    Field(("premium", "current", "expense_constant"), "Today's, if it differs", "money", "the same"),
    Field(("premium", "minimum"), "Minimum premium", "money", "0"),
    Field(("premium", "current", "minimum"), "Today's, if it differs", "money", "the same"),
)
_COLUMNS = (
    *(impact.POLICY, Column("class_code", "Governing class"), GROUP),
    *(Column(f"{side}_premium", f"{side.capitalize()} premium", Style.CENTS) for side in ("current", "proposed")),
    *(Column("change", "Change", Style.FINE_CHANGE), Column("cause", "Class that moves it most")),
)


@page("/impact", "impact")
def _impact(view: View) -> Contents:
    yield {"fields": _FIELDS}
    run, terms = view.run, {}
    if companies := list(run["multipliers"]["company"]):
        terms = {"company": view.query["company"] if view.query.get("company") in companies else companies[0]}
        run = multipliers.of_company(run, terms["company"])
    summary = run["impact_summary"]
    yield {"companies": companies, "terms": terms}
    if (bands := summary[summary["breakdown"] == "change"].sort_values("position")).empty:
        return
    policies, title = run.tables["impact"], "Policies"
    policies = policies[policies["state"] == view.state]
    for band in bands[bands["position"].astype(str) == view.query.get("band")].to_dict("records"):
        policies = policies[policies["change"].between(band["smallest_change"], band["largest_change"])]
        title, terms = f"Policies: {band['band']}", terms | {"band": view.query["band"]}
    table = Table(title, policies.sort_values("change", ascending=False, kind="stable"), _COLUMNS)
    yield {
        "bands": bands.assign(width=100 * bands["policyholders"] / max(bands["policyholders"].max(), 1)).to_dict(
            "records"
        ),
        "grid": grid_of(view, "/impact", table, **terms),
        "blocks": [impact.by_band(run, "size"), *[impact.steps(run)] * run.has("impact_steps")],
    }
