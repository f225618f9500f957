import mne
import numpy as np
import pytest
from PyQt6.QtCore import QMimeData, QPointF, Qt, QUrl
from PyQt6.QtGui import QDropEvent

from workbench.gui.importing.dialog import ImportDialog
from workbench.gui.importing.export import ExportDialog
from workbench.store.timing import remember_set_up

VOLTS = np.random.default_rng(0).normal(0, 2e-5, (500, 3))


def table(path):
    codes = [{100: 1, 200: 2, 300: 1}.get(index, 0) for index in range(len(VOLTS))]
    np.savetxt(path, np.c_[VOLTS, codes], delimiter=",", header="a,b,c,marker", comments="")
    return path


def drop(user, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    keys = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *keys))
    return next(each for each in user.window.findChildren(ImportDialog) if each.isVisible())


def test_a_dropped_table_is_corrected_labelled_and_imported(user, tmp_path):
    dialog = drop(user, table(tmp_path / "première.csv"))
    user.sees("Give it with Rate")
    assert not user.button("Import")
    dialog.rate.setValue(100)
    user.sees("It would fit if the unit were V")
    dialog.unit.pick("V")
    (tmp_path / "cap.txt").write_text("Name\r\nC3\r\nCz\r\nC4\r\n", encoding="utf-16")
    user.type(dialog.names, str(tmp_path / "cap.txt"))
    dialog.names.editingFinished.emit()
    user.until(lambda: dialog.channels.table.text_at(0, 0) == "C3")
    dialog.channels.table.selectRow(1)
    dialog.channels.kind.pick("eog")
    user.sees("2 EEG channels of 3")
    assert [dialog.events.table.text_at(row, 1) for row in (0, 1)] == ["2", "1"]
    dialog.events.fields["1"].setCurrentText("left")
    dialog.events.fields["2"].setCurrentText("right")
    assert "--unit V" in dialog.command.line.text()
    assert not user.button("Only view")
    user.press("Import")
    user.until(lambda: user.state.session)
    session = user.state.session
    assert [(c.name, c.kind) for c in session.channels][:2] == [("C3", "eeg"), ("Cz", "eog")]
    assert [event.imagery for event in session.events] == ["left", "right", "left"]
    np.testing.assert_allclose(session.read_uv(0, 500), 1e6 * VOLTS, rtol=1e-6)

    dialog = drop(user, table(tmp_path / "second.csv"))
    dialog.rate.setValue(100)
    user.until(lambda: dialog.events.codes() == {"1": "left", "2": "right"})


def test_the_open_session_is_exported_and_not_replaced_unasked(user, simulate, tmp_path):
    user.open(simulate())
    user.go_to("results")
    user.press("Export…")
    dialog = user.window.findChild(ExportDialog)
    dialog.folder.setText(str(tmp_path))
    user.press("Export")
    user.sees("Wrote S00.edf")
    assert len(mne.io.read_raw_edf(tmp_path / "S00.edf", verbose="error").ch_names) == 16
    dialog.export_button.click()
    user.sees("already exists")


def test_a_board_is_chosen_with_its_port(user):
    pytest.importorskip("brainflow")
    picker = user.go_to("acquisition").picker
    picker.kind.pick("brainflow")
    user.until(lambda: picker.board.value)
    synthetic = picker.board.value
    picker.board.setCurrentIndex(picker.board.findText("cyton (", Qt.MatchFlag.MatchStartsWith))
    assert not user.state.attempt(picker.source)
    assert "port" in user.notices[-1]
    picker.port.setText("COM3")
    assert picker.source().target == "cyton@COM3"
    picker.port.clear()
    picker.board.pick(synthetic)
    user.press("Connect")
    user.sees("16 electrodes")


@pytest.mark.slow
def test_the_timing_check_finds_the_simulated_delay(user):
    remember_set_up("simulated:typical", "", 0.0, 0.0)
    panel = user.go_to("timing")
    panel.flashes.setValue(5)
    panel.delay_ms.setValue(50)
    user.press("Start")
    user.sees("not stored, because")
    assert np.median(panel.chart.columns["delay: Delay (ms)"]) == pytest.approx(50, abs=2)
    user.until(lambda: user.state.session)
    assert user.state.session.info.screen_delay_s == 0  # the set-up's own, and not None
