"""Files as other tools wrote them, against facts that were worked out independently."""

import json
import shutil

import pytest

REFUSED = {"Header3Tag1.gdf": "not supported", "sub-015_ses-P3_task-P3_ave.fif": "not a recording"}


def test_every_file_gives_its_facts_or_says_why_not(data, cli):
    wrong = {}
    for facts in json.loads((data / "formats" / "expected.json").read_text()):
        path = data / "formats" / facts["file"]
        if path.name in REFUSED:
            assert REFUSED[path.name] in cli("info", path, fails=True)
            continue
        info = cli("info", path)
        eeg = [channel for channel in info["channels"] if channel["kind"] == "eeg"]
        found = {key: info[key] for key in ("sampling_rate", "n_samples", "n_events")}
        found["n_eeg_channels"] = len(eeg)
        if eeg:
            found["first_channel"] = eeg[0]["name"].removesuffix("-0")
            found["first_channel_std_uv"] = pytest.approx(eeg[0]["std_uv"], rel=1e-5)
        wrong |= {(path.name, k): v for k, v in found.items() if facts[k] not in (None, v)}
    assert not wrong


@pytest.mark.parametrize(
    "name",
    [
        "brainvision/test.vhdr",
        "eeglab/eeglab_data.set",
        "fif/test_bin_raw.fif",
        "xdf/minimal.xdf",
        "bdf/test_bdf_stim_channel.bdf",
        "gdf/MI128.gdf",
    ],
)
def test_upper_case_and_accents_in_the_path_change_nothing(data, cli, tmp_path, name):
    path = data / "formats" / name
    for part in path.parent.glob(f"{path.stem}.*"):
        shutil.copy(part, tmp_path / f"Séance 1{part.suffix.upper()}")
    renamed, original = cli("info", tmp_path / f"Séance 1{path.suffix.upper()}"), cli("info", path)
    assert (renamed["channels"], renamed["n_events"]) == (
        original["channels"],
        original["n_events"],
    )


def test_continuous_and_epoched_files_import_with_their_labels(data, cli, tmp_path):
    runs = sorted((data / "imagery").rglob("S007*.edf"))
    info = cli("import", *runs, "--events", "T1=left,T2=right", "--out", tmp_path / "a.h5")
    assert sum(info["labels"]["imagery"].values()) == 45
    info = cli("import", data / "error" / "sub-14_ses-1-epo.fif", "--out", tmp_path / "b.h5")
    assert (info["epoched"], sum(info["labels"]["error"].values())) == (True, 60)


def test_a_bids_folder_with_one_recording_opens(data, cli):
    assert cli("info", data / "formats" / "bids" / "tiny_bids")["n_events"] == 2
