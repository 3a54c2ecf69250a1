"""Bailey's calculators for excess losses, deductibles, and fitting observed claims or experience."""

import sys
from pathlib import Path
from typing import Annotated

from ratewright.cli.calc_options import Column, Cv, Sizes, Skewness, between, claim_moments, claim_sizes
from ratewright.cli.calc_ranges import MaybeClaims
from ratewright.cli.options import Db, Format, argument, option
from ratewright.cli.printing import OutputFormat, print_columns
from ratewright.errors import InputError


def excess(
    entry_ratio: Annotated[
        list[float], between("Entry ratio, as a multiple of expected losses; may be repeated", 0, 10**6)
    ],
    claims: MaybeClaims = None,
    cv: Cv = None,
    sizes: Sizes = None,
    losses: Annotated[
        Path | None,
        option(
            "FILE", "A file of observed losses of risks of one size, to use in place of --claims, --cv and --sizes."
        ),
    ] = None,
    column: Column = "amount",
    skewness: Skewness = None,
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Compute excess pure premium ratios.

    The ratios are exact, with Bailey's approximation and its error beside them. With --losses, they come from observed
    losses instead.

    Example: ratewright calc excess --claims 40 --cv 1.79 --entry-ratio 1.5
    """
    from ratewright.actuarial.chance.claim_sizes import savings_ratio
    from ratewright.actuarial.chance.compound import CompoundPoisson
    from ratewright.actuarial.chance.curves import BaileyLosses

    beside = {}
    if losses and (claims, cv, sizes, skewness) == (None,) * 4:
        ratios = claim_sizes(None, losses, column).excess_ratio(entry_ratio)
    elif claims and not losses:
        claim = claim_sizes(cv, sizes, column)
        ratios = CompoundPoisson(claims, claim).excess_ratio(entry_ratio)
        approximate = BaileyLosses(claims, claim_moments(claim, skewness)).excess_ratio(entry_ratio)
        beside = {"bailey_excess_ratio": approximate, "bailey_error": approximate - ratios}
    else:
        raise InputError("Give either --claims with --cv or --sizes, or --losses alone.")
    savings = savings_ratio(ratios, entry_ratio)
    print_columns({"entry_ratio": entry_ratio, "excess_ratio": ratios, "savings_ratio": savings, **beside}, output)


def elimination(
    deductible: Annotated[list[float], between("A deductible per claim; may be repeated", 0, 10**15)],
    mean: Annotated[float | None, between("Average claim size, to give together with --cv", 10**-6, 10**15)] = None,
    cv: Cv = None,
    sizes: Sizes = None,
    column: Column = "amount",
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Compute loss elimination ratios for deductibles.

    Claim sizes are either lognormal (--mean and --cv) or observed (--sizes).

    Example: ratewright calc elimination --mean 6000 --cv 1.79 --deductible 1000
    """
    if (mean is None) != (cv is None):
        raise InputError("Give --mean together with --cv, or else --sizes alone.")
    ratios = claim_sizes(cv, sizes, column, mean or 1.0).elimination_ratio(deductible)
    print_columns({"deductible": deductible, "elimination_ratio": ratios}, output)


def fit(
    file: Annotated[Path, argument("FILE", "A file of claim amounts.")],
    column: Column = "amount",
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Fit curves to claim sizes and test each fit.

    The curves are Wicksell's lognormal, a lognormal fitted to the logarithms, and Pearson's Type III.

    Example: ratewright calc fit claims.csv --column medical
    """
    import numpy as np

    from ratewright.actuarial.chance import curves
    from ratewright.intake.amounts import read_amounts

    amounts = read_amounts(file, column)
    if len(np.unique(amounts[amounts > 0])) < 3:
        raise InputError(f"{file}: no curve can be fitted to under three different amounts. Use --sizes as they are.")
    fits = {
        "wicksell": curves.fit_lognormal(amounts),
        "by_logarithms": curves.fit_logarithms(amounts),
        "type_iii": curves.fit_type_iii(amounts),
    }
    points = (0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
    constants, tests = (
        ("shift", "log_mean", "log_std_dev"),
        ("chi_square", "degrees_of_freedom", "p_value", "largest_gap"),
    )
    columns: dict[str, list[object]] = {
        "figure": [*(f"quantile {point}" for point in points), *constants, *tests],
        "observed": [*np.quantile(amounts, points), *[None] * len(constants + tests)],
    }
    for name, found in fits.items():
        fitted = [*(getattr(found.curve, c, None) for c in constants), *(getattr(found, test) for test in tests)]
        columns[name] = [*found.curve.quantile(points), *fitted]
        verdict = "The test rejects this fit at the 2% level." if found.p_value < 0.02 else None
        if remarks := " ".join(filter(None, (found.note, verdict))):
            print(f"{name}: {remarks}", file=sys.stderr)
    print_columns(columns, output)


def chance(
    file: Annotated[
        Path, argument("FILE", "A file of actual and expected losses, with a row per risk or class of any size.")
    ],
    size: Annotated[
        list[float],
        between("Size of risk to show the moments for, in expected losses; may be repeated", 10**-6, 10**15),
    ],
    actual: Annotated[str, option("HEADER", "The file's column of actual losses.")] = "actual",
    expected: Annotated[str, option("HEADER", "The file's column of expected losses.")] = "expected",
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Estimate chance variation from actual and expected losses.

    It gives the moments of actual / expected losses for a size of risk, by Bailey's function (A - E) / sqrt(E).

    Example: ratewright calc chance risks.csv --size 100000
    """
    from ratewright.actuarial.chance.moments import loss_ratio_from_experience
    from ratewright.intake.amounts import read_amounts

    observations = read_amounts(file, actual), read_amounts(file, expected, above_zero=True)
    found = [loss_ratio_from_experience(*observations, each) for each in size]
    columns = {name: [getattr(row, name) for row in found] for name in ("mean", "std_dev", "skewness")}
    print_columns({"size": size, **columns, "chance_variance": found[0].variance * size[0]}, output)
