"""Bailey's calculators for how far experience strays by chance."""

from typing import Annotated

from ratewright.cli.calc_options import (
    Claims,
    Column,
    Cv,
    Probabilities,
    Sizes,
    Skewness,
    between,
    claim_moments,
    claim_sizes,
)
from ratewright.cli.options import Db, Format
from ratewright.cli.printing import OutputFormat, print_columns, print_frame
from ratewright.errors import InputError

Number = Annotated[int | None, between("Number of claims, where it is fixed and not random", 1, 10**9)]
MaybeClaims = Annotated[float | None, between("Expected number of claims", 0.0001, 10**7)]


def loss_range(
    claims: Claims,
    cv: Cv = None,
    sizes: Sizes = None,
    column: Column = "amount",
    skewness: Skewness = None,
    probability: Probabilities = None,
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Show the chance range of actual / expected losses.

    The range is exact, with Bailey's approximation and its error beside it.

    Example: ratewright calc range --claims 40 --cv 1.79
    """
    from ratewright.actuarial.chance.compound import CompoundPoisson
    from ratewright.actuarial.chance.curves import PROBABILITIES, BaileyLosses

    claim, points = claim_sizes(cv, sizes, column), probability or PROBABILITIES
    bailey = BaileyLosses(claims, claim_moments(claim, skewness))
    exact, approximate = CompoundPoisson(claims, claim).quantile(points), bailey.quantile(points)
    beside = {"bailey_ratio": approximate, "bailey_error": approximate - exact, "bailey_curve": bailey.name}
    print_columns({"probability": points, "ratio": exact, **beside}, output)


def count_range(
    claims: Claims, probability: Probabilities = None, db: Db = None, output: Format = OutputFormat.TABLE
) -> None:
    """Show the chance range of actual / expected claim counts.

    The range is Poisson, with the Pearson Type III approximation and its error beside it.

    Example: ratewright calc count-range --claims 10
    """
    from ratewright.actuarial.chance.curves import PROBABILITIES, poisson_range, type_iii_count_range

    points = probability or PROBABILITIES
    exact, approximate = poisson_range(claims, points), type_iii_count_range(claims, points)
    beside = {"type_iii_ratio": approximate, "type_iii_error": approximate - exact}
    print_columns({"probability": points, "ratio": exact, **beside}, output)


def average_range(
    number: Number = None,
    claims: MaybeClaims = None,
    cv: Cv = None,
    sizes: Sizes = None,
    column: Column = "amount",
    skewness: Skewness = None,
    probability: Probabilities = None,
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Show the chance range of actual / expected average claims.

    The range is from Bailey's curves.

    Example: ratewright calc average-range --number 100 --cv 1.7891 --skewness 13.972
    """
    from ratewright.actuarial.chance import curves, moments

    claim, points = claim_moments(claim_sizes(cv, sizes, column), skewness), probability or curves.PROBABILITIES
    if number and claims is None:
        curve = curves.curve_for(moments.average_claim_ratio(number, claim))
    elif claims and number is None:
        curve = curves.curve_for(moments.average_claim_ratio_expecting(claims, claim))
    else:
        raise InputError("Give either --number, the claims that occurred, or --claims, those expected.")
    print_columns({"probability": points, "ratio": curve.quantile(points).clip(0), "curve": curve.name}, output)


def sampling_tables(
    cv: Annotated[float, between("Coefficient of variation of claim size", 0, 100)] = 1.7891,
    skewness: Skewness = None,
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Recompute Bailey's tables of sampling ranges.

    These are his Tables 5, 10, 11 and 12. The example uses his own claim sizes.

    Example: ratewright calc tables --cv 1.7891 --skewness 13.972
    """
    from ratewright.actuarial.chance.claim_sizes import LognormalSizes
    from ratewright.actuarial.chance.sampling_tables import sampling_ranges

    print_frame(sampling_ranges(claim_moments(LognormalSizes(cv), skewness)), output)


def sampling_moments(
    number: Number = None,
    population: Annotated[
        int | None, between("Number of claims in the population that --number is drawn from", 1, 10**12)
    ] = None,
    claims: MaybeClaims = None,
    cv: Cv = None,
    sizes: Sizes = None,
    column: Column = "amount",
    skewness: Skewness = None,
    db: Db = None,
    output: Format = OutputFormat.TABLE,
) -> None:
    """Show the moments of counts, losses and average claims.

    Each quantity is taken as a ratio to its expected value.

    Example: ratewright calc moments --claims 10 --cv 1.79
    """
    from ratewright.actuarial.chance import moments

    claim = claim_moments(claim_sizes(cv, sizes, column), skewness)
    found, constants = {}, {}
    if population and not (number and number <= population):
        raise InputError("--population needs a --number that is no larger.")
    if claims:
        found["claim count"] = moments.count_ratio(claims)
        found["losses"] = moments.loss_ratio(claims, claim)
        found["losses, without loss-free cases"] = moments.loss_ratio(claims, claim, loss_free=False)
        found["average claim"] = moments.average_claim_ratio_expecting(claims, claim)
        constants = {"k": moments.k_of(claims), "g": moments.g_of(claims)}
    if number:
        cost = moments.fixed_number_cost(number, claim, population)
        found["cost or average of a fixed number"] = cost.scaled(1 / cost.mean)
    if not found:
        raise InputError("Give --claims, the number expected, or --number, a fixed one.")
    names = ("mean", "variance", "third", "std_dev", "skewness")
    columns = {name: [getattr(row, name) for row in found.values()] for name in names}
    print_columns({"statistic": list(found), **columns, **constants}, output)
