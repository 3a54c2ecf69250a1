"""One class's rate, line by line, from a run's stored tables.

Every `value` is the stored one. Its `arithmetic` gives it from earlier lines, with x for times and ^ for a power.
A line without arithmetic is an input or an estimate, and its note says from where.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from ratewright.actuarial.credibility.standards import FROM_CLAIMS, FROM_DEATHS, FROM_NON_SERIOUS, FROM_SERIOUS_CLAIMS
from ratewright.exhibits.terminal.summary import Tables
from ratewright.schemas.inputs.exposure_bases import COUNTED, UNITS
from ratewright.settings import Settings

EXPLAINED_FROM = (
    *("class_list", "levelled_experience", "year_factors", "expected_losses", "standards"),
    *("year_weights", "method_constants", "complement_sources", "pure_premiums", "rates"),
)
Row = Mapping[Any, Any]
_SOURCES = {
    "size": ("size", "how classes with this much payroll fare"),
    "other_states": ("other states", "what is known of this class in all states"),
    "same_class": ("own class", "its other parts, and its claim counts"),
    "uncertainty": ("uncertainty", "an uncertain rate has a mean above its median"),
}


class Line(NamedTuple):
    step: str
    arithmetic: str | None
    value: float
    note: str | None = None


def _f(template: str, *numbers: float) -> str:
    return template.format(*(f"({number:.12g})" if number < 0 else f"{number:.12g}" for number in numbers))


def _sum(terms: Iterable[str]) -> str:
    return " + ".join(terms) or "0"


def explanation(tables: Tables, settings: Settings, state: str, class_code: str) -> pd.DataFrame:
    [(_, lines)] = explanations(tables, settings, state, [class_code])
    return pd.DataFrame([{"state": state, "class_code": class_code, "part": p, **line._asdict()} for p, line in lines])


def explanations(
    tables: Tables, settings: Settings, state: str, class_codes: Sequence[str]
) -> Iterator[tuple[str, list[tuple[str | None, Line]]]]:
    """Each class's lines, each with its part, or None for those of the rate."""

    def by(name: str, *key: str) -> Mapping[tuple[str, ...], list[Row]]:
        found: dict[tuple[str, ...], list[Row]] = defaultdict(list)
        rows = tables[name][tables[name]["state"] == state]
        for row in (rows[rows["class_code"].isin(class_codes)] if "class_code" in key else rows).to_dict("records"):
            found[tuple(row[column] for column in key)].append(row)
        return found

    premiums, rates, listed = (by(name, "class_code") for name in ("pure_premiums", "rates", "class_list"))
    estimates, factors, standards = (by(name, "part") for name in ("method_constants", "year_factors", "standards"))
    expected, years, weights, sources = (
        by(name, "class_code", "part")
        for name in ("expected_losses", "levelled_experience", "year_weights", "complement_sources")
    )
    for code in class_codes:
        lines: list[tuple[str | None, Line]] = []
        for row in premiums[code,]:
            part = row["part"]
            constants = {
                found["constant"]: found["value"]
                for found in estimates[part,]
                if pd.isna(found["industry_group"]) or found["industry_group"] == row["industry_group"]
            }
            row = {**expected[code, part][0], **row, "basis": standards[part,][0]["basis"]}
            row = {**row, "exposure_base": listed[code,][0].get("exposure_base")}
            if listed[code,][0].get("rated_apart") is True:
                row, constants = _as_rated_apart(row), {}
            steps = [
                *_experience(row, years[code, part], {found["policy_year"]: found for found in factors[part,]}),
                *_own_experience(row, weights[code, part]),
                *_credibility(row, constants, settings),
                *(_makeup(row, sources[code, part], constants) if sources[code, part] else _complement(row, constants)),
                *_selection(row, settings),
            ]
            lines += [(part, line) for line in steps]
        yield code, [*lines, *((None, line) for line in _rate(rates[code,][0], premiums[code,], settings))]


def _as_rated_apart(row: Row) -> Row:
    """Whatever the run's method, such a class follows the square root rule, unless the method is a baseline."""
    if pd.isna(row["standard"]):
        return {**row, "method": "the rule for a class that is rated apart"}
    return {**row, "method": "limited-fluctuation", "is_apart": True}


def _experience(row: Row, years: list[Row], factors: Mapping[int, Row]) -> Iterator[Line]:
    for year in years:
        shown = {name: factors[year["policy_year"]][name] for name in ("loaded_factor", "development", "trend")}
        shown = {name.replace("loaded_", "input "): factor for name, factor in shown.items() if factor != 1}
        losses, note = _f("{}", year["loaded_losses"]), "input losses"
        if year["excess_losses"] or year["spread_losses"]:
            losses = _f("({} - {} + {})", year["loaded_losses"], year["excess_losses"], year["spread_losses"])
            note = "(input losses - excess + expected excess)"
        arithmetic = " x ".join([losses, *(_f("{}", factor) for factor in shown.values())])
        yield Line(f"losses {year['policy_year']}", arithmetic, year["losses"], " x ".join([note, *shown]))
    counted = years
    if abs(sum(year["losses"] for year in years) - row["losses"]) > 1e-9 * sum(abs(y["losses"]) for y in years):
        counted = [year for year in years if year["payroll"] > 0]
    left_out = None if counted is years else "this method leaves out the years without payroll"
    yield Line("losses", _sum(_f("{}", year["losses"]) for year in counted), row["losses"], left_out)
    terms = (
        _f("{}" if y["payroll_factor"] == 1 else "{} x {}", y["loaded_payroll"], y["payroll_factor"]) for y in years
    )
    counts = f"100 x the {row['exposure_base']}" if row["exposure_base"] in COUNTED else None
    yield Line("payroll", _sum(terms), row["payroll"], counts)
    if row["payroll"] > 0 and row["losses"] >= 0:
        yield Line("indicated", _f("100 x {} / {}", row["losses"], row["payroll"]), row["indicated"])
    else:
        yield Line("indicated", None, row["indicated"], "there is no payroll, or the losses are negative")


def _own_experience(row: Row, years: list[Row]) -> Iterator[Line]:
    if row["method"] != "adaptive":
        return
    for year in years:
        note = _f("100 x losses / payroll, over the year's level of {}", year["level"])
        yield Line(f"levelled {year['policy_year']}", None, year["levelled"], note)
    terms = (_f("{} x {}", year["weight"], year["levelled"]) for year in years)
    yield Line("weighted", _sum(terms), row["weighted"], "weight x levelled")
    terms = (_f("{} x min({}, {})", year["weight"], year["levelled"], year["year_limit"]) for year in years)
    yield Line("limited", _sum(terms), row["limited"], "each year held to its limit")
    spread = row["own_experience"] / row["limited"] if row["limited"] else 1
    yield Line("own experience", _f("{} x {}", row["limited"], spread), row["own_experience"], "the excess spread back")


def _credibility(row: Row, constants: Row, settings: Settings) -> Iterator[Line]:
    method, z, expected, standard = row["method"], row["credibility"], row["expected_losses"], row["standard"]
    arithmetic, note = None, f"under {method}"
    if pd.notna(standard) or method == "bailey":
        level = "state" if row.get("is_apart") else "group"
        yield Line(
            "expected losses", None, expected, f"payroll x the {row['prior_source']} prior, on the {level}'s level"
        )
    if pd.notna(standard):
        basis = row["basis"] if method != "limited-fluctuation" or row["basis"] == "setting" else "Mowbray's"
        yield _standard(standard, basis, settings)
        if method.startswith("classical"):
            yield Line("share of the standard", _f("{} / {}", expected, standard), expected / standard)
            note = "the largest step that is not above that share"
        else:
            power = settings.credibility.power if method == "three-way" else 0.5
            arithmetic = _f("min(1, ({} / {}) ^ {})", expected, standard, power)
    elif method == "bailey" and constants["k"] > 0:
        arithmetic, note = _f("{} / ({} + {})", expected, expected, constants["k"]), "E / (E + K)"
    elif constants.get("between_variance", 0) > 0 and row["payroll"] > 0:
        variances = constants["within_variance"], constants["between_variance"]
        arithmetic = _f("{} / ({} + {} / {})", row["payroll"], row["payroll"], *variances)
        note = "payroll / (payroll + within variance / between variance)"
    if z == 0.75 and row["indicated"] == 0 and method != "adaptive":
        arithmetic, note = None, "at most .75 for a class without losses"
    yield Line("credibility", arithmetic, z, note)


def _standard(standard: float, basis: str, settings: Settings) -> Line:
    rules = settings.credibility
    times = {
        FROM_CLAIMS: rules.claims,
        FROM_SERIOUS_CLAIMS: rules.serious_cases,
        FROM_DEATHS: rules.serious_cases,
        FROM_NON_SERIOUS: rules.medical_share,
    }.get(basis)
    if times is None:
        return Line("standard", None, standard, basis)
    note = f"{times:g} x the {basis.removeprefix('share of the ')}"
    return Line("standard", _f("{} x {}", times, standard / times), standard, note)


def _complement(row: Row, constants: Row) -> Iterator[Line]:
    source, complement, z = row["complement_source"], row["complement"], row["credibility"]
    arithmetic, note = None, source
    if row["method"] == "three-way" and row["national_credibility"] > 0:
        weight, national, underlying = (
            row["national_credibility"],
            row["national_complement"],
            row["underlying_complement"],
        )
        yield Line("national credibility", None, weight, "by the other states' losses, and at most (1 - Z) / 2")
        arithmetic = _f("({} x {} + (1 - {} - {}) x {}) / (1 - {})", weight, national, z, weight, underlying, z)
        note = f"{source}, each on the group's level"
    elif constants.get("reversion_factor", 0) > 0 and source != "prospective":
        factor = constants["reversion_factor"]
        as_given = abs(row.get(source, 0) * factor - complement) <= 1e-9 * complement
        arithmetic = _f("{} x {}", factor, complement / factor)
        note = f"reversion factor x {source}{'' if as_given else ', scaled to the level of the rest'}"
    yield Line("complement", arithmetic, complement, note)


def _makeup(row: Row, sources: list[Row], constants: Row) -> Iterator[Line]:
    """The complement of adaptive, as a base and a factor for each source."""
    base, *factors = sources
    yield Line("base", None, base["pure_premium"], "a typical class, before anything is known of this one")
    for one in factors:
        source = one["source"]
        if source in _SOURCES:
            name, note = _SOURCES[source]
        elif source in ("national", "underlying"):
            name, note = source, _input_rate_note(one, constants)
        else:
            name = source
            note = f"the experience of {one['group_name']}" if pd.notna(one["group_name"]) else "it is in no group"
        yield Line(f"x {name}", None, one["factor"], note)
    arithmetic = " x ".join([_f("{}", base["pure_premium"]), *(_f("{}", one["factor"]) for one in factors)])
    yield Line("complement", arithmetic, row["complement"], "the base x each factor")


def _input_rate_note(source: Row, constants: Row) -> str:
    slopes = [v for name, v in constants.items() if name.endswith(f"_{source['source']}_slope")]
    if not source["input_rate"] > 0:
        return "it has no usable rate" + ", and a stand-in is used" * bool(slopes)
    if not slopes:
        return f"what its input rate of {source['input_rate']:.6g}, fitted on these years, adds to the experience"
    return f"its input rate of {source['input_rate']:.6g} over their geometric mean, to the power {sum(slopes):.3f}"


def _selection(row: Row, settings: Settings) -> Iterator[Line]:
    z = row["credibility"]
    arithmetic = _f("{} x {} + (1 - {}) x {}", z, row["own_experience"], z, row["complement"])
    if row["balance_factor"] != 1:
        yield Line("formula", f"({arithmetic}){_f(' x {}', row['balance_factor'])}", row["formula"], "x balance factor")
    else:
        yield Line("formula", arithmetic, row["formula"])
    if pd.notna(row["lower"]):
        yield Line("lower", None, row["lower"], "of a 90% interval")
        yield Line("upper", None, row["upper"], "of a 90% interval")
    if pd.notna(row["override_reason"]):
        yield Line("selected", None, row["selected"], f"override: {row['override_reason']}")
    elif settings.selection == "middle" and row["underlying"] > 0 and row["payroll"] > 0:
        arithmetic = _f("median({}, {}, {})", row["indicated"], row["formula"], row["underlying"])
        yield Line("selected", arithmetic, row["selected"], "of indicated, formula and underlying")
    else:
        yield Line("selected", _f("{}", row["formula"]), row["selected"])


def _rate(row: Row, premiums: list[Row], settings: Settings) -> Iterator[Line]:
    if row["payroll"] == 0 and row["selected"] == row["current"]:
        yield Line("selected", None, row["selected"], "with no payroll, the current loss cost takes the overall change")
    else:
        yield Line("selected", _sum(_f("{}", part["selected"]) for part in premiums), row["selected"], "all parts")
    parts = [part["underlying"] for part in premiums if pd.notna(part["underlying"])]
    if abs(sum(parts) - row["current"]) <= 1e-10 * row["current"]:
        yield Line("current", _sum(_f("{}", part) for part in parts), row["current"], "the underlying parts")
    elif pd.notna(row["current"]):
        yield Line("current", None, row["current"], "all input parts, rated or not; for merged classes, their mean")
    arithmetic = _f("{} x {} x {}", row["selected"], row["level_factor"], row["swing_factor"])
    is_final = pd.notna(row.get("final")) and row["final"]
    note = "an override is filed as it was set" if is_final else "selected x level factor x swing factor"
    if pd.notna(row["upper_limit"]):
        given = row["current"], row["group_change"], settings.rates.swing or 0
        yield Line(
            "lower limit", _f("{} x max(1 + {} - {}, 0)", *given), row["lower_limit"], "group's change - swing limit"
        )
        yield Line("upper limit", _f("{} x (1 + {} + {})", *given), row["upper_limit"], "group's change + swing limit")
        arithmetic = f"min(max({arithmetic}, {_f('{}), {})', row['lower_limit'], row['upper_limit'])}"
    yield Line("loss cost", arithmetic, row["loss_cost"], f"{note}{', capped' if row['capped'] else ''}")
    if row["current"] > 0:
        yield Line("change", _f("{} / {} - 1", row["loss_cost"], row["current"]), row["change"])
    base = row.get("exposure_base")
    decimals, unit = settings.rates.decimals_of(base), f"per {UNITS[base]}, " if base in COUNTED else ""
    arithmetic = _f("round({} / (1 - {}), {})", row["loss_cost"], settings.expense_ratio, decimals)
    if row["rate"] == settings.rates.least_of(base):
        arithmetic = f"max({arithmetic}, {_f('{}', row['rate'])})"
    yield Line("rate", arithmetic, row["rate"], f"{unit}with expenses, {'to the cent' if decimals == 2 else 'rounded'}")
