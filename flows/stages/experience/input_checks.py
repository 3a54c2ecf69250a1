"""A look over the inputs of a run, for what is valid but may not be what was meant."""

from ratewright import findings
from ratewright.book.look_alikes import look_alikes
from ratewright.book.parts import holders
from ratewright.data import DEMO_STATES
from ratewright.errors import InputError, listing, suggest
from ratewright.flows.engine.stage import Context, stage
from ratewright.flows.stages.claims.book import EXPERIENCE
from ratewright.schemas import keys
from ratewright.schemas.fields import ALL, TOTAL
from ratewright.schemas.inputs import BOOK_KINDS, INPUTS, WITH_CLASSES, kinds_where, parts_in
from ratewright.settings.model import BY_PART

_OF_A_REVISION = kinds_where(lambda kind: not (kind.for_rating or kind.for_multipliers))
_ASK_NOTHING = (("tail", 1), ("at_ultimate", True))
EVERY_INPUT = [f"input.{kind}" for kind in INPUTS]


@stage(reads=[EXPERIENCE, "input.triangles"], settings=BY_PART, across=BY_PART)
def parts_are_known(context: Context) -> None:
    """A setting for a part that nothing has would be passed over unseen."""
    settings, of_classes = context.settings, parts_in(context[EXPERIENCE])
    parts = {*of_classes, *context["input.triangles"]["part"]}
    wider = {holder for part in parts for holder in holders(part)} - ({TOTAL} - parts)
    exact = {"standards": set(of_classes), "development.selected": parts, "rate_level.expected_loss_ratio": parts}
    given = context["input.triangles"]
    for basis in settings.development.other:  # the claims give such a triangle in total
        exact[f"development.other.{basis}.selected"] = {*given["part"][given["basis"] == basis]} or {TOTAL}
    for setting, named in settings.by_part().items():
        for part in sorted(named.keys() - exact.get(setting, wider)):
            known = sorted(exact[setting] if ".other." in setting and setting in exact else parts)
            raise InputError(f'[{setting}]: the experience has no part "{part}". {suggest(part, known)}')


@stage(
    reads=[EXPERIENCE, "experience_sources", *EVERY_INPUT], settings=["development", "state"], across=["development"]
)
def review_inputs(context: Context) -> None:
    _refuse_idle_development(context)
    states = set(context[EXPERIENCE]["state"].unique())
    # Rows for ALL have been copied to the states that only `rate` or `indicate` knows, too.
    elsewhere = {
        state
        for kind in kinds_where(
            lambda kind: (kind.for_rating or kind.for_rate_level or kind.for_multipliers) and kind.own_state
        )
        for state in context[f"input.{kind}"]["state"].unique()
    }
    listed = set(context["experience_sources"]["state"])
    for kind in _OF_A_REVISION:
        known = states | elsewhere | (set() if kind in BOOK_KINDS else listed)
        if strays := sorted(set(context[f"input.{kind}"]["state"].unique()) - known):
            context.report(stray_states(context, kind, strays, states))
    codes = {kind: context[f"input.{kind}"]["class_code"].unique() for kind in WITH_CLASSES if kind in _OF_A_REVISION}
    context.report(*look_alikes(codes, context[EXPERIENCE][keys.CLASS]))
    if ALL in states and len(states) > 1:
        context.report(findings.state_all())
    if states & set(DEMO_STATES) and states - set(DEMO_STATES):
        context.report(findings.demo_mixed_in())


def stray_states(context: Context, kind: str, strays: list[str], states: set[str]) -> findings.Finding:
    """A name may be another spelling of a state that has no rows of this kind, or of any state for a claim."""
    lacking = states - set(context[f"input.{kind}"]["state"].unique())
    return findings.unused_state(kind=kind, names=listing(strays)).asked_if(
        lacking or (kind == "claims" and not context.settings.state)
    )


def _refuse_idle_development(context: Context) -> None:
    """Experience by itself can be developed only by selected factors. A tail of 1 asks for nothing, and the first age
    says which ages the input factors are for."""
    given, sources = context.settings.development.model_dump(exclude_defaults=True), context["experience_sources"]
    if len(context["input.factors"]):
        given.pop("first_age", None)
    named = [f"development.{name}" for name, value in given.items() if (name, value) not in _ASK_NOTHING]
    if named and "selected" not in given and context["input.triangles"].empty and not sources["has_claims"].any():
        raise InputError(
            f"{listing(named)} cannot be used, as the years are loaded as experience, with no triangle. Load "
            "`triangles`, give [development.selected], or load each year's factor to ultimate as `factors`. If the "
            "losses are at ultimate, leave it out."
        )
