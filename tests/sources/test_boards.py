"""Only BrainFlow's synthetic and playback boards are ever opened."""

import numpy as np
import pytest

from workbench import WorkbenchError, open_session
from workbench.sources.boards import boards, port_settings
from workbench.sources.spec import Source

pytest.importorskip("brainflow")


def test_a_protocol_runs_on_the_synthetic_board(cli, tmp_path):
    (tmp_path / "p.toml").write_text(
        'paradigm = "cursor"\nname = "tiny"\ncalibration_blocks = 1\nonline_blocks = 0\n'
        "trials_per_block = 2\nepoch_s = 0.3\nstep_s = 0.3\ntarget_s = 0.3\nrest_s = 0.3\n"
        "distance = 2\nmax_steps = 3\nratings = false\n"
    )
    out = tmp_path / "a.h5"
    result = cli(
        "run", tmp_path / "p.toml", "--source", "brainflow:synthetic", "--headless", "--out", out
    )
    assert (result["complete"], result["simulated"]) == (True, True)
    with open_session(out) as session:
        assert [channel.name for channel in session.channels[:4]] == ["Fz", "C3", "Cz", "C4"]
        steps_s = [event.time_s for event in session.events if event.kind == "step"]
        assert session.time_at(0) < min(steps_s) < max(steps_s) < session.time_at(-1)


def test_playback_gives_the_files_own_samples(cli, tmp_path):
    rows = np.zeros((2500, 24))
    rows[:, 1], rows[:, 22] = np.arange(2500), 1.7e9 + np.arange(2500) / 250
    np.savetxt(tmp_path / "a.csv", rows, "%.6f", "\t")
    source = f"brainflow:playback:cyton@{tmp_path / 'a.csv'}"
    cli("record", "--source", source, "--seconds", 3, "--out", tmp_path / "a.h5")
    with open_session(tmp_path / "a.h5") as session:
        np.testing.assert_array_equal(session.read_uv(0, 750)[:, 0], np.arange(750))


def test_boards_are_named_and_their_ports_understood_without_opening_any():
    assert {"cyton", "cyton-daisy", "muse-2", "unicorn"} <= {board.name for board in boards()}
    for text, cause in [("cyton", "needs its port"), ("cytan", "Did you mean 'cyton'")]:
        with pytest.raises(WorkbenchError, match=cause):
            Source.parse(f"brainflow:{text}")
    assert port_settings("COM3", True) == {"serial_port": "COM3"}
    assert port_settings("127.0.0.1:9", False) == {"ip_address": "127.0.0.1", "ip_port": 9}
    assert port_settings("UN-2019.05.51", False) == {"serial_number": "UN-2019.05.51"}
