import shutil

from workbench.core.paths import user_folder
from workbench.store.library import Entry, next_order, read_notes


def test_search_notes_and_a_damaged_file(user, simulate):
    folder = user_folder("sessions")
    path = shutil.copy(simulate(), folder / "one.h5")
    before = path.read_bytes()
    (folder / "damaged.h5").write_bytes(before[:2000])
    panel = user.go_to("library")
    user.until(lambda: panel.table.rowCount() == 2)
    assert panel.table.text_at(1, 4) == "cannot be opened"
    user.type(panel.search, "s00 quick")
    assert panel.table.rowCount() == 1
    user.type(panel.notes, "tired after lunch")
    user.until(lambda: read_notes(path) == "tired after lunch")
    user.type(panel.search, "lunch")
    user.press("Open")
    user.sees("targets")
    assert path.read_bytes() == before


def test_orders_alternate_between_participants_and_stay_with_each(tmp_path):
    entries = []
    for code in ("P1", "P2", "P1", "P3", "P4"):
        order = next_order(entries, code, "hybrid-cursor", 2)
        entries.append(Entry(tmp_path, code, "hybrid-cursor", order=order))
    assert [entry.order for entry in entries] == [0, 1, 0, 0, 1]
