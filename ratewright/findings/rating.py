"""Under `rate`."""

from ratewright.findings.definition import note, question, warning

undeveloped = note(
    "Claims are taken as reported. Development and trend would make the large ones larger", code="taken_as_ultimate"
)
claims_without_risk = question(
    "Claims with no risk_id, or whose risk has no payroll in their year, would be left out",
    "Load them again with their risk_id, or load that payroll",
    more="Under a tenth of the claims, it is a warning",
)
dominant_loss = warning(
    "One risk's year holds most of the chance variance, and so sets K", "See experience_rating.loss_limit"
)
risks_alike = warning("Risks are not shown to differ by more than chance, so each modification is 1")
scheduled_risks_alike = note(
    "Risks are not shown to differ by more than chance and their schedule factors, so each modification is 1",
    code="risks_alike",
)
ballast_on_risks_alike = warning(
    "Risks are not shown to differ by more than chance, but the ballast that is set modifies them", code="risks_alike"
)
off_balance = warning(
    "The modifications together move the premium by over a tenth",
    "Check that any expected loss rates that you gave suit these losses. See experience_rating.remove_off_balance",
    seen="The off-balance is {off_balance:+.0%}",
)
modifications_restated = warning(
    "Schedule factors have changed since the risks were experience rated. In risk_premiums, their modifications "
    "are restated at the new factors, with the old constants",
    "Run `ratewright rate experience` again before you use the premiums",
)
default_life_table = warning(
    "No life table is loaded, so Makeham's law stands in", "Load yours with `load life_table`", code="default_law"
)
default_law = warning("No [law] is set, so the law priced is only the default of each setting")
no_dependants = question(
    "No death has a spouse_age or children, so deaths would cost only their burial",
    "Add those columns to the casualties",
)
means_for_cases = question(
    "A row of casualties stands for several cases by their mean wage and duration, but the law's weekly limits and "
    "waiting period are not linear in these",
    "List the cases singly, or in narrow bands of wage and duration",
    more="It is a warning where the rows are already in bands, as five or more for an outcome are taken to be",
)
no_amendment_factor = warning("Only one of the laws pays anything, so there is no factor", code="factors_not_ready")
factors_not_ready = warning(
    "The state has no experience, so its factors have no policy year yet", "Check the casualties' state"
)
factor_part_unknown = warning("The experience has no such part", "Rename it before loading", code="factors_not_ready")
indemnity_only = warning(
    "With no medical_allowance the factor is for indemnity alone, and overstates the change in total losses",
    code="factors_not_ready",
)
replaces_factors = warning(
    "Loading these would replace factors of the same kind",
    "To add to those instead, give this run a new --name",
    code="factors_not_ready",
)
no_causes = warning("With no losses by cause, all is residue")
causes_from_claims = note("Shares of causes are from the claims", code="no_causes")
unknown_cause = warning("No class has losses from the inspected cause {causes}, so it is not used")
unmeasured_cause = warning(
    "No risk of a class has a danger point for a ratable cause, so that is treated as residue", code="unknown_cause"
)
not_inspected = note("A risk that was not inspected keeps the class rate")
zero_schedule_factor = warning("A risk has no hazard at all, as its class has no residue, and so has a rate of 0")
policies_running = note("A policy year is left out until all of its policies have run their term")
