"""Makes the kinds of input agree with each other, so that stages can join them on equal keys."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from ratewright.book.editions import in_our_names, with_per_capita
from ratewright.book.look_alikes import FROM_A_BUREAU, footnoted
from ratewright.book.names import code_identity
from ratewright.errors import InputError, suggest
from ratewright.schemas import join, keys
from ratewright.schemas.fields import ALL, TOTAL, key_of
from ratewright.schemas.inputs import BOOK_KINDS, INPUTS, kinds_where, part_column, parts_in, traits
from ratewright.schemas.inputs.exposure_bases import COUNTED, PER_UNIT
from ratewright.schemas.inputs.indication import EXPENSE

_CODE_COLUMNS = ("class_code", "merged_into", "rated_as")


def align(inputs: Mapping[str, pd.DataFrame], is_by_book: bool = True) -> dict[str, pd.DataFrame]:
    """One spelling per class and risk, rows for ALL copied to every state, mergers followed to their end, and hours and
    persons as a run counts them. Unless it `is_by_book`, a state counts that has only policies or loss costs."""
    inputs = {**inputs, "loss_costs": in_our_names(inputs)}
    aligned = _without_footnotes(respell(respell(inputs), ("risk_id",)))
    with_own_states = kinds_where(lambda kind: kind.own_state)
    aligned = _in_the_one_state(aligned)
    aligned["policies"] = _in_the_books_state(aligned["policies"], book_states(aligned))
    states = book_states(aligned, [kind for kind in with_own_states if not (is_by_book and traits(kind).for_pricing)])
    for kind in aligned.keys() & INPUTS.keys() - {*with_own_states}:
        aligned[kind] = for_each_state(aligned[kind], states, kind)
    if not is_by_book:
        aligned["classes"] = with_per_capita(aligned["classes"], aligned["loss_costs"])
    aligned["classes"] = _follow_mergers(aligned["classes"], aligned["underlying"])
    return aligned | _counted(aligned)


def _without_footnotes(inputs: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """A state's own row for the plain code, such as an adopted one, does not keep that for ALL from matching."""
    book = {code for kind in BOOK_KINDS for code in inputs[kind]["class_code"].unique()}
    for kind in FROM_A_BUREAU:
        codes = inputs[kind]["class_code"]
        if codes.str.contains("[A-Za-z]").any():
            sets = [inputs[kind][name] for name in ("state", "rate_set") if name in inputs[kind]]
            plain = codes.groupby(sets).transform(lambda own: own.replace(footnoted(own.unique(), book)))
            inputs[kind] = inputs[kind].assign(class_code=plain.astype("str"))
    return inputs


def as_same_class(inputs: Mapping[str, pd.DataFrame], codes: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """With each of these codes written as its other one. An input that has both needs a merger instead."""
    old, new = (code_identity(pd.Series(list(side), dtype="str")) for side in (codes, codes.values()))
    renamed, tables = dict(zip(old, codes.values(), strict=True)), dict(inputs)
    for kind in inputs.keys() & INPUTS.keys() if codes else ():
        for column in {*_CODE_COLUMNS} & {*inputs[kind].columns}:
            held = code_identity(inputs[kind][column])
            for code in old[old.isin(held) & new.isin(held) & (column == "class_code") & (kind != "claims")]:
                raise InputError(
                    f"experience.same_class: input.{kind} has both {code} and {renamed[code]}. To rate them together, "
                    "give one a `merged_into` in the input `classes`."
                )
            tables[kind] = tables[kind].assign(**{column: held.map(renamed).astype("str").fillna(inputs[kind][column])})
    return tables


def _counted(inputs: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    key, classes = keys.CLASS, inputs["classes"]
    counted = classes.loc[classes["exposure_base"].isin(COUNTED), key].assign(times=PER_UNIT)
    return {
        kind: rows.assign(**{name: rows[name] * times for name in rows.columns if name.endswith("payroll")})
        for kind in (kinds_where(lambda kind: kind.has_exposure) if len(counted) else ())
        for rows in [inputs[kind]]
        for times in [join.left(rows[key], counted, key)["times"].fillna(1).to_numpy()]
    }


def _in_the_one_state(inputs: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Triangles and premium that name no state are of the book's, if it has only one."""
    kinds = kinds_where(lambda kind: kind.for_rate_level)
    named = set(book_states(inputs, [*BOOK_KINDS, *kinds])) - {ALL}
    if len(named) != 1 or ALL in book_states(inputs):
        return inputs
    return inputs | {
        kind: inputs[kind].assign(state=min(named)) for kind in kinds if set(inputs[kind]["state"]) == {ALL}
    }


def _in_the_books_state(rows: pd.DataFrame, states: Sequence[str]) -> pd.DataFrame:
    """Where both have one state and only one of them names it, it is the same."""
    own = rows["state"].unique()
    return rows.assign(state=states[0]) if len(own) == len(states) == 1 and ALL in (*own, *states) else rows


def for_each_part(factors: pd.DataFrame, parts: Collection[str]) -> pd.DataFrame:
    """Where the losses have parts and no total, a factor for the total serves each part that has none of its kind."""
    general = factors["part"] == TOTAL
    if TOTAL in parts or not parts or not general.any():
        return factors
    copies = [factors[general].assign(part=part) for part in sorted(parts)]
    key = key_of(INPUTS["factors"])
    return pd.concat([factors[~general], *copies]).drop_duplicates(key).sort_values(key, ignore_index=True)


def book_states(inputs: Mapping[str, pd.DataFrame], kinds: Sequence[str] = BOOK_KINDS) -> list[str]:
    return sorted({state for kind in kinds for state in inputs[kind]["state"].unique()})


def respell(tables: Mapping[str, pd.DataFrame], named: Sequence[str] = _CODE_COLUMNS) -> dict[str, pd.DataFrame]:
    """Every code under the longest spelling that any of the tables has for it."""
    holders = [(name, column) for name in tables for column in named if column in tables[name]]
    given = (tables[name][column] for name, column in holders if len(tables[name]))
    codes = pd.Series(
        sorted({code for cells in given for code in cells.dropna().unique().tolist()}, key=len), dtype="str"
    )
    longest = dict(zip(codes.tolist(), codes.groupby(code_identity(codes)).transform("last").tolist(), strict=True))
    respelt = dict(tables)
    if any(code != spelling for code, spelling in longest.items()):
        for name, column in holders:
            respelt[name] = respelt[name].assign(**{column: tables[name][column].map(longest).astype("str")})
    return respelt


def for_each_state(rows: pd.DataFrame, states: Sequence[str], kind: str) -> pd.DataFrame:
    """A row for ALL serves each state that has no such row of its own."""
    general, key = rows["state"] == ALL, key_of(INPUTS[kind])
    if not general.any():
        return rows.sort_values(key, ignore_index=True) if len(rows) else rows
    copies = pd.DataFrame({"state": states}, dtype="str").merge(rows[general].drop(columns="state"), how="cross")
    if "pure_premium" in rows and "reason" not in rows:
        # A state's own total stands in place of parts given for ALL, and its own parts in place of such a total.
        of_class = [name for name in key if name != "part"]
        clashing = rows.assign(is_total=rows["part"] != TOTAL)[~general][[*of_class, "is_total"]].drop_duplicates()
        copies = copies.assign(is_total=copies["part"] == TOTAL)
        copies = join.without(copies, clashing, [*of_class, "is_total"]).drop(columns="is_total")
    own_first = pd.concat([rows[~general], copies])
    return own_first.drop_duplicates(key).sort_values(key, ignore_index=True)


def _follow_mergers(classes: pd.DataFrame, underlying: pd.DataFrame) -> pd.DataFrame:
    """A class with no current loss cost gets `merged_through`: the first on its way that has one, short of the last."""
    merged = classes[classes["merged_into"].notna() & (classes["merged_into"] != classes["class_code"])]
    links = dict(zip(zip(merged["state"], merged["class_code"], strict=True), merged["merged_into"], strict=True))
    costed = set(zip(underlying["state"], underlying["class_code"], strict=True)) if links else set()
    ends, stops = [], []
    for state, code in links:
        path = [code]
        while (state, path[-1]) in links:
            path.append(links[state, path[-1]])
            if path[-1] in path[:-1]:
                circle = " -> ".join(path)
                raise InputError(f"input.classes: mergers run in a circle ({circle}). Clear one merged_into.")
        ends.append(path[-1])
        first = next((one for one in path[:-1] if (state, one) in costed), code)
        stops.append(None if first == code else first)
    found = {"merged_into": ends, "merged_through": stops}
    return classes.assign(**{name: pd.Series(codes, merged.index, "str") for name, codes in found.items()})


def refuse_mismatches(inputs: Mapping[str, pd.DataFrame]) -> None:
    """Refuse a factor or an override that can apply to nothing: a misspelling would change rates unseen."""
    experience = inputs["experience"]
    parts = parts_in(experience)
    triangles = inputs["triangles"]
    of_triangles = sorted({*triangles["part"], *set(triangles["basis"]) & {EXPENSE}})
    for kind, known in (("factors", [*parts, "payroll", *of_triangles]), ("overrides", [*parts, TOTAL])):
        for part in sorted(set(inputs[kind]["part"]) - set(known)):
            raise InputError(f'input.{kind}: the experience has no part "{part}". {suggest(part, known)}')
    by_class = inputs["overrides"].groupby(keys.CLASS)["part"]
    for _, code in by_class.size().index[
        by_class.agg(lambda named: TOTAL in set(named) and len(named) > 1).astype(bool)
    ]:
        raise InputError(f"input.overrides: class {code} has an override of its total and one of a part. Clear one.")
    classes = {*experience["class_code"].unique(), *inputs["classes"]["merged_into"].dropna()}
    for code in sorted(set(inputs["overrides"]["class_code"]) - classes):
        raise InputError(
            f'input.overrides: the experience has no class "{code}". Correct the code, or load a row of '
            "experience with zero payroll to have a new class rated."
        )


def refuse_changing_parts(experience: pd.DataFrame) -> None:
    """Within a state, a part has losses in every row or in none. A gap is not a zero."""
    for part in parts_in(experience):
        name = part_column(part, "losses")
        given = experience[name].notna()
        gaps = experience[~given & given.groupby(experience["state"]).transform("any")]
        if len(gaps):
            row = gaps.iloc[0]
            raise InputError(
                f"input.experience: {name} is missing for state {row['state']}, class {row['class_code']}, "
                f"policy year {row['policy_year']}, but is given in other rows of that state. "
                "Load every year with the same parts. Those of claims follow their columns and claims.parts."
            )
    losses = experience[[part_column(part, "losses") for part in parts_in(experience)]].notna()
    if (bare := ~losses.any(axis=1)).any():
        state = experience["state"][bare].iloc[0]
        raise InputError(f"input.experience: state {state} has no losses in any part. Write 0 for none.")
    if "losses" in losses and (doubled := losses["losses"] & (losses.sum(axis=1) > 1)).any():
        state = experience["state"][doubled].iloc[0]
        raise InputError(f"input.experience: state {state} has total losses beside its parts. Clear one.")
