"""Channel names from a list, a known cap, or a montage file."""

import os
from pathlib import Path

from workbench.core.errors import WorkbenchError
from workbench.core.montage import position
from workbench.core.tables import TOTAL, is_number, read_rows

DEVICE_CAPS = {
    "openbci-8": "Fp1 Fp2 C3 C4 P7 P8 O1 O2",
    "openbci-16": "Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4",
    "unicorn": "Fz C3 Cz C4 Pz PO7 Oz PO8",
}
_HEADINGS = ("name", "names", "label", "labels", "electrode", "channel", "channels", "site")


def channel_names(given: str) -> tuple[str, ...]:
    """Names from 'C3,Cz,C4', from the name of a device's usual cap, or from a file."""
    if given.lower() in DEVICE_CAPS:
        return tuple(DEVICE_CAPS[given.lower()].split())
    # Path.is_file would raise on a long list of names.
    if os.path.isfile(given) or ("," not in given and Path(given).suffix[1:].isalpha()):  # noqa: PTH113
        return read_montage(Path(given))
    return tuple(name.strip() for name in given.split(",")) if given else ()


def read_montage(path: Path) -> tuple[str, ...]:
    """The names in order: on one line, or in one column, as in .loc, .sfp and electrodes.tsv."""
    rows, _ = read_rows(path)
    widest = max(rows, key=lambda row: row.n_filled)
    known = [sum(position(cell) is not None for cell in row.cells) for row in rows]
    if sum(known) == known[rows.index(widest)] > 1:
        return tuple(filter(None, widest.cells))
    columns = [[row[column] for row in rows] for column in range(len(widest.cells))]
    cells = max(columns, key=lambda column: sum(position(cell) is not None for cell in column))
    if not any(position(cell) is not None for cell in cells):
        raise WorkbenchError(
            f"{path.name} has no column of electrode names such as C3 or Fz. List one name a line."
        )
    headings = [index for index, cell in enumerate(cells) if cell.lower() in _HEADINGS]
    first = headings[0] + 1 if headings else 0
    body = [(row, cell) for row, cell in zip(rows[first:], cells[first:], strict=True) if cell]
    # A title or a footnote is neither an electrode nor as wide as an electrode's row.
    widths = {row.n_filled for row, cell in body if position(cell) is not None}
    return tuple(
        cell
        for row, cell in body
        if row.n_filled in widths
        and not (is_number(cell) or TOTAL.fullmatch(cell) or cell.lower().startswith("fid"))
        and (position(cell) is not None or cell.count(" ") < 2)
    )
