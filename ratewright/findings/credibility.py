"""Credibility."""

from ratewright.findings.definition import note, question, warning

default_cv = note("Too few years have claims to fit their spread, so chance.default_cv is used", code="chance_source")
chance_unknown = note(
    "Dependability is not reported: chance cannot be measured without claim counts or years that differ",
    code="chance_source",
)
method = note("{method}, {reason}")
auto_untested = note(
    "{method}, which auto takes where no back-test can be made. One needs three years, and losses", code="method"
)
auto_finds_better = note(
    "{method}, chosen by auto on a back-test of {years}. It is shown to be better than {first}, with {ratio:.3f} "
    "times the deviance of {first} (p = {p:.2g})",
    code="method",
)
auto_keeps_first = note(
    "{method}, chosen by auto on a back-test of {years}. No other method is shown to be better, beyond chance. Of "
    "the {others} others, {nearest} has the least error, with {ratio:.3f} times the deviance of {first} (p = "
    "{p:.2g})",
    code="method",
)
challenger = note("{method} cannot be tested against itself, so the challenger is {against}")
overridden = note("An override replaces the formula pure premium")
unused_override = question(
    "An override is for a class that is merged or not in this period",
    "Set it for the class that is rated, or clear it with `ratewright override clear`",
)
override_stale = warning(
    "The formula has moved far since an override was set",
    "Set it again if its reason still holds, or clear it",
    more="It has moved by more than 15%",
    seen="Class {class_code} was set at {pure_premium:.4g} when its formula was {formula_when_set:.4g}, and that "
    "is now {formula:.4g}",
)
override_carried = question(
    "An override that was set for an earlier year's revision is carried into this one",
    seen="Class {class_code} has been selected at {selected:.4g} since run {first_run}, on the experience to "
    "{seen_through}. Its formula is now {formula:.4g}",
    answers="ratewright override clear CLASS  # take the formula pure premium\n"
    'ratewright override set CLASS --pure-premium AMOUNT --reason "..."  # select it anew',
    code="override_stale",
)
override_not_filed = warning(
    "The swing limits or the overall change have moved an override",
    "To file it exactly, set it again without --no-final",
)
unused_prospective = warning(
    "A prospective pure premium matches no class and part. A new class needs a row with zero payroll",
    code="unused_input",
)
no_middle = warning(
    "With no underlying pure premium there is no middle one, and the formula is selected", code="no_underlying"
)
input_rates_overlap = note(
    "The {source} pure premiums appear to have been fitted on these years, so adaptive uses only what they add to "
    "the experience"
)
input_rate_contradicted = warning(
    "A class's experience flatly contradicts its {source} pure premium, so adaptive sets that aside",
    "Look for a misplaced decimal point or a wrong class code, and load the file again",
    more="It is still the current rate for the change and the swing limits",
)
counts_unused = warning(
    "Claim counts are missing in some years, or leave losses without claims, so adaptive does not use them"
)
far_from_balance = warning(
    "adaptive needed a large balance_factor, so its model may not suit this part. Back-test it before use",
    more="Its `balance_factor` is outside .8 to 1.25",
)
apart_without_complement = warning(
    "A class that is rated apart has no current loss cost, so it leans on the average of the few classes on its base",
    "Load its current loss cost as `underlying`, or set an override",
    code="no_underlying",
)
serious_standard = note(
    "The serious standard rests on the average serious claim. Peters uses the average death and permanent total "
    "case, which is larger: set credibility.death_and_permanent_total_cost"
)
no_within_variance = warning(
    "No class has payroll in two years, so chance cannot be measured: Z is 0 and every class gets the average",
    "Load another year, or give claim counts or [standards] for the classical method",
    code="no_between_variance",
)
no_between_variance = warning("Classes are not shown to differ by more than chance, so Z is 0")
classes_like_priors = warning(
    "Classes are not shown to differ from their prior by more than chance, so Z is 0", code="no_between_variance"
)
credible_without_losses = warning(
    "A fully credible class with no losses would get a zero rate, so its Z is {credibility}"
)
rebalanced = note("Keeping every rate above zero put the part out of balance, and balance_factor restores it")
reversion_widened = note(
    "The less credible classes of an industry group have no losses to revert to, so the part has one reversion "
    "factor and balances as a whole"
)
no_national = warning(
    "With no national pure premium, the complement is the underlying one or the group's average",
    more="It is only a note, unless the input has national pure premiums for the state",
)
three_way_without_national = warning(
    "With no national pure premium, the underlying one is the whole complement", code="no_national"
)
no_underlying = warning("With no underlying pure premium, the national one or the group's average stands in")
