"""How one sheet finds its figures in another, in whatever order the rows are sorted."""

from ratewright.exhibits.report.content import Column, Style

BASIS = Column("basis", "Basis")
AGE = Column("age", "Age in months", Style.WHOLE)
OF_YEAR = ("state", "policy_year")
OF_PART = ("state", "part", "policy_year")
OF_LINE = ("state", "basis", "part")
_NUMBERS = ("policy_year", "report")


def matching(key: str, by: tuple[str, ...], basis: str = "") -> str:
    """1 for each row of the table `key` that agrees with this row. SUMIFS would match text loosely.

    >>> matching("t", ("state", "report"), basis="paid")
    'EXACT({t!state},{state})*({t!report}={report})*({t!basis}="paid")'
    """
    tests = [
        (f"({{{key}!%s}}={{%s}})" if name in _NUMBERS else f"EXACT({{{key}!%s}},{{%s}})") % (name, name) for name in by
    ]
    return "*".join([*tests, *[f'({{{key}!basis}}="{basis}")'] * bool(basis)])


def total(key: str, name: str, by: tuple[str, ...], basis: str = "") -> str:
    """The sum of a column over the matching rows, of which there may be just one."""
    return f"SUMPRODUCT({matching(key, by, basis)}*{{{key}!{name}}})"
