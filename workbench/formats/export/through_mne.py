"""FIF, BrainVision and BIDS, through MNE, pybv and MNE-BIDS."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mne

from workbench.core.channels import VOLTAGE_KINDS
from workbench.core.errors import WorkbenchError
from workbench.core.recording import Recording
from workbench.store.session import Session
from workbench.store.to_mne import to_raw

_CODED = re.compile(r"(Stimulus|Response)/[SR] *(\d{1,3})")


@contextmanager
def _quietly() -> Iterator[None]:
    with warnings.catch_warnings(), mne.utils.use_log_level("error"):
        warnings.simplefilter("ignore")  # about naming conventions, and units of other channels
        yield


def write_fif(recording: Recording, path: Path, code: str) -> None:
    raw = to_raw(recording)
    raw.info["subject_info"] = {"his_id": code} if code else None
    with _quietly():
        raw.save(path)


def _marker(annotation: Any, rate_hz: float, n_samples: int) -> dict[str, Any]:
    onset, text = round(annotation["onset"] * rate_hz), str(annotation["description"])
    coded = _CODED.fullmatch(text)
    return {
        "onset": onset,
        "duration": min(round(annotation["duration"] * rate_hz), n_samples - onset),
        "type": coded[1] if coded else "Comment",
        "description": int(coded[2]) if coded else re.sub(r"[\r\n]", " ", text).replace(",", r"\1"),
    }


def write_brainvision(recording: Recording, path: Path) -> None:
    import pybv

    raw = to_raw(recording)
    with _quietly():
        pybv.write_brainvision(
            data=raw.get_data(),
            sfreq=recording.rate_hz,
            ch_names=raw.ch_names,
            fname_base=path.stem,
            folder_out=path.parent,
            events=[_marker(a, recording.rate_hz, recording.n_samples) for a in raw.annotations],
            resolution=1.0,
            unit=["µV" if c.kind in VOLTAGE_KINDS else "n/a" for c in recording.channels],
        )


def write_bids(
    session: Session, root: Path, code: str, run: int | None, overwrite: bool
) -> list[Path]:
    """Add the session to the data set at ``root``, which is made if need be."""
    import mne_bids

    described = (root / "dataset_description.json").is_file()
    if root.exists() and not described and (root.is_file() or any(root.iterdir())):
        raise WorkbenchError(f"{root} exists, and is not a BIDS data set. Choose a new folder.")
    if not any(channel.kind == "eeg" for channel in session.channels):
        raise WorkbenchError(f"{session.name} has no EEG channel, which BIDS needs. See --kinds.")
    protocol = session.protocol
    subject, task = (
        re.sub(r"^sub-|[^A-Za-z0-9]", "", words)
        for words in (code, protocol.name if protocol else "")
    )
    place = mne_bids.BIDSPath(
        subject or "01",
        task=task or "recording",
        run=run,
        datatype="eeg",
        suffix="eeg",
        extension=".vhdr",
        root=root,
    )
    if place.fpath.exists() and not overwrite:
        raise WorkbenchError(
            f"{place.fpath} already exists. Give another --participant or --run, or --overwrite."
        )
    raw = to_raw(session)
    names = sorted(set(map(str, raw.annotations.description)))
    with _quietly():
        raw.set_montage(None)  # BIDS wants measured positions, and ours are a template's
        mne_bids.write_raw_bids(
            raw,
            place,
            event_id={name: number for number, name in enumerate(names, 1)} or None,
            format="BrainVision",
            allow_preload=True,
            overwrite=True,
            readme=not described,
        )
    return [Path(place.fpath)]
