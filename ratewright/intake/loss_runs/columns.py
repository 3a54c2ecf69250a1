"""Which of a loss run's columns to load, where their headers alone do not settle it."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

import pandas as pd

from ratewright import findings
from ratewright.actuarial.development.ages import are_months, in_steps
from ratewright.book.injuries import is_known
from ratewright.book.names import plain_name
from ratewright.errors import listing
from ratewright.intake.forms import Sheet, two_columns
from ratewright.intake.headers.by_values import figures_in
from ratewright.intake.headers.measures import PIECES, losses_in
from ratewright.intake.headers.synonyms import column_for
from ratewright.intake.loss_runs.titles import titled_valuations
from ratewright.intake.loss_runs.words import VALUATIONS, Amount, amount_for, label_for
from ratewright.intake.values.dates import MONTH_FIRST, ORDERS, date_of, iso, orders_of
from ratewright.schemas.fields import TOTAL, columns
from ratewright.schemas.inputs import LOSS_RUN_COLUMNS
from ratewright.schemas.inputs.revision import Claims

AMOUNTS = tuple(column.name for column in columns(Claims) if column.type == "money")
DATES = tuple(column.name for column in columns(Claims) if column.type == "date")
# A listing that has these needs nothing else, so no further column can get it refused.
OF_A_BUREAU = {"policy_year", "injury_type", "indemnity", "medical"}

_WHOLES = {"": "incurred", "_indemnity": "indemnity", "_medical": "medical", "_expense": "expense"}
_NEARLY_ALL, _FIRST_BENEFIT = 0.98, 2
_MONEY = r"(?i)[^a-z/:%]*(?:(?:e[+-]?[0-9]+|usd|eur|us\$|[cd]r)[^a-z/:%]*)?"


@dataclass
class Chooser:
    """It changes `positions` and `added` in place. `given` are the columns that --map and --set have settled."""

    sheet: Sheet
    positions: dict[str, int]
    added: dict[str, list[int]]
    given: Collection[str]
    order: str | None
    # The columns that are called reserves, and have the payments in them too.
    wholes: set[int] = field(default_factory=set)

    def choose(self, free: Sequence[int]) -> set[int]:
        """Gives the columns that are passed over for a reason that has been told."""
        self._labels([i for i in free if i not in self.positions.values()])
        explained = self._amounts([i for i in free if i not in self.positions.values()])
        self._valuation()
        self._injury_type(free)
        if self.positions.keys() >= OF_A_BUREAU:
            self._only_sound_extras()
        self._doubt_totals()
        return explained

    def _cells(self, position: int) -> "pd.Series[str]":
        """Those that hold anything, in the rows that have a claim number and so are no totals."""
        cells = self.sheet.cells[position].str.strip()
        claims = self.sheet.cells[self.positions.get("claim_id", position)].str.strip()
        return cells[(cells != "") & (claims != "") & ~claims.str.contains(r"(?i)\btotals?\b")]

    def _leave_out(self, name: str, why: str) -> None:
        self.sheet.detected.append(f'"{self.sheet.headers[self.positions.pop(name)]}" is left out, as {why}')

    def _labels(self, free: Sequence[int]) -> None:
        offers = sorted((label[1], i, label[0]) for i in free if (label := label_for(self.sheet.headers[i])))
        for _, position, name in offers:
            if name not in self.given:
                self.positions.setdefault(name, position)

    def _amounts(self, free: Sequence[int]) -> set[int]:
        offers: dict[tuple[str, int], list[tuple[int, int]]] = {}
        for i in free:
            plainly = column_for("claims", self.sheet.headers[i])
            found = amount_for(self.sheet.headers[i]) or (Amount(plainly[0], 0, 1) if plainly else None)
            if not found or found.name not in AMOUNTS or found.name in self.given:
                continue
            cells = self._cells(i)
            if plainly or (cells.str.fullmatch(_MONEY).any() and not cells.head(50).map(_is_a_day).all()):
                offers.setdefault((found.name, found.piece), []).append((found.rank, i))
        self._reserves_with_payments(offers)
        for name in [name for name, piece in offers if piece == 0 and name.endswith("indemnity")]:
            for piece in range(_FIRST_BENEFIT, _FIRST_BENEFIT + 5):  # the kinds of benefit only divide it
                offers.pop((name, piece), None)
        for (name, _), rivals in sorted(offers.items()):
            position = self._best(name, sorted(rivals))
            if self.positions.setdefault(name, position) != position:
                self.added.setdefault(name, []).append(position)
        return {i for rivals in offers.values() for _, i in rivals}

    def _reserves_with_payments(self, offers: dict[tuple[str, int], list[tuple[int, int]]]) -> None:
        """Some administrators' "reserve" is the whole estimate. It is then never below the payments, and equals them
        once a claim is closed."""
        for part, whole in _WHOLES.items():
            paid, reserves = (offers.get((f"{measure}{part}", 0), []) for measure in ("paid", "reserve"))
            for offer in list(reserves) if paid else ():
                spent, kept = (figures_in(self.sheet, i).fillna(0) for i in (min(paid)[1], offer[1]))
                others = [figures_in(self.sheet, i).fillna(0) for i in self._balances(reserves) if i != offer[1]]
                is_sum = spent.any() and any(((kept - spent - other).abs() <= 2).all() for other in others)
                settled = ((kept == spent) & (spent > 0)).sum()
                is_whole = (kept >= spent).mean() > _NEARLY_ALL and settled >= max(2, (spent > 0).sum() / 5)
                if is_sum or is_whole:
                    reserves.remove(offer)
                    self.wholes.add(offer[1])
                    offers.setdefault((whole, 0), []).append((9, offer[1]))
                    self.sheet.detected.append(
                        f'"{self.sheet.headers[offer[1]]}" has the payments in it, so it is {whole} (--map)'
                    )
            if not reserves:
                offers.pop((f"reserve{part}", 0), None)

    def _balances(self, reserves: list[tuple[int, int]]) -> list[int]:
        """The columns that may be what is still to be paid."""
        named = [i for i, header in enumerate(self.sheet.headers) if re.search(r"(?i)bal|remain|unpaid|o/s", header)]
        return [*(i for _, i in reserves), *named]

    def _best(self, name: str, rivals: list[tuple[int, int]]) -> int:
        (rank, best), headers = rivals[0], [self.sheet.headers[i] for _, i in rivals]
        for other_rank, other in rivals[1:]:
            if other_rank == rank and not self.sheet.cells[best].equals(self.sheet.cells[other]):
                raise two_columns(self.sheet, name, [best, other])
        if passed := listing(f'"{header}"' for header in headers[1:]):
            self.sheet.detected.append(
                f'"{headers[0]}" is taken, and not {passed}, which measures the same losses (--map)'
            )
        return best

    def _valuation(self) -> None:
        """One column gives it, whatever its header: a report number, a date, a month or a year, or an age."""
        for name in self.positions.keys() & {*VALUATIONS}:
            if self._cells(self.positions[name]).empty and len({*VALUATIONS} & {*self.positions, *self.given}) > 1:
                del self.positions[name]
        rivals = {name: self.positions.pop(name) for name in VALUATIONS if name in self.positions}
        is_settled = bool(set(VALUATIONS) & set(self.given))
        found = [(self._holds(name, i), i) for name, i in rivals.items() if name in self.given or not is_settled]
        usable = sorted((VALUATIONS.index(name), name, i) for name, i in found if name)
        for _, name, position in usable[:1]:
            self.positions[name] = position
            for *_, other in usable[1:]:
                header, taken = self.sheet.headers[other], self.sheet.headers[position]
                self.sheet.detected.append(f'"{taken}" gives the valuation, and not "{header}" (--ignore)')

    def _holds(self, name: str, position: int) -> str | None:
        cells, header = self._cells(position), self.sheet.headers[position]
        is_of_a_payment = re.search(r"(?i)transaction|movement", header)
        if is_of_a_payment and name not in self.given and titled_valuations(self.sheet) and not self._repeats_claims():
            return None
        if len(cells) and all(date_of(text, or_period=True) or _is_a_day(text) for text in cells.unique().tolist()):
            return "valuation_date"
        numbers = (
            pd.to_numeric(cells, errors="coerce").dropna().pipe(lambda found: found[found.abs() < 1e9]).astype(int)
        )
        years = self.sheet.cells[self.positions.get("policy_year", position)][numbers.index].str.strip()
        pairs = pd.DataFrame({"number": numbers, "year": years}).drop_duplicates()
        pairs = pairs[pairs["year"].str.fullmatch("[0-9]{1,4}")] if "policy_year" in self.positions else pairs.head(0)
        if name == "age":  # "Age" alone may be the claimant's, and "Months" those of a disability
            is_clear = name in self.given or plain_name(header) not in ("age", "months", "x")
            is_likely = in_steps(set(numbers)) or (numbers.nunique() == 1 and len(numbers) > 9)
            return name if is_clear or (is_likely and not titled_valuations(self.sheet)) else None
        if name == "valuation_date" and (not len(numbers) or len(numbers) < len(cells) or numbers.max() > 1200):
            return name
        known = pairs["number"].tolist() or numbers.unique().tolist()
        return "age" if are_months(known, pairs["year"].astype(int).tolist()) else "report"

    def _repeats_claims(self) -> bool:
        return "claim_id" in self.positions and bool(self._cells(self.positions["claim_id"]).duplicated().any())

    def _injury_type(self, free: Sequence[int]) -> None:
        """Administrators' "Injury Type" is often the nature of the injury, which decides no part."""
        position = self.positions.get("injury_type")
        if position is None or "injury_type" in self.given or any(map(is_known, self._cells(position).unique())):
            return
        is_plain = all(
            column_for("claims", self.sheet.headers[self.positions.get(name, position)]) for name in OF_A_BUREAU
        )
        if self._cells(position).empty:
            del self.positions["injury_type"]
        elif not (is_plain and self.positions.keys() >= OF_A_BUREAU and not self.positions.keys() & {*DATES}):
            self._leave_out("injury_type", "none of its words is a known injury type (--map)")
        others = (i for i in free if (label_for(self.sheet.headers[i]) or [""])[0] == "injury_type")
        for other in (i for i in others if any(map(is_known, self._cells(i).unique()))):
            self.positions.setdefault("injury_type", other)

    def _only_sound_extras(self) -> None:
        extras = [name for name in self.positions if name in {*LOSS_RUN_COLUMNS} - {*VALUATIONS, *self.given}]
        dates = {name: self._cells(i).unique().tolist() for name, i in self.positions.items() if name in DATES}
        orders = orders_of(dates, self.order)
        for name in extras:
            if name in DATES and (
                not orders[name] or None in (iso(t, orders[name] or MONTH_FIRST, name) for t in dates[name])
            ):
                self._leave_out(name, "it is not needed, and not all of its dates are clear (--map, --dates)")
            elif name in AMOUNTS and not self._cells(self.positions[name]).str.fullmatch(_MONEY).all():
                self.added.pop(name, None)
                self._leave_out(name, "it is not needed, and not all of its cells are amounts (--map)")

    def _doubt_totals(self) -> None:
        """What a column holds, where no other can check it."""
        headers = {name: self.sheet.headers[i] for name, i in self.positions.items()}
        for name in headers.keys() & {"incurred", "indemnity", "medical"} - self.added.keys():
            losses = losses_in(headers[name])
            if losses and losses.measure in PIECES and self.positions[name] not in self.wholes:
                self.sheet.doubts.append(findings.paid_claims(column=headers[name]))
        whole = headers.get("incurred") or headers.get("paid", "")
        # The losses are taken from the first of these sets of columns that the file has.
        sources = (("indemnity", "medical"), ("paid_indemnity", "paid_medical"), ("paid", "reserve"), ("incurred",))
        source = next((names for names in sources if headers.keys() >= {*names}), ())
        net = [headers[name] for name in source if re.search(r"(?i)(?<![a-z])net(?![a-z])", headers[name])]
        if net and "recoveries" in headers:
            self.added.pop("recoveries", None)
            self._leave_out("recoveries", f'"{net[0]}" is net of it already')
        if source in sources[:2]:
            return
        if TOTAL in whole.lower() and "loss" not in whole.lower() and any(name.endswith("expense") for name in headers):
            self.sheet.doubts.append(findings.expenses_in_total(column=whole))


def _is_a_day(text: str) -> bool:
    """As opposed to an amount, which Excel's day numbers look like."""
    return not re.fullmatch(r"[0-9.,]+", text) and any(date_of(text, order) for order in ORDERS)
