"""Several triangles on one sheet, side by side or one below another, each under its own title."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from ratewright.errors import InputError
from ratewright.intake.forms import Sheet
from ratewright.intake.layouts.sheets import state_on
from ratewright.intake.loss_runs.titles import titled_valuations
from ratewright.intake.sources.grid import title_of
from ratewright.intake.triangles.surroundings import OF_FACTORS, are_factors
from ratewright.intake.triangles.words import across, basis_in, has_ages_across, has_word, is_something_else, part_in
from ratewright.intake.values.years import year_of


def triangles_on(sheet: Sheet) -> list[Sheet]:
    """A block's own title takes the place of the tab's name. Blocks of factors, or of something else, are left out."""
    if not has_ages_across(list(filter(None, sheet.headers))):
        for line in (line for line, words in sheet.repeats.items() if words):
            raise sheet.place.error([line], "this header starts another table", "Give each a sheet of its own")
        return [sheet]
    blocks = [block for band in _stacked(sheet) for block in _side_by_side(band)]
    if len(blocks) == 1:
        return [sheet]
    own = [_own_title(block) for block in blocks]
    valued = [f"as of {text}" for text in titled_valuations(sheet)]
    shared = [sheet.tab, *(title for title in sheet.titles if not (own[0] and own[0] in title))]
    kept = []
    for block, title in zip(blocks, own, strict=True):
        amounts = block.cells[[i for i, header in enumerate(block.headers) if across(header)]]
        if has_word(OF_FACTORS, title) or is_something_else(title) or are_factors(amounts).all():
            sheet.detected.append(
                f"the block from {sheet.place.lines(block.cells.index[:1])} is no triangle of amounts, and is left out"
            )
        else:
            titles = [title_of(row) for row in block.above]
            alone = replace(block, tab=title or sheet.tab, titles=titles)
            kept.append(
                replace(alone, titles=[*filter(None, shared), *([] if titled_valuations(alone) else valued), *titles])
            )
    if not kept:
        raise InputError(f"{sheet.place.name} has no triangle of losses, counts, expense or premium.")
    return kept


def _own_title(block: Sheet) -> str:
    """The nearest that says what it holds, and that may be in its corner."""
    titles = [*(title_of(row) for row in block.above), block.headers[0]][::-1]
    telling = (
        one
        for one in titles
        if basis_in(one) or part_in(one) or state_on(one) or is_something_else(one) or has_word(OF_FACTORS, one)
    )
    return next(telling, "")


def _stacked(sheet: Sheet) -> Iterator[Sheet]:
    """A block starts where the years start again, below a header or a title."""
    rows: dict[float, list[str]] = {
        int(line): [cell.strip() for cell in row]
        for line, row in zip(sheet.cells.index, sheet.cells.to_numpy(), strict=True)
    }
    for at, words in sheet.repeats.items():
        rows[at] = sheet.headers
        rows |= {at - 0.5: [words]} if words else {}
    block = sheet
    lines: list[float] = []
    between: list[tuple[float, list[str], bool]] = []
    seen: set[int | None] = set()
    for line, row in sorted(rows.items()):
        year = next((year_of(cell) for cell in row[:3] if re.search(r"\d{4}|Y ?\d\d", cell) and year_of(cell)), None)
        is_header = has_ages_across(list(filter(None, row))) or (
            year is None and any(re.fullmatch(r"\d+ ?- ?\d+", c) for c in row)
        )
        if is_header or (
            year is None and sum(map(bool, row)) <= max(len(row) // 3, 1) and not any(map(_is_figure, row))
        ):
            between.append((line, row, is_header))
            continue
        headers = [cells for _, cells, is_one in between if is_one]
        if between and (year in seen or (headers and headers[-1] != block.headers)):
            yield replace(block, cells=sheet.cells.loc[lines])
            above = [cells for _, cells, is_one in between if not is_one]
            block, lines, seen = (
                replace(sheet, headers=headers[-1] if headers else block.headers, above=above),
                [],
                set(),
            )
        else:
            lines += [one for one, *_ in between if one in sheet.cells.index]
        lines, between, seen = [*lines, line], [], seen | {year} - {None}
    yield replace(block, cells=sheet.cells.loc[[*lines, *(one for one, *_ in between if one in sheet.cells.index)]])


def _is_figure(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+($\s]*\d[\d.,\s]*[%)]?", cell))


def _side_by_side(band: Sheet) -> Iterator[Sheet]:
    """A block starts where the ages start again. One with no labels of its own has those of the first."""
    ages = {i: one for i, header in enumerate(band.headers) if (one := across(header))}
    firsts = [i for i, one in ages.items() if one == ages[min(ages)]]
    if len(firsts) < 2:
        yield band
        return
    starts = [0, *(max(i for i in ages if i < first) + 1 for first in firsts[1:]), len(band.headers)]
    for (start, end), first in zip(pairwise(starts), firsts, strict=True):
        labels = [i for i in range(start, first) if band.cells[i].map(year_of).notna().any()]
        columns = [*(range(labels[0] if start else 0, first) if labels else range(firsts[0])), *range(first, end)]
        yield _of_columns(band, columns, [row[start:end] for row in band.above])


def _of_columns(band: Sheet, columns: Sequence[int], above: list[list[str]]) -> Sheet:
    return replace(
        band,
        headers=[band.headers[i] for i in columns],
        cells=band.cells[list(columns)].set_axis(range(len(columns)), axis="columns"),
        stored={new: band.stored[i] for new, i in enumerate(columns) if i in band.stored},
        stored_in_full=frozenset(new for new, i in enumerate(columns) if i in band.stored_in_full),
        hidden=frozenset(),
        merged={},
        above=above,
    )
