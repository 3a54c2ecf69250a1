"""What changed between two runs: inputs, settings, the indication, and each class's rate, step by step."""

import json
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from ratewright.actuarial.indication.movement import Indication, movement
from ratewright.errors import listing
from ratewright.exhibits.terminal.summary import Tables
from ratewright.schemas import join, keys
from ratewright.settings import Settings
from ratewright.settings.base import flat

STEPS = ["experience", "credibility", "complement", "balance", "selection", "overall_change", "limits"]
INDICATION_TABLES = ("rate_level_losses", "rate_level_years", "rate_level", "rate_level_sources", "latest_amounts")
COMPANY_TABLES = ("multipliers", "company_changes", "company_rates")
_NEGLIGIBLE = 1e-12

Line = dict[str, object]


def input_change(kind: str, sizes: tuple[int | None, int | None], changed: pd.DataFrame) -> Line:
    """`changed` counts `rows` by the `way` in which they differ, and by its first column."""
    by = changed.columns[0]
    ways = [
        f"{alike['rows'].sum():,} {way} ({by.replace('_', ' ')} {listing(alike[by], 5)})"
        for way, alike in changed.groupby("way")
    ]
    return {"what": "input", "name": kind, "before": sizes[0], "after": sizes[1], "how": "; ".join(ways)}


def setting_changes(first: Mapping[str, object], second: Mapping[str, object]) -> Iterator[Line]:
    """From two rows of audit.runs. What a run chose for itself counts as its setting, if both had the choice."""
    chosen = [name for name in ("flow", "method", "through") if pd.notna([first[name], second[name]]).all()]
    before, after = (dict(_settings(record, chosen)) for record in (first, second))
    for name in dict.fromkeys([*before, *after]):
        if before.get(name) != after.get(name):
            what = "version" if name.startswith("version.") else "setting"
            values = {"before": json.dumps(before.get(name)), "after": json.dumps(after.get(name))}
            yield {"what": what, "name": name.removeprefix("version."), **values}


def _settings(record: Mapping[str, object], chosen: list[str]) -> Iterator[tuple[str, object]]:
    settings = json.loads(str(record["settings"])) | {name: record[name] for name in chosen}
    if record["flow"] == "comparison":
        settings |= {name: json.loads(str(record["plan"]))[name] for name in ("compared", "test_years")}
    del settings["name"]
    yield from flat(settings | {"version": json.loads(str(record["versions"]))}).items()


def class_changes(first: Tables, second: Tables) -> pd.DataFrame:
    """A row per class whose rate moved, the largest move first. The STEPS add up to the change in loss cost: in each
    product, a factor's change is priced at the mean of the other's two values, so that no order is favoured."""
    parts = first["pure_premiums"].merge(
        second["pure_premiums"], how="outer", on=keys.CLASS_PART, validate="1:1", suffixes=("_1", "_2")
    )
    for side in "12":
        parts[f"blend_{side}"] = parts.eval(
            f"credibility_{side} * own_experience_{side} + (1 - credibility_{side}) * complement_{side}"
        )
    z, balance = _mean(parts, "credibility"), _mean(parts, "balance_factor")
    effects = {
        # A part that only one run has is a change of experience.
        "experience": (balance * z * _rise(parts, "own_experience")).fillna(
            _rise(parts.fillna({"selected_1": 0, "selected_2": 0}), "selected")
        ),
        "credibility": balance
        * _rise(parts, "credibility")
        * (_mean(parts, "own_experience") - _mean(parts, "complement")),
        "complement": balance * (1 - z) * _rise(parts, "complement"),
        "balance": _rise(parts, "balance_factor") * _mean(parts, "blend"),
        "selection": _rise(parts, "selected") - _rise(parts, "formula"),
    }
    by_class = parts[keys.CLASS].assign(**effects).groupby(keys.CLASS, as_index=False).sum()

    rates = first["rates"].merge(second["rates"], how="outer", on=keys.CLASS, validate="1:1", suffixes=("_1", "_2"))
    in_both = rates["state"].isin(set(first["rates"]["state"]) & set(second["rates"]["state"]))
    rates = join.inner(rates[in_both], by_class, keys.CLASS)
    rates[list(effects)] = rates[list(effects)].mul(_mean(rates, "level_factor"), axis="index")
    rates["overall_change"] = _rise(rates, "level_factor") * _mean(rates, "selected")
    rates["limits"] = _rise(rates, "loss_cost") - rates[STEPS[:-1]].sum(axis="columns")
    rates[STEPS] = rates[STEPS].mask(rates[STEPS].abs().le(_NEGLIGIBLE * _mean(rates, "loss_cost"), axis="index"), 0.0)

    size = rates[STEPS].abs().fillna(0)
    how = size.idxmax(axis="columns").where(size.sum(axis="columns") > 0, "expenses")
    how = how.mask(rates["rate_1"].isna(), "new class").mask(rates["rate_2"].isna(), "no longer rated")
    change = _rise(rates, "loss_cost") / rates["loss_cost_1"].where(rates["loss_cost_1"] > 0)
    moved = rates.assign(what="class", name=rates["class_code"], how=how, change=change, size=change.abs())
    moved = moved.rename(columns={"loss_cost_1": "before", "loss_cost_2": "after"})
    moved = moved[(how != "expenses") | (rates["rate_1"] != rates["rate_2"])]
    return moved.sort_values(["size", *keys.CLASS], ascending=[False, True, True])


def _indication(tables: Tables, settings: Settings) -> Indication:
    losses, limits = tables["rate_level_losses"], (settings.claims.claim_limit, settings.claims.accident_limit)
    is_limited = bool(losses["excess_factor"].ne(1).any())
    return Indication(losses, tables["rate_level_years"], tables["rate_level"].iloc[0].to_dict(), limits * is_limited)


def _on_first_basis(first: Tables, second: Tables) -> pd.DataFrame:
    """The second run's losses, with `latest` as the first run counts it. Paid losses are not corrected reported ones,
    so the way from one to the other is development."""
    losses, [basis] = second["rate_level_losses"], first["rate_level_sources"]["basis"]
    if basis == second["rate_level_sources"]["basis"].item():
        return losses
    before, after = (
        run["latest_amounts"].loc[lambda rows: rows["basis"] == basis].groupby("policy_year")["latest"].sum()
        for run in (first, second)
    )
    earlier = first["rate_level_losses"]
    whole = losses["policy_year"].map(earlier.groupby("policy_year")["latest"].sum())
    alike = join.left(losses[keys.PART_YEAR], earlier, keys.PART_YEAR, "latest")["latest"].set_axis(losses.index)
    if set(losses["part"]) != set(earlier["part"]):
        alike = whole / losses.groupby("policy_year")["latest"].transform("size")
    return losses.assign(latest=alike * losses["policy_year"].map(after / before.where(before > 0)).fillna(1))


def indication_changes(
    first: Tables, second: Tables, settings: Sequence[Settings], is_same_data: bool
) -> Iterator[Line]:
    """For each state that both runs indicate, a line for the indication, and one for each piece of its movement."""
    for state in sorted(set(first["rate_level"]["state"]) & set(second["rate_level"]["state"])):
        own = [{name: run[name][run[name]["state"] == state] for name in INDICATION_TABLES} for run in (first, second)]
        own[1]["rate_level_losses"] = _on_first_basis(*own)
        one, other = (_indication(run, every.of_state(state)) for run, every in zip(own, settings, strict=True))
        before, after = one.terms["indicated_change"], other.terms["indicated_change"]
        whole = {"name": "indicated_change", "before": before, "after": after, "change": after - before}
        yield {"what": "indication", "state": state} | whole
        for piece, change in movement(one, other, is_same_data).items():
            yield {
                "what": "movement",
                "state": state,
                "name": piece,
                "change": change * (abs(change) > _NEGLIGIBLE) + 0,
            }


def company_changes(first: Tables, second: Tables) -> Iterator[Line]:
    """For the states that both runs of `lcm` have: a line for each figure of a company that moved, and for each rate,
    the largest move first. `how` has the company."""
    if not (states := set(first["multipliers"]["state"]) & set(second["multipliers"]["state"])):
        return

    def figures(tables: Tables) -> pd.DataFrame:
        rows = join.inner(tables["multipliers"], tables["company_changes"], keys.COMPANY).melt(
            keys.COMPANY, var_name="name"
        )
        rates = tables["company_rates"].rename(columns={"class_code": "name", "rate": "value"})
        both = pd.concat([rows.assign(what="company"), rates[list(rows)].assign(what="company_rate")])
        return both[both["state"].isin(states)].astype({"value": float, "name": "str"})

    rows = figures(first).merge(
        figures(second), how="outer", on=["what", *keys.COMPANY, "name"], validate="1:1", suffixes=("_1", "_2")
    )
    rows = rows.rename(columns={"value_1": "before", "value_2": "after", "company": "how"})
    rows = rows[
        (rows["before"].isna() != rows["after"].isna()) | ((rows["after"] - rows["before"]).abs() > _NEGLIGIBLE)
    ]
    rows = rows.assign(change=(rows["after"] / rows["before"] - 1).where(rows["what"] == "company_rate"))
    for row in rows.sort_values("change", key=abs, ascending=False, kind="stable").to_dict("records"):
        yield {str(name): value for name, value in row.items()}


def _mean(rows: pd.DataFrame, name: str) -> "pd.Series[float]":
    return (rows[f"{name}_1"] + rows[f"{name}_2"]) / 2


def _rise(rows: pd.DataFrame, name: str) -> "pd.Series[float]":
    return rows[f"{name}_2"] - rows[f"{name}_1"]
