"""Where the data allow two readings that give different rates, a run or a load stops and asks."""

import re
from collections.abc import Sequence

import pandas as pd

from ratewright.errors import Answer, Question, QuestionError
from ratewright.exhibits.terminal.findings import ranked_by_money
from ratewright.exhibits.terminal.questions import questions_text
from ratewright.schemas.fields import ALL

_GO_ON = "go on as it is, and give your reason"


def questions_in(findings: pd.DataFrame, accept: str = 'accepted.{} = "..."') -> list[Question]:
    """One for each code and set of answers, with the most money first."""
    asked = findings[findings["severity"] == "question"].fillna({"answers": ""})
    questions = []
    for rows, money in ranked_by_money(asked, ["code", "answers"]):
        code, lines = rows["code"].iloc[0], re.findall(r"(?s)(.+?)  # ([^\n]*)\n?", rows["answers"].iloc[0])
        answers = [*(Answer(line, meaning) for line, meaning in lines), Answer(accept.format(code), _GO_ON)]
        states = [state for state in rows["state"].dropna().unique() if state != ALL]
        questions.append(Question(code, rows["message"].iloc[0], answers, states, money if money >= 0.5 else None))
    return questions


def ask(questions: Sequence[Question], undone: str = "published") -> None:
    if questions:
        heading = f"Nothing was {undone}, as the right result depends on your answer{'s' * (len(questions) > 1)}."
        raise QuestionError(f"{heading}\n\n{questions_text(questions)}", questions)
