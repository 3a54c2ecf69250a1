"""A pivot table with a row for each measure: one of payroll and one of losses for each class, under the years."""

from dataclasses import replace

import pandas as pd

from ratewright.intake.forms import Sheet
from ratewright.intake.headers.vocabulary import Vocabulary
from ratewright.intake.layouts.subtotals import TOTAL_WORDS
from ratewright.intake.values.years import year_in


def measures_across(sheet: Sheet, words: Vocabulary) -> Sheet:
    """The same table with a column for each year and measure. A class has the line of its first row."""
    years = [i for i, header in enumerate(sheet.headers) if (found := year_in(header)) and not found[1]]
    if not years or words.sole_amount or not words.needs("policy_year"):
        return sheet
    texts = sheet.cells.apply(lambda column: column.str.strip())
    unknown = [i for i, header in enumerate(sheet.headers) if i not in years and not words.name_of(header)]
    position = next((i for i in unknown if "payroll" in map(words.name_of, texts[i].unique()[:100])), None)
    if position is None:
        return sheet

    labels = [i for i, header in enumerate(sheet.headers) if words.name_of(header) and not words.is_amount(header)]
    is_total = texts[labels].apply(lambda column: column.str.contains(TOTAL_WORDS)).any(axis=1)
    texts = texts[(texts[position] != "") | ~is_total]
    # A block starts wherever a label changes. Its labels may stand on its first row alone.
    written = texts[labels].mask(texts[labels] == "").ffill().fillna("")
    starts = (written != written.shift()).any(axis=1)
    first = texts.index.to_series().where(starts).ffill().astype("int64")
    if (again := pd.concat([first, texts[position]], axis=1).duplicated()).any():
        cause = f'"{texts[position][again].iloc[0]}" comes twice under the same labels'
        raise sheet.place.error(texts.index[again], cause, "Give each class one row of each measure")

    headers = [sheet.headers[i] for i in labels]
    columns = [texts.loc[starts, i] for i in labels]
    stored = [sheet.stored.get(i, pd.Series(False, texts.index)).loc[starts.index[starts]] for i in labels]
    for measure, rows in texts.groupby(position, sort=False):
        for i in years:
            marks = sheet.stored.get(i, pd.Series(False, rows.index)).loc[rows.index]
            headers.append(f"{sheet.headers[i]} {measure}")
            columns.append(rows[i].set_axis(first[rows.index]).reindex(first[starts], fill_value=""))
            stored.append(marks.set_axis(first[rows.index]).reindex(first[starts], fill_value=False))
    sheet.detected.append(f'the column "{sheet.headers[position]}" says what each row holds')
    in_full = range(len(labels), len(headers)) if sheet.stored_in_full else ()
    return replace(
        sheet,
        headers=headers,
        cells=pd.concat(columns, axis=1, ignore_index=True),
        stored=dict(enumerate(stored)),
        stored_in_full=frozenset(in_full),
    )
