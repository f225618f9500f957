import pytest

from workbench.core.errors import WorkbenchError
from workbench.core.paths import refuse_as_output, replacing
from workbench.core.progress import reporting_to, tracked
from workbench.core.text import read_text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_text_reads_the_same_in_any_encoding(tmp_path, encoding):
    (tmp_path / "a").write_bytes("unit = µV\r\nname = José\r".encode(encoding))
    assert read_text(tmp_path / "a") == "unit = µV\nname = José\n"


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")
    with pytest.raises(ZeroDivisionError), replacing(path, overwrite=True) as scratch:
        scratch.write_text("new") / 0
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
    with pytest.raises(WorkbenchError, match="already exists"), replacing(path):
        pass
    with pytest.raises(WorkbenchError, match="being read"):
        refuse_as_output([tmp_path / "." / "kept"], path)


def test_nested_progress_divides_its_parents_share():
    shares = []
    with reporting_to(lambda share, doing: doing == "inner" and shares.append(share)):
        for _ in tracked("ab", "outer"):
            list(tracked("cd", "inner"))
    assert shares == [0, 0.25, 0.5, 0.75]
