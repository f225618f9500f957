import numpy as np
import pytest

from workbench.analysis.statistics.scores import read_scores
from workbench.core.errors import WorkbenchError

CLEAN = "participant,csp,hybrid\nP1,0.5,0.75\nP2,0.6,0.7\nP3,0.9,0.95\nP4,0.4,0.6\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
VARIANTS = {
    "semicolons": GERMAN.encode("cp1252"),
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "title": f"Results, March 2024;;\n;;\n{GERMAN}".encode(),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n").encode(),
    "mean": f"{CLEAN}Mean,0.6,0.75\nSD,0.2,0.1\n".encode(),
    "unnamed mean": f"{CLEAN},0.6,0.75\n".encode(),
    "numbered": CLEAN.replace("P", "").encode(),
    "footnote": f"{CLEAN}\nExported on Monday\n".encode(),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_a_table_as_people_save_it_reads_like_the_clean_one(tmp_path, variant):
    (tmp_path / "t.csv").write_bytes(VARIANTS[variant])
    scores = read_scores(tmp_path / "t.csv")
    assert scores.methods == ("csp", "hybrid")
    np.testing.assert_array_equal(scores.values.T, [[0.5, 0.6, 0.9, 0.4], [0.75, 0.7, 0.95, 0.6]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (CLEAN.replace(".", ","), "decimal marks"),
        (CLEAN.replace("0.9,", "O.9,"), "Line 4 .* 'O.9' under 'csp'"),
        (CLEAN.replace("P2", "P1"), "'P1' occurs more than once"),
        (CLEAN.replace("0.9,", "90%,"), "percent sign"),
        (CLEAN.partition("\n")[2], "no header"),
        ("id\ta\tb\nx\t1,234\t2,345\ny\t3,456\t4,567\n", "between thousands"),
    ],
)
def test_what_is_ambiguous_is_refused_with_the_cause(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(WorkbenchError, match=cause):
        read_scores(tmp_path / "t.csv")
