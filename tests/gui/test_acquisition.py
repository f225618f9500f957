from workbench.gui.widgets.table import Table


def test_connect_mark_bad_record_with_a_marker_and_freeze(user):
    panel = user.go_to("acquisition")
    user.press("Connect")
    user.sees("electrodes in use look good")
    user.sees("Hz measured")
    table: Table = panel.electrodes.table
    table.selectRow(2)
    user.press("Mark bad")
    user.type(panel.participant, "P02")
    user.press("Record")
    user.until(lambda: user.state.recording)
    user.type(panel.marker, "eyes closed")
    user.press("Add marker")

    user.press("See the signal")
    canvas = user.window.panel("signal").chart.canvas
    user.until(lambda: [event.text for event in canvas.events] == ["eyes closed"])
    user.press("Freeze")
    frozen_at, recorded = canvas.traces.stop, user.state.view.n_samples
    user.until(lambda: user.state.view.n_samples > recorded + 100)
    assert canvas.traces.stop == frozen_at

    user.go_to("acquisition")
    user.press("Stop recording")
    user.until(lambda: user.state.session)
    session = user.state.session
    assert (session.complete, session.info.participant) == (True, "P02")
    assert [index for index, channel in enumerate(session.channels) if channel.bad] == [2]
    assert [event.text for event in session.events if event.kind == "marker"] == ["eyes closed"]


def test_an_unreadable_replay_is_explained_and_another_source_can_follow(user, tmp_path):
    (path := tmp_path / "broken.edf").write_text("no recording")
    panel = user.go_to("acquisition")
    panel.picker.kind.pick("replay")
    panel.picker.file.setText(str(path))
    user.press("Connect")
    user.until(lambda: user.notices)
    assert "broken.edf" in user.notices[0]
    user.until(lambda: user.button("Connect"))
