"""The choice of the method, and of its challenger in the test."""

from ratewright import findings
from ratewright.actuarial.credibility.methods import METHODS, Method
from ratewright.errors import InputError, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.credibility.book import BOOK_INPUTS, BOOK_TABLES, book_of
from ratewright.flows.stages.plan import METHOD, PAIRS

AUTO, FIRST_CHOICE = "auto", "adaptive"


def method_named(name: str) -> Method:
    """auto can run wherever its first choice can, and like that it uses the input rates."""
    return METHODS[FIRST_CHOICE if name == AUTO else name]


@stage(METHOD, PAIRS, reads=[*BOOK_TABLES, *BOOK_INPUTS], settings=["method", "against", "credibility"], across=[])
def choose_methods(context: Context) -> tuple[str, list[tuple[str, str]]]:
    """The method, and the pair that it makes with its challenger."""
    settings, book = context.settings, book_of(context)
    for flag, name in (("--method", settings.method), ("--against", settings.against)):
        if name and (obstacle := method_named(name).obstacle(book)):
            raise InputError(f"{flag} {name} cannot run: {obstacle}. Supply that, or choose another method.")

    method, reason = (settings.method, "as asked") if settings.method else (FIRST_CHOICE, "the default")
    if method != AUTO:  # whose trial says why
        context.report(findings.method(method=method, reason=reason))

    rivals = [name for name in (settings.against, "underlying", "flat", "indicated") if name and name != method]
    against = next(name for name in rivals if not method_named(name).obstacle(book))
    if settings.against == method:
        context.report(findings.challenger(method=method, against=against))
    return method, [(method, against)]


def refuse_unknown_methods(*names: str | None) -> None:
    for name in names:
        if name is not None and name not in (*METHODS, AUTO):
            raise InputError(f'"{name}" is not a method. {suggest(name, [*METHODS, AUTO])}')
