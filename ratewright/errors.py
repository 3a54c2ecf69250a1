"""Failures that the user can act on. Each message names the place, the cause and the cure."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

_LONGEST_ITEM = 160


class RatewrightError(Exception):
    """The base of every failure that is reported without a traceback."""

    exit_code = 2


class InputError(RatewrightError):
    """Bad data, settings or usage."""


@dataclass(frozen=True)
class Answer:
    """`line` is one or more lines of settings, a flag of the same command, or a whole command."""

    line: str
    meaning: str


@dataclass(frozen=True)
class Question:
    """`message` says what was seen in the first of the `states`. `money` is the losses that it bears on, if that is
    known. The last of the `answers` goes on with the data as they are, and needs a reason in place of its dots."""

    code: str
    message: str
    answers: Sequence[Answer]
    states: Sequence[str] = ()
    money: float | None = None


class QuestionError(InputError):
    """The data allow readings that give different rates. `questions` has them all, with the most money first."""

    def __init__(self, message: str, questions: Sequence[Question] = ()) -> None:
        super().__init__(message)
        self.questions = list(questions)


class DamageError(InputError):
    """The warehouse's file is not whole, so nothing may be written to it."""


class CheckError(RatewrightError):
    """A result failed one of the run's own checks, so nothing was published."""

    exit_code = 1


class BusyError(RatewrightError):
    """Another process holds the warehouse."""

    exit_code = 3


class UndeclaredError(Exception):
    """A stage read a table or a setting that it did not declare. That is a fault of the program, not of its input."""


def suggest(word: str, known: Iterable[str]) -> str:
    """The cure for an unknown name: the nearest known one, then the choices."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower, n=1, cutoff=0.5)
    guess = f'Did you mean "{by_lower[nearest[0]]}"? ' if nearest else ""
    return f"{guess}The choices are: {listing(by_lower.values(), most=20) or 'none'}."


def listing(items: Iterable[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    names = [cut(str(item), _LONGEST_ITEM) for item in items]
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def cut(text: str, most: int = 40) -> str:
    """A user's text, short enough for a message."""
    return text if len(text) <= most else f"{text[:most]}..."


def first_line(error: Exception) -> str:
    """A library's error, without the hints and the quoted SQL that follow its cause."""
    return str(error).partition("\n")[0]
