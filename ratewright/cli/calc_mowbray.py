"""Mowbray's calculator."""

from typing import Annotated

from ratewright.cli.calc_options import between, checked, share
from ratewright.cli.options import Db, Format
from ratewright.cli.printing import OutputFormat, print_columns
from ratewright.errors import InputError


def dependability(
    frequency: Annotated[float, checked("Accidents per worker-year", "from 1e-09 to below 1", lambda q: 1e-9 <= q < 1)],
    tolerance: Annotated[
        float | None, between("Allowed departure of the accident count from expected, as a share", 0.0001, 100)
    ] = None,
    probability: Annotated[
        float | None, share("Probability that the accident count stays within the tolerance")
    ] = None,
    exposure: Annotated[float | None, between("Exposure, in full-time worker-years", 1, 10**15)] = None,
    wage: Annotated[
        float | None,
        checked("Average annual wage, to show the exposure as payroll too", "above 0", lambda value: value > 0),
    ] = None,
    share: Annotated[
        float,
        checked(
            "These accidents' share of the pure premium, if the tolerance applies to the whole pure premium",
            "above 0 and at most 1",
            lambda value: 0 < value <= 1,
        ),
    ] = 1.0,
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Find the exposure needed for dependable experience.

    Give any two of tolerance, probability and exposure, and it finds the third (Mowbray 1914). The answer is by the
    normal approximation, with the exact binomial answer beside it.

    Example: ratewright calc dependability --frequency 0.0552 --tolerance 0.1 --probability 0.9 --wage 600
    """
    from ratewright.actuarial.chance import mowbray

    exact: dict[str, float]
    if exposure is None and tolerance and probability:
        own = mowbray.element_tolerance(tolerance, share)
        exposure = mowbray.exposure_needed(frequency, own, probability)
        if exposure > 1e15:
            raise InputError(f"--tolerance and --frequency are too small: they need {exposure:.3g} worker-years.")
        exact = {"exact_exposure": mowbray.exact_exposure_needed(frequency, own, probability)}
    elif tolerance is None and exposure and probability:
        tolerance = share * mowbray.tolerance_achieved(frequency, exposure, probability)
        exact = {"exact_tolerance": share * mowbray.exact_tolerance_achieved(frequency, round(exposure), probability)}
    elif probability is None and exposure and tolerance:
        own = mowbray.element_tolerance(tolerance, share)
        probability = mowbray.probability_within(frequency, exposure, own)
        exact = {"exact_probability": float(mowbray.exact_probability_within(frequency, round(exposure), own))}
    else:
        raise InputError("Give exactly two of --tolerance, --probability and --exposure.")

    row = {"frequency": frequency, "tolerance": tolerance, "probability": probability, "exposure": exposure, **exact}
    if share != 1:
        row["element_tolerance"] = mowbray.element_tolerance(tolerance, share)
    if wage:
        exposures = {name: value for name, value in row.items() if name.endswith("exposure")}
        row |= {name.replace("exposure", "payroll"): mowbray.payroll_of(n, wage) for name, n in exposures.items()}
    print_columns(row, output)
