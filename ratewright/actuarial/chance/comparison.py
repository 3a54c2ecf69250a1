"""Table B: which of two rate sets lies nearer the true pure premiums (Peters 1941, section F).

s is the ratio of the two sets' standard deviations about the truth, the larger over the smaller, and r is the
correlation of their errors. Neither can be observed, so Peters puts limits on s.
"""

import math

from ratewright.actuarial.arrays import Floats
from ratewright.actuarial.chance.deviations import NEGLIGIBLE, correlation_p_value, mean_test, two_sided


def limits_on_s(t: float, max_correlation: float = 0.85) -> tuple[float, float] | None:
    """Equations 21 and 22; None where no r up to `max_correlation` fits t.

    >>> [round(s, 3) for s in limits_on_s(4.743)]
    [1.032, 1.239]
    """
    discriminant = t * t + max_correlation**2 - 1
    if discriminant < 0:
        return None
    root = max_correlation + math.sqrt(discriminant)
    # Peters's lower limit, multiplied out so that it holds on both sides of t = 1 and at it.
    lower = (1 + t) / root if root else math.inf
    return lower, root / (1 - t) if t < 1 else s_if_independent(t)


def limits_on_s_for_any_r(t: float, variance_1: float, variance_2: float) -> tuple[float, float]:
    """Equations 23 and 24."""
    smaller, larger = sorted((variance_1, variance_2))
    lower = math.sqrt(larger / smaller) if smaller > 0 else math.inf
    return lower, (1 + t) / (1 - t) if t < 1 else s_if_independent(t)


def s_if_independent(t: float) -> float:
    """Equation 19: s where the two sets' errors are uncorrelated."""
    return math.sqrt((t + 1) / (t - 1)) if t > 1 else math.inf


def pitman_morgan(m: int, variance_1: float, variance_2: float, difference_variance: float) -> float:
    """The p-value for equal variances of paired values: the correlation of their sum and their difference."""
    product = difference_variance * (2 * variance_1 + 2 * variance_2 - difference_variance)
    return correlation_p_value((variance_1 - variance_2) / math.sqrt(product), m) if product > 0 else math.nan


def table_b(x_1: Floats, x_2: Floats, max_correlation: float = 0.85, level: float = 0.02) -> dict[str, object]:
    """A line of Table B, under the column names of comparison_report, from paired finite deviations."""
    if len(x_1) < 2:
        return {"m": len(x_1), "note": "Fewer than two classes have losses, so nothing can be compared."}
    moments = (x_1.mean(), x_2.mean(), x_1.var(), x_2.var(), (x_1 - x_2).var())
    mean_1, mean_2, variance_1, variance_2, difference_variance = map(float, moments)
    return table_b_from_moments(
        len(x_1), mean_1, mean_2, variance_1, variance_2, difference_variance, max_correlation, level
    )


def table_b_from_moments(
    m: int,
    mean_1: float,
    mean_2: float,
    variance_1: float,
    variance_2: float,
    difference_variance: float,
    max_correlation: float = 0.85,
    level: float = 0.02,
) -> dict[str, object]:
    """The same line from its columns 2, 4, 5, 12, 13 and 7. A figure that does not exist is left out."""
    means = mean_test(m, mean_1 - mean_2, math.sqrt(difference_variance))
    delta = abs(variance_1 - variance_2)
    line: dict[str, object] = {
        "m": m,
        "mean_1": mean_1,
        "mean_2": mean_2,
        "mean_difference": means.mean,
        "difference_variance": difference_variance,
        "mean_std_error": means.std_error,
        "variance_1": variance_1,
        "variance_2": variance_2,
        "delta": delta,
    }
    if means.std_dev <= NEGLIGIBLE:
        return line | {"note": "The two sets have the same relativities for these classes."}
    line |= {
        "mean_z": means.z,
        "mean_p_value": means.p_value,
        "mean_significant": means.p_value < level,
        "pitman_morgan_p_value": pitman_morgan(m, variance_1, variance_2, difference_variance),
    }
    if delta <= NEGLIGIBLE * difference_variance:
        return line | {"note": "The variances are equal, so t is infinite and s is 1."}

    t = difference_variance / delta
    line |= {"t": t} | _verdict(limits_on_s_for_any_r(t, variance_1, variance_2), m, level, "_any_r")
    if t > 1:
        line["s_independent"] = s_if_independent(t)
    if limits := limits_on_s(t, max_correlation):
        line |= _verdict(limits, m, level, "")
    else:
        least = math.sqrt(1 - t * t)
        line["note"] = f"No r up to {max_correlation:g} fits: t = {t:.3f} needs r of at least {least:.3f}."
    finite = {name: value for name, value in line.items() if value != math.inf}
    return line if finite == line else {"note": "A limit on s is infinite."} | finite


def _verdict(limits: tuple[float, float], m: int, level: float, suffix: str) -> dict[str, object]:
    columns: dict[str, object] = {}
    significant = []
    for end, s in zip(("lower", "upper"), limits, strict=True):
        z = math.log(s) * math.sqrt(m)
        columns |= {f"s_{end}{suffix}": s, f"s_{end}_z{suffix}": z, f"s_{end}_p_value{suffix}": two_sided(z)}
        significant.append(two_sided(z) < level)
    return columns | {f"s_significant{suffix}": "yes" if all(significant) else "?" if any(significant) else "no"}
