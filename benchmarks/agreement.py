"""The indication's ultimate losses against chainladder-python's, on its own sample triangles.

`make agreement` runs this with the folder that holds that library. It exits 1 if any figure differs.
"""

import sys
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from workshop import markdown, scratch_warehouse

from ratewright import flows

TOLERANCE = 1e-9
SAMPLES = ("genins", "raa", "abc", "ukmotor")
LOSS_RATIO = 0.7
AVERAGES: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "simple factors": ({"average": "simple"}, {"average": "simple"}),
    "the last three factors": ({"last": 3}, {"n_periods": 3}),
}


def figures(cl: Any, sample: str) -> Iterator[tuple[str, Any, Any]]:
    """Each kind of figure, with our values by year and the peer's."""
    triangle = cl.load_sample(sample)
    wide = pd.DataFrame(
        triangle.values[0, 0], pd.Index(triangle.origin.year, name="policy_year"), list(triangle.development)
    )
    cells = wide.melt(var_name="age", value_name="amount", ignore_index=False).dropna().reset_index()
    premium = (1.5 * wide.max(axis=None) * 1.02 ** np.arange(len(wide))).round()
    weights = triangle.latest_diagonal * 0 + premium[:, None]

    with scratch_warehouse() as scratch:
        scratch.load("triangles", cells.assign(basis="reported"))
        scratch.load("premium", pd.DataFrame({"policy_year": wide.index, "premium": premium}))

        def ours(**settings: Any) -> pd.DataFrame:
            rows = flows.indicate(scratch.db, preview=True, **settings).tables["ultimates"]
            return rows.pivot(index="policy_year", columns="method", values=["ultimate", "standard_error"])

        plain = ours(rate_level={"expected_loss_ratio": LOSS_RATIO})
        yield "chain ladder", plain["ultimate", "chain_ladder"], cl.Chainladder().fit(triangle).ultimate_
        for name, method, model in (
            ("Bornhuetter-Ferguson", "bornhuetter_ferguson", cl.BornhuetterFerguson(apriori=LOSS_RATIO)),
            ("Cape Cod", "cape_cod", cl.CapeCod()),
        ):
            yield name, plain["ultimate", method], model.fit(triangle, sample_weight=weights).ultimate_
        mack = cl.MackChainladder().fit(cl.Development(sigma_interpolation="mack").fit_transform(triangle))
        yield "Mack's standard errors", plain["standard_error", "chain_ladder"], mack.mack_std_err_.iloc[..., -1:]
        for name, (settings, theirs) in AVERAGES.items():
            fitted = cl.Chainladder().fit(cl.Development(**theirs).fit_transform(triangle))
            yield name, ours(development=settings)["ultimate", "chain_ladder"], fitted.ultimate_
        tailed = cl.Chainladder().fit(cl.TailCurve("exponential").fit_transform(triangle))
        yield (
            "exponential tail",
            ours(development={"tail": "exponential"})["ultimate", "chain_ladder"],
            tailed.ultimate_,
        )


def main(folder: str) -> int:
    sys.path.append(folder)  # last, so that the libraries that both use are ours
    warnings.simplefilter("ignore")
    import chainladder

    gaps = pd.DataFrame(
        (name, np.abs(ours.to_numpy() - np.nan_to_num(theirs.values.ravel())).max() / ours.max())
        for sample in SAMPLES
        for name, ours, theirs in figures(chainladder, sample)
    )
    worst = gaps.groupby(0, sort=False)[1].max(skipna=False)
    print(markdown(pd.DataFrame({"figure": worst.index, "largest relative difference": worst.map("{:.0e}".format)})))
    return int(not (worst <= TOLERANCE).all())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
