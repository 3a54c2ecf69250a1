"""An override was a judgment on the experience of its time, and is put before the actuary again in a later year."""

import pandas as pd

from ratewright import findings
from ratewright.book.names import code_identity
from ratewright.flows.engine.stage import Context, Tables, Value, stage
from ratewright.flows.stages.plan import PLAN
from ratewright.schemas import join, keys
from ratewright.sql import Connection, frame_of, statement

USES: Value[pd.DataFrame] = Value("override_uses", pd.DataFrame())


def gather_uses(connection: Connection, context: Context) -> Tables:
    return {USES: frame_of(connection.sql(statement("override_uses")))}


@stage(reads=["pure_premiums", USES, PLAN], idle_without=USES)
def carried_overrides(context: Context) -> None:
    premiums, uses, through = context["pure_premiums"], context[USES], context[PLAN].through
    overridden = premiums.dropna(subset="override_reason").groupby(keys.CLASS, as_index=False)
    rows = overridden.agg({"selected": "sum", "formula": "sum", "payroll": "max"})
    earlier = uses.assign(code=code_identity(uses["class_code"])).sort_values("seen_through")
    earlier = earlier.drop_duplicates(["state", "code"], keep="last").query("seen_through < @through")
    rows = join.inner(
        rows.assign(code=code_identity(rows["class_code"])), earlier, ["state", "code"], "first_run", "seen_through"
    )
    money = rows["payroll"] * (rows["selected"] - rows["formula"]) / 100
    context.report(findings.override_carried(rows.assign(money=money, policy_year=through)))
