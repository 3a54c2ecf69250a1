"""Questions in words, with their answers as lines to paste."""

import re
import textwrap
from collections.abc import Sequence

from ratewright.errors import Question, listing

_HOW = {
    r"[\w.]+(\.\".*\")? = ": "Paste a setting at the end of your settings file, and name that file with --config.",
    "--": "Add a flag to the same command.",
    "ratewright ": "Give a command the same --db, if you use one.",
}


def questions_text(questions: Sequence[Question]) -> str:
    lines = [answer.line for question in questions for answer in question.answers]
    how = [told for start, told in _HOW.items() if any(re.match(start, line) for line in lines)]
    return "\n\n".join([*map(_question_text, questions), " ".join(["Choose an answer to each question.", *how])])


def _question_text(question: Question) -> str:
    where = f", in {listing(question.states)}" * bool(question.states)
    stake = f" It bears on {question.money:,.0f} of losses." if question.money else ""
    answers = (textwrap.indent(f"{answer.line}  # {answer.meaning}", "    ") for answer in question.answers)
    return "\n".join([f"{question.code}{where}: {question.message}{stake}", *answers])
