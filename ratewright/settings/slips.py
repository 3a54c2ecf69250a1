"""A line of settings as a person typed it, and as TOML wants it."""

import re
from decimal import Decimal

# In double quotation marks, the backslashes of a path would be read as codes, such as \\t for a tab.
_PATH = re.compile(r"""=\s*"[^"']*(?:\b[A-Za-z]:\\(?!\\)|(?<!\\)\\[bfnrt][\w \\-]*\.[A-Za-z]{3,4}\b|\w\\[bfrt][a-z])""")
_LINE = re.compile(r"(\s*[^=#]+?\s*=\s*)(.*?)\s*(?:#[^\"']*)?")


def has_a_path(line: str) -> bool:
    return bool(_PATH.search(line)) and not line.lstrip().startswith("#")


def as_meant(line: str) -> str | None:
    """
    >>> [as_meant(line) for line in ("a = 5%", "a = $250,000", "a = 1/2/2027", "a = True", "a = auto", "a = .5")]
    ['a = 0.05', 'a = 250000', 'a = 2027-01-02', 'a = true', 'a = "auto"', 'a = 0.5']
    """
    straight = re.sub("[\u2018\u2019]", "'", re.sub("[\u201c\u201d\u201e]", '"', line)).replace("\u00a0", " ")
    if not (found := _LINE.fullmatch(straight)):
        return None
    name, value = found[1].lstrip(), found[2]
    if "\\" in value and re.fullmatch(r'"[^"\']*"', value):
        value = f"'{value[1:-1]}'"
    elif day := re.fullmatch(r"(\d\d?)/(\d\d?)/(\d{4})", value):
        value = f"{day[3]}-{day[1]:0>2}-{day[2]:0>2}"
    elif value.lower() in ("true", "yes", "false", "no"):
        value = str(value.lower() in ("true", "yes")).lower()
    elif re.fullmatch(r"[^\W\d][^\"']*", value):
        value = f'"{value}"'
    elif not value.startswith(('"', "'")):
        value = value if value.startswith("[") else re.sub(r"\$|(?<=\d),(?=\d{3}\b)", "", value)
        value = re.sub(r"(?<![\d.])\.(?=\d)", "0.", value)
        value = re.sub(r"(\d+(?:\.\d+)?)\s*%", lambda number: f"{Decimal(number[1]) / 100:f}", value)
    return meant if (meant := name + value) != line.strip() else None
