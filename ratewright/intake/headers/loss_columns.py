"""Which columns of experience hold the losses to be rated. Parts are added together, but measures of one loss never."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

from ratewright import findings
from ratewright.book.names import plain_name
from ratewright.errors import InputError, listing
from ratewright.intake.forms import Sheet, typed
from ratewright.intake.headers.measures import (
    AGED,
    CASE,
    PAID,
    PIECES,
    PLAIN,
    WHOLE,
    is_usual_part,
    losses_in,
    part_and_measure,
    words_of,
)
from ratewright.intake.headers.synonyms import column_for
from ratewright.schemas.fields import TOTAL
from ratewright.schemas.inputs import part_column, part_of

_NO_SUM = re.compile(r"(?i)(?:average|avg|count|max|min|product|std\w*|var\w*) of ")


@dataclass(frozen=True)
class _Offer:
    """`name` is the column that the header plainly stands for, if any, and `is_exact` whether without a synonym."""

    position: int
    header: str
    part: str
    measure: str
    name: str | None
    is_exact: bool


@dataclass
class Choice:
    """`positions` has the columns to load. `total` is a column that should be their sum, and `explained` are the
    columns that were passed over for a reason that has been told."""

    positions: dict[str, int] = field(default_factory=dict)
    total: int | None = None
    explained: set[int] = field(default_factory=set)


def choose_losses(kind: str, sheet: Sheet, free: Collection[int], mapped: Collection[str], keep_names: bool) -> Choice:
    """Among the `free` positions. With `keep_names`, a part that has no rival is named by its whole header."""
    offers = [offer for i in free if (offer := _offer(kind, sheet, i))]
    if any(offer.part == "excess" for offer in offers):  # limited and excess losses are then two parts
        offers = [_as_a_part(offer) if offer.measure == "limited" else offer for offer in offers]
    if any(offer.part in ("td", "tt", "ttd") for offer in offers):  # PD is then permanent disability, and not paid
        offers = [replace(o, part="pd", measure=PLAIN) if o.name == "pd_losses" else o for o in offers]
    settled = {part_and_measure(words_of(part_of(name)))[0] for name in mapped if name.endswith("losses")}
    choice = Choice(explained={one.position for one in offers if one.part in settled or TOTAL in settled})
    whole = {offer.part for offer in offers if offer.measure not in PIECES}
    if TOTAL in whole and not any(offer.name for offer in offers if offer.part not in whole):
        choice.explained |= {offer.position for offer in offers if offer.part not in whole}
    offers = [offer for offer in offers if offer.position not in choice.explained]
    parts = dict.fromkeys(offer.part for offer in offers)
    best = {part: _best(sheet, [offer for offer in offers if offer.part == part], choice) for part in parts}
    if TOTAL in best and (len(best) > 1 or settled):
        _total_or_parts(sheet, best, len(settled), choice)
    choice.explained |= {offer.position for offer in offers if offer.measure in PIECES and offer.part not in best}

    pieces = [offer for offer in best.values() if offer.measure in PIECES]
    if 0 < len(pieces) < len(best) and not all(map(is_usual_part, best)):
        raise _question(sheet, [replace(offer, part=TOTAL) for offer in best.values()])

    taken = {offer.position for offer in best.values()}
    keep_names &= not any(offer.name and offer.position not in {*taken, choice.total} for offer in offers)
    for offer in best.values():
        is_kept = keep_names and offer.name and (len(best) == 1 or not offer.name.startswith("total_"))
        choice.positions[str(offer.name) if is_kept else part_column(offer.part, "losses")] = offer.position
    paid = [f'"{offer.header}"' for offer in pieces]
    if all(offer.measure == PLAIN for offer in best.values()) and best:
        measures = {part_and_measure(words_of(title))[1]: title for title in sheet.titles}
        paid += [f'"{measures[PAID]}"'] if PAID in measures else []
    if paid:
        sheet.doubts.append(findings.paid_losses(columns=listing(paid)))
    return choice


def _offer(kind: str, sheet: Sheet, position: int) -> _Offer | None:
    header = sheet.headers[position]
    plainly, losses = column_for(kind, header), losses_in(header)
    if plainly and plainly[0].endswith("losses") and not _NO_SUM.match(header):
        part, measure = (losses.part, losses.measure) if losses else (part_of(plainly[0]), PLAIN)
        return _Offer(position, header, part, measure, plainly[0], not plainly[1])
    if losses and losses.is_clear and has_amounts(sheet, position):
        return _Offer(position, header, losses.part, losses.measure, None, False)
    return None


def _as_a_part(offer: _Offer) -> _Offer:
    part = "limited" if offer.part == TOTAL else offer.part
    return replace(offer, part=part, measure=PLAIN)


def has_amounts(sheet: Sheet, position: int) -> bool:
    """As opposed to words or dates."""
    figures = sheet.cells[position].str.replace(r"(?i)e[+-]?[0-9]+$|usd|eur|us\$|[cd]r\.?\s*$", "", regex=True)
    return bool(figures.str.fullmatch(r"[^A-Za-z/:]*[0-9][^A-Za-z/:]*").any())


def _best(sheet: Sheet, rivals: Sequence[_Offer], choice: Choice) -> _Offer:
    """Of the columns of one part."""
    if len(rivals) == 1:
        return rivals[0]
    pieces = [offer for offer in rivals if offer.measure in PIECES]
    others = [offer for offer in rivals if offer.measure not in PIECES]
    others = [offer for offer in others if offer.name] or others
    if len({offer.name for offer in others}) == 1:
        others = [offer for offer in others if offer.is_exact] or others
    distinct = {tuple(sheet.cells[offer.position]) for offer in others}
    is_repeat = len({plain_name(offer.header) for offer in others}) < len(others)
    if len(distinct) != 1 or is_repeat:
        raise _question(sheet, others or pieces)
    best = others[0]
    if best.measure not in (*WHOLE, AGED) and any(offer.name or not best.name for offer in pieces):
        raise _question(sheet, [best, *pieces])
    if passed := [*others[1:], *pieces]:
        choice.explained |= {offer.position for offer in passed}
        headers = listing(f'"{offer.header}"' for offer in passed)
        sheet.detected.append(f'"{best.header}" is taken, and not {headers}, which measures the same losses (--map)')
    return best


def _question(sheet: Sheet, rivals: Sequence[_Offer]) -> InputError:
    name, headers = part_column(rivals[0].part, "losses"), listing(f'"{offer.header}"' for offer in rivals)
    by_measure = {offer.measure: offer.header for offer in rivals}
    if len({plain_name(offer.header) for offer in rivals}) == 1:
        return InputError(f"{sheet.place.name} has two columns for {name}: {headers}. Remove one.")
    if by_measure.keys() == {AGED}:
        return InputError(
            f"{sheet.place.name}: {headers} are the columns of a triangle, and no one of them has every year's losses. "
            "Add a column `losses` with each year's latest amount, name it with --map losses=losses, and load "
            "development factors beside it."
        )
    whole = [offer for offer in rivals if offer.measure not in PIECES and "ibnr" not in offer.header.lower()]
    if by_measure.keys() >= {PAID, CASE} and not whole:
        both = typed(f"{by_measure[PAID]}+{by_measure[CASE]}")
        cure = f'To rate the incurred losses, add them with --map "{name}={both}"'
    else:
        flags = " or ".join(
            f'--map "{name}={typed(offer.header)}"'
            for offer in whole or [o for o in rivals if o.measure == PAID] or rivals
        )
        cure = f"Choose with {flags}. Losses that are already developed must have no development factors"
    return InputError(f"{sheet.place.name}: {headers} measure the same losses, and are not added together. {cure}.")


def _total_or_parts(sheet: Sheet, best: dict[str, _Offer], mapped: int, choice: Choice) -> None:
    """Leaves in `best` the total, or else the parts."""
    total = best.pop(TOTAL)
    parts, several = list(best.values()), len(best) + mapped > 1
    is_better = total.measure not in PIECES and any(part.measure in PIECES for part in parts)
    if not mapped and (is_better or (total.name and not any(part.name for part in parts))):
        choice.explained |= {part.position for part in parts if several or is_better}
        best.clear()
        best[TOTAL] = total
    elif total.measure in PIECES and not all(part.measure in PIECES for part in parts):
        if total.name and not several:
            raise total_beside_parts(sheet, total.header)
        choice.explained |= {total.position} if several else set()
    elif total.name and not several:
        raise total_beside_parts(sheet, total.header)
    elif total.name or (several and total.measure in WHOLE):
        choice.total = total.position


def total_beside_parts(sheet: Sheet, header: str, more: str = "") -> InputError:
    return InputError(
        f'{sheet.place.name}: "{header}" is a total beside its parts, and would be counted twice.{more} '
        f'If the parts are all of the losses, leave it out with --ignore "{typed(header)}". '
        f'If they are not, take it with --map "losses={typed(header)}".'
    )


def fit_to_parts(sheet: Sheet, found: Mapping[str, int], parts: Collection[str]) -> dict[str, int]:
    """The columns of claims and payroll, under the names of these parts. "Reported Claims" or "Audited Payroll" names
    no part of its own, and a count of all claims cannot be shared among several parts."""
    fitted = {name: i for name, i in found.items() if name == "payroll" or part_of(name) in parts}
    own = {part_and_measure(words_of(part))[0]: part for part in parts}
    for name, i in found.items():
        stem, _, what = name.rpartition("_")
        part, measure = part_and_measure(words_of(stem))
        if name in fitted:
            continue
        if part in own and measure in WHOLE:
            fitted.setdefault("payroll" if (part, what) == (TOTAL, "payroll") else part_column(own[part], what), i)
        elif part not in {TOTAL, *own} and not any(word in stem for word in ("open", "closed", "estimated", "audited")):
            fitted[name] = i  # its losses are then missed, as they should be if their header is misspelt
        elif name == "claims":
            sheet.detected.append(f'"{sheet.headers[i]}" counts the claims of no one part, and is left out (--map)')
    return fitted
