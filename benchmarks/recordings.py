"""The public recordings in the folder that WORKBENCH_DATA names. It is no benchmark itself."""

import os
from dataclasses import dataclass
from pathlib import Path

from workbench.analysis.transfer import Split
from workbench.core.recording import Window
from workbench.formats.reading import open_sessions


@dataclass(frozen=True)
class DataSet:
    """Each person has ``n_files``, of which the first ``n_earlier`` calibrate."""

    task: str
    pattern: str
    n_files: int
    n_earlier: int
    codes: dict[str, str]
    window_s: Window | None = None

    def people(self) -> dict[str, list[Path]]:
        files = sorted(Path(os.environ.get("WORKBENCH_DATA", ""), self.task).glob(self.pattern))
        if not files:
            raise SystemExit(f"Set WORKBENCH_DATA to the folder that holds {self.task}/.")
        groups = (files[at : at + self.n_files] for at in range(0, len(files), self.n_files))
        return {own[0].stem.split("_")[0]: own for own in groups}

    def split(self, files: list[Path]) -> Split:
        return Split.in_order(open_sessions(files, self.codes), self.n_earlier)


IMAGERY = DataSet("imagery", "*.edf", 3, 2, {"T1": "left", "T2": "right"}, (0.5, 3.5))
ERROR = DataSet("error", "*-epo.fif", 5, 3, {})
SSVEP = DataSet("ssvep", "*raw.fif", 2, 1, {"2": "13Hz", "3": "21Hz", "4": "17Hz"}, (1.0, 5.0))
