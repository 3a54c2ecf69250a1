"""The classes and years that are rated."""

import pandas as pd
import pytest
from books import revise_claims
from helpers import by_class, codes

from ratewright.flows import InputError


@pytest.mark.medium
def test_merged_excluded_and_overridden_classes(bench):
    rows = [(code, year, 100 * code, code**2) for code in range(1, 6) for year in (1, 2)]
    bench.load("experience", pd.DataFrame(rows, columns=["class_code", "policy_year", "payroll", "losses"]))
    bench.load("classes", "class_code,merged_into,excluded,industry_group\n1,2,,\n0002,9,no,\n9,,,new\n4,,YES,\n")
    bench.load("underlying", "class_code,pure_premium\n1,3\n2,6\n3,1\n4,1\n5,1\n")
    bench.load("overrides", "class_code,part,pure_premium,reason\n03,total,7.5,New machinery\n1,total,1,Merged\n")
    result = bench.revise("deviations", method="indicated")
    assert by_class(result, "selected") == pytest.approx({"03": 7.5, "4": 4, "5": 5, "9": 5 / 3})
    assert by_class(result)["03"] == 3
    assert by_class(result, "override_reason")["03"] == "New machinery"
    assert by_class(result, "industry_group")["9"] == "new"
    assert by_class(result, "underlying", "expected_losses")["9"] == pytest.approx(5)
    assert set(result.tables["deviations"]["class_code"]) == {"03", "5", "9"}
    assert {"merged", "overridden", "unused_override"} <= codes(result)


@pytest.mark.medium
def test_one_coverage_is_rated_alone(bench):
    rows = "a,2020,State,100,2 a,2020,USL&H,100,4 b,2020,USL&H,100,9"
    bench.load("experience", "class_code,policy_year,coverage,payroll,losses\n" + "\n".join(rows.split()))
    assert by_class(bench.revise(method="indicated")) == pytest.approx({"a": 4, "a State": 2, "b": 9})
    pooled = bench.revise(method="indicated", experience={"pool_coverages": True})
    assert by_class(pooled) == pytest.approx({"a": 3, "b": 9})
    assert by_class(bench.revise(method="indicated", coverage="state")) == pytest.approx({"a": 2})
    with pytest.raises(InputError, match=r'no coverage "uslh". Did you mean "USL&H"'):
        bench.revise(coverage="uslh")
    bench.sql("delete from input.experience")
    with pytest.raises(InputError, match="claims, which name no coverage"):
        revise_claims(bench, "k,a,2020,1,5,5,5,", coverage="state")
