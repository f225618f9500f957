"""Reading a table of participants by methods."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workbench.core.arrays import FloatArray
from workbench.core.errors import WorkbenchError, listed, unknown_choice
from workbench.core.tables import MISSING, Row, decimal_mark, is_number, read_rows, to_number

MOST_PARTICIPANTS = 10_000
_SUMMARY = re.compile(
    r"(grand |group |overall )?(means?|averages?|avg|avr|ave|median|sd|std|stdev|std dev"
    r"|standard (deviation|error)|sem?|(sub)?totals?|sum|min(imum)?|max(imum)?|all|overall|count"
    r"|mittelwert|mittel|durchschnitt|summe|gesamt|moyenne|media|média|promedio|gemiddelde)\b\D*",
    re.IGNORECASE,
)
_WHO = re.compile(
    r"(participant|subject|subj|sub|patient|person|user|p?id|code|name|no|nr|index|row|#|s|p|vp)s?"
    r"([ _.-]*(id|no|nr|number|code))?\.?|unnamed.*|",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Scores:
    """``values`` is (n_participants, n_methods), with NaN where a cell was empty."""

    participants: tuple[str, ...]
    methods: tuple[str, ...]
    values: FloatArray
    notes: tuple[str, ...] = ()


def _header_and_body(rows: list[Row], name: str) -> tuple[Row, list[Row]]:
    """The header is the last full row before the numbers start. Titles above it are dropped."""
    width = Counter(row.n_filled for row in rows if row.n_filled > 1).most_common(1)
    full = [i for i, row in enumerate(rows) if width and row.n_filled >= max(width[0][0] - 1, 2)]
    numeric = [i for i in full if sum(map(is_number, rows[i].cells)) > 1]
    if not numeric:
        raise WorkbenchError(
            f"{name} has no rows with two or more numbers. It needs a row for each participant and "
            "a column for each method, under a header."
        )
    above = [i for i in range(numeric[0]) if not any(map(is_number, rows[i].cells))]
    above = [i for i in above if not MISSING.issuperset(c.lower() for c in rows[i].cells[1:])]
    first = rows[numeric[0]][0]
    if not above and not (first and _WHO.fullmatch(first)):
        raise WorkbenchError(
            f"{name} has no header above line {rows[numeric[0]].line}. Add a row that names the "
            "participant column and each method."
        )
    at = max(above, key=lambda i: (rows[i].n_filled, -i)) if above else numeric[0]
    return rows[at], rows[at + 1 :]


def _label_column(header: Row, body: list[Row], used: list[int]) -> int | None:
    """The column that names the participants, even if it does so by number."""

    def is_text(column: int) -> bool:
        return 2 * sum(is_number(row[column]) for row in body) < sum(bool(r[column]) for r in body)

    named = [column for column in used if header[column] and _WHO.fullmatch(header[column])]
    counts = [row[used[0]] for row in body] == [str(n + 1) for n in range(len(body))]
    first = [used[0]] if counts or not header[used[0]] else []
    return next(
        iter([*(c for c in named if is_text(c)), *named, *filter(is_text, used), *first]), None
    )


def read_scores(path: Path, columns: Sequence[str] = ()) -> Scores:
    """Every column of numbers, or those named. Whatever is left out is told in the notes."""
    rows, delimiter = read_rows(path)
    header, body = _header_and_body(rows, path.name)
    if len(body) > MOST_PARTICIPANTS:
        raise WorkbenchError(
            f"{path.name} has {len(body)} rows, and the limit is {MOST_PARTICIPANTS}. It should "
            "have one for each participant."
        )
    used = [c for c in range(max(len(row.cells) for row in rows)) if any(row[c] for row in body)]
    if not used:
        raise WorkbenchError(f"{path.name} has a header but no rows. Add the participants.")
    label = _label_column(header, body, used)
    notes, kept = [], []
    for row in body:
        who = "" if label is None else row[label]
        if _SUMMARY.fullmatch(who):
            notes.append(f"Line {row.line} ('{who}') sums up the others, and was left out.")
        elif row.cells == header.cells or (
            (row.n_filled == 1 or not who) and not any(map(is_number, row.cells))
        ):
            notes.append(f"Line {row.line} holds no values, and was left out.")
        else:
            kept.append(row)
    others = [column for column in used if column != label]
    wanted = _method_columns(header, kept, others, columns, path.name)
    if not columns and (
        skipped := [header[c] or f"number {c + 1}" for c in others if c not in wanted]
    ):
        notes.append(f"These columns are not methods, and were left out: {listed(skipped)}.")
    decimal = decimal_mark((row[c] for row in kept for c in wanted), delimiter, path.name)
    values = [[_value(row, c, header, decimal, path.name) for c in wanted] for row in kept]
    for column in wanted:
        if len({row[column].endswith("%") for row in kept if is_number(row[column])}) > 1:
            raise WorkbenchError(
                f"In {path.name}, only some values under '{header[column]}' have a percent sign. "
                "Write them all the same way."
            )
    names = [f"line {row.line}" if label is None else row[label] for row in kept]
    scores = Scores(tuple(names), tuple(header[c] for c in wanted), np.array(values), tuple(notes))
    return _checked(scores, path.name)


def _method_columns(
    header: Row, body: list[Row], candidates: list[int], chosen: Sequence[str], name: str
) -> list[int]:
    numeric = [c for c in candidates if any(is_number(row[c]) for row in body)]
    for column in numeric:
        # A column of row numbers needs no name. Elsewhere, a decimal comma may have split a cell.
        if not header[column] and any(header.cells[:column]):
            line = next(row.line for row in body if is_number(row[column]))
            raise WorkbenchError(
                f"Line {line} of {name} has a value in column {column + 1}, which has no name. "
                "Name the column; or, if commas are decimal marks, separate cells by semicolons."
            )
    names = [header[column] for column in numeric]
    for wanted in chosen:
        if wanted not in names:
            raise unknown_choice("column", wanted, names)
    if chosen:
        return [numeric[names.index(wanted)] for wanted in chosen]
    extra = re.compile(r"mean|average|avg|total|sum|sd|sem", re.IGNORECASE)
    return [c for c in numeric if not _WHO.fullmatch(header[c]) and not extra.fullmatch(header[c])]


def _value(row: Row, column: int, header: Row, decimal: str, name: str) -> float:
    value = to_number(row[column], decimal)
    if value is None:
        raise WorkbenchError(
            f"Line {row.line} of {name} has '{row[column]:.40}' under '{header[column]}', which is "
            "not a number. Correct it, or leave the cell empty."
        )
    return value


def _checked(scores: Scores, name: str) -> Scores:
    if len(scores.methods) < 2 or len(scores.participants) < 2:
        raise WorkbenchError(
            f"{name} has {len(scores.participants)} participants and {len(scores.methods)} methods "
            f"({listed(scores.methods)}). A comparison needs at least two of each."
        )
    for what, names in (("method", scores.methods), ("participant", scores.participants)):
        if twice := [each for each, count in Counter(names).items() if count > 1 and each]:
            raise WorkbenchError(
                f"In {name}, the {what} '{twice[0]}' occurs more than once. The table needs one "
                "row for each participant and one column for each method."
            )
    values, notes = scores.values, list(scores.notes)
    if len(values) > 3 and np.isfinite(values).all() and np.ptp(values[:-1], axis=0).all():
        # A row of means that has no known label; a real participant is never so typical.
        off = np.abs(values[-1] - values[:-1].mean(axis=0)) / values[:-1].std(axis=0)
        numbered = [any(map(str.isdigit, each)) for each in scores.participants]
        if (off < 0.1).all() and (not scores.participants[-1] or numbered[-2:] == [True, False]):
            notes.append("The last row is the mean of the others, and was left out.")
            scores = replace(scores, participants=scores.participants[:-1], values=values[:-1])
    gaps = np.isnan(scores.values).any(axis=1)
    if gaps.any():
        notes.append(
            f"Values are missing for {listed(np.array(scores.participants)[gaps])}. Each pair uses "
            "the participants who have both values, and the ANOVA those who have all."
        )
    return replace(scores, notes=tuple(notes))
