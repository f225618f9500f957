"""The papers' statistics, from their own tables."""

from pathlib import Path

import pytest

from workbench.analysis.statistics.paired import wilcoxon_p
from workbench.analysis.statistics.scores import read_scores

PUBLISHED = Path(__file__).with_name("published")


def pair(result, *names):
    return next(each for each in result["pairs"] if {each["a"], each["b"]} == set(names))


def two_digits(value):
    return float(f"{value:.2g}")


@pytest.mark.parametrize(
    ("table", "a", "b", "test", "expected"),
    [
        ("mousavi2020_hit_rate", "hybrid", "mi", "wilcoxon_p", 0.0029),
        ("mousavi2020_itr", "itr_hybrid", "itr_mi", "wilcoxon_p", 0.0068),
        ("mousavi2020_itr", "steps_hybrid", "steps_mi", "wilcoxon_p", 0.97),
        ("mousavi2019_active", "crest", "wm", "t_p", 0.0062),
        ("mousavi2019_passive", "crest", "wm", "t_p", 0.0017),
    ],
)
def test_paired_tests(cli, table, a, b, test, expected):
    assert two_digits(pair(cli("compare", PUBLISHED / f"{table}.csv"), a, b)[test]) == expected


@pytest.mark.parametrize(("name", "p"), [("mi", 0.00049), ("errp_csp", 0.78), ("errp_wm", 0.66)])
def test_only_imagery_loses_accuracy_in_transfer(name, p):
    before, after = (
        read_scores(PUBLISHED / f"mousavi2020_{stage}_accuracy.csv", [name, "hybrid"]).values[:, 0]
        for stage in ("calibration", "transfer")
    )
    assert two_digits(wilcoxon_p(before, after)) == p


def test_ssvep_methods(cli):
    result = cli("compare", PUBLISHED / "brunner2010_ssvep.csv")
    anova = result["anova"]
    assert (anova["df1"], anova["df2"], round(anova["F"], 2)) == (4, 52, 9.68)
    assert (round(anova["epsilon"], 3), two_digits(anova["p_gg"])) == (0.446, 0.0012)
    pairs = [("sffs", "hsd1"), ("hsd3", "hsd1"), ("hsd3", "hpc")]
    found = [two_digits(pair(result, *names)["newman_keuls_p"]) for names in pairs]
    assert found == [0.014, 0.023, 0.58]


def test_correction_strategies(cli):
    anova = cli("compare", PUBLISHED / "lei2023_strategies.csv")["anova"]
    found = [round(anova[key], 3) for key in ("df1", "df2", "F", "epsilon", "partial_eta2")]
    assert found == [4, 40, 177.583, 0.573, 0.947]
