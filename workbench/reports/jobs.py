"""Documents and reports straight from files, as the window asks another process for them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path

from workbench.analysis.cohort.study import Options
from workbench.analysis.findings import Document
from workbench.core.errors import unknown_choice
from workbench.formats.reading import open_sessions
from workbench.reports.clinician import clinician_document
from workbench.reports.saving import save_report
from workbench.store.session import Session

READERS = ("researcher", "clinician")


def oldest_first(sessions: Sequence[Session]) -> list[Session]:
    """Unless all were recorded here, and so say when, the given order stands."""
    try:
        dates = {id(s): datetime.fromisoformat(s.info.created).timestamp() for s in sessions}
    except ValueError:
        return list(sessions)
    imported = any(session.info.source.startswith("import:") for session in sessions)
    return list(sessions) if imported else sorted(sessions, key=lambda s: dates[id(s)])


def report_document(
    sessions: Sequence[Session], reader: str, options: Options, blind: bool = False
) -> Document:
    if reader not in READERS:
        raise unknown_choice("reader", reader, READERS)
    if reader == "clinician":
        return clinician_document(oldest_first(sessions), blind)
    from workbench.reports.researcher import researcher_document

    return researcher_document(oldest_first(sessions), options)


@contextmanager
def _opened(paths: Sequence[Path], options: Options) -> Iterator[list[Session]]:
    with ExitStack() as stack:
        yield [stack.enter_context(each) for each in open_sessions(paths, options.events)]


def write_report(
    paths: Sequence[Path], out: Path, reader: str, blind: bool, codes: Mapping[str, str]
) -> Path:
    with _opened(paths, options := Options(events=codes)) as sessions:
        return save_report(report_document(sessions, reader, options, blind), out, overwrite=True)


def transfer_document(paths: Sequence[Path], how: str, options: Options) -> Document:
    """``how`` is 'phases' of one session, 'files' in order, or 'across' all pairs of them."""
    from workbench.analysis.transfer import Split, usual_decoders
    from workbench.reports import researcher

    with _opened(paths, options) as sessions:
        if how == "across":
            matrices = researcher.compare_sessions(sessions, options)
            found = researcher.across_findings(matrices, options.folds)
        else:
            split = (
                Split.of(sessions[0])
                if how == "phases"
                else Split.in_order(sessions, options.n_calibration)
            )
            decoders = options.decoders or usual_decoders(sessions, options.task)
            found = researcher.find_transfer(split, decoders, options)
        return researcher.document("Transfer analysis", sessions, found, options)


def paradigm_document(paths: Sequence[Path], options: Options) -> Document:
    from workbench.analysis.paradigm import own_document

    with _opened(paths, options) as sessions:
        return own_document(sessions, options)
