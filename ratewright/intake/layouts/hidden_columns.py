"""A workbook's hidden columns, which are mostly somebody's working."""

from dataclasses import replace

from ratewright.errors import listing
from ratewright.intake.forms import Sheet, flag_name, two_columns
from ratewright.intake.headers.loss_columns import has_amounts
from ratewright.intake.headers.vocabulary import Vocabulary


def without_hidden_rivals(sheet: Sheet, words: Vocabulary) -> Sheet:
    """A hidden column gives way to a visible one that stands for the same thing, unless a flag names it."""
    visible = {
        words.name_of(one) for i, one in enumerate(sheet.headers) if i not in sheet.hidden and not words.is_ignored(one)
    }
    named = {
        flag_name(one) for theirs in (*words.form.mapping.values(), *words.form.ignore) for one in theirs.split("+")
    }
    hidden = {i: sheet.headers[i] for i in sorted(sheet.hidden) if flag_name(sheet.headers[i]) not in named}
    rivals = {i: header for i, header in hidden.items() if words.name_of(header) in visible - {None}}
    read = [header for i, header in hidden.items() if i not in rivals]
    for headers, fate in (
        (rivals.values(), "gives way to a visible one (--map)"),
        (read, "is read like any other (--ignore)"),
    ):
        sheet.detected.extend([f"the column {listing(headers)} is hidden, and {fate}"] if headers else [])
    unknown = [i for i, one in enumerate(sheet.headers) if i not in sheet.hidden and one and not words.name_of(one)]
    for i in (i for i in hidden.keys() - rivals.keys() if words.name_of(hidden[i]) == words.sole_amount is not None):
        if others := [n for n in unknown if has_amounts(sheet, n) and not words.is_ignored(sheet.headers[n])]:
            raise two_columns(sheet, str(words.sole_amount), [i, *others])
    cells = sheet.cells.copy()
    cells[list(rivals)] = ""
    return replace(sheet, headers=["" if i in rivals else one for i, one in enumerate(sheet.headers)], cells=cells)
