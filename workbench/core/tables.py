"""Tables of text as people and spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.core.text import read_text

MISSING = frozenset({"", "-", "–", "—", "na", "n/a", "n.a.", "nan", "null", "none", "#n/a", "."})
_DELIMITERS = ("\t", ";", "|", ",", " ")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x1a")) | {0xA0: " "}
TOTAL = re.compile(r"(grand |sub)?(totals?|sum|means?|average|summe|gesamt)\b\D*", re.IGNORECASE)
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{other}]\d*)?")
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Row:
    """The cells of one line, which is numbered as an editor would."""

    line: int
    cells: tuple[str, ...]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def n_filled(self) -> int:
        return sum(map(bool, self.cells))


def tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.translate(_INVISIBLE)).strip()


def _bare(cell: str) -> str:
    """A number less its typography: spaces between thousands, a true minus, a percent sign."""
    cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-")
    return re.sub(r"(?<=\d)[ '’](?=\d{3}(\D|$))", "", cell.removesuffix("%").strip())


def to_number(cell: str, decimal: str = ".") -> float | None:
    """The number in a cell; NaN if it says that there is none; None if it holds anything else."""
    if cell.lower() in MISSING:
        return math.nan
    cell, grouping = _bare(cell), "," if decimal == "." else "."
    if _GROUPED[grouping].fullmatch(cell):
        cell = cell.replace(grouping, "")
    cell = cell.replace(",", ".")
    return value if _PLAIN.fullmatch(cell) and math.isfinite(value := float(cell)) else None


def is_number(cell: str) -> bool:
    return cell.lower() not in MISSING and any(to_number(cell, m) is not None for m in ".,")


def decimal_mark(cells: Iterable[str], delimiter: str, name: str) -> str:
    """Whether these cells write a half as 0.5 or as 0,5."""
    numbers = [_bare(cell) for cell in cells if ("," in cell or "." in cell) and is_number(cell)]
    sure = {
        mark
        for cell in numbers
        for mark in ".,"
        if cell.count(mark) == 1 and not _GROUPED[mark].fullmatch(cell)
    }
    doubtful = [cell for cell in numbers if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell)]
    commas = [cell for cell in doubtful if "," in cell]
    if (len(sure) == 2 and doubtful) or (not sure and commas and delimiter != ";"):
        raise WorkbenchError(
            f"In {name}, the mark in '{(commas or doubtful)[0]}' could stand before decimals or "
            "between thousands. Save the table with decimal points and no thousands separators."
        )
    return "," if sure == {","} or (not sure and commas) else "."


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        line = line.strip()
    try:
        return [
            tidy(c)
            for c in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        ]
    except csv.Error:
        return [line]


def find_delimiter(lines: Sequence[str]) -> str:
    """The mark that cuts the most lines into equally many cells. Commas may be decimal marks."""
    lines = [line for line in lines if line.strip()][:200]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?', lines[0].strip(" "), re.IGNORECASE)):
        return declared[1]

    def agreeing(delimiter: str) -> int:
        widths = Counter(len(split_line(line, delimiter)) for line in lines)
        return sum(count for width, count in widths.items() if width > 1)

    counts = {delimiter: agreeing(delimiter) for delimiter in _DELIMITERS}
    enough = max(0.6 * max(counts.values()), 1)
    return next((delimiter for delimiter, count in counts.items() if count >= enough), ",")


def read_rows(path: Path) -> tuple[list[Row], str]:
    """The rows of a small table that are neither empty nor comments, and its delimiter."""
    text = read_text(path)
    delimiter = find_delimiter([line for line in text.split("\n") if not line.startswith("# ")])
    if delimiter == " ":
        text = "\n".join(line.strip() for line in text.split("\n"))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, tuple(map(tidy, cells))) for cells in reader]
    except csv.Error as error:
        raise WorkbenchError(
            f"Line {reader.line_num} of {path.name} is not part of a table ({error}). "
            "Look for a quotation mark that is never closed."
        ) from error
    kept = [row for row in rows if row.n_filled and not row[0].lower().startswith(("# ", "sep="))]
    if not kept:
        raise WorkbenchError(f"{path.name} is empty. Check that it is the right file.")
    return kept, delimiter


def as_text(cell: object) -> object:
    """A cell that a spreadsheet would run as a formula, made harmless."""
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky and not is_number(str(cell)) else cell


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with the mark that spreadsheets need. Missing numbers are left empty."""
    csv.writer(text := io.StringIO()).writerows(
        ["" if cell != cell else as_text(cell) for cell in row] for row in (header, *rows)
    )
    return text.getvalue().encode("utf-8-sig", "replace")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    path.write_bytes(csv_bytes(header, rows))
