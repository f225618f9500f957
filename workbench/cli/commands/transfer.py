"""Test whether decoders still work after calibration."""

import argparse
from pathlib import Path

from workbench.analysis.transfer import BARS, Split, analyse_transfer, session_decoders
from workbench.cli import options
from workbench.cli.output import Output, table
from workbench.core.errors import WorkbenchError
from workbench.reports.sentences import OPTIMISTIC, SIMULATED, transfer_sentence


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, nargs="?", metavar="SESSION")
    for name in ("--calibration", "--online"):
        parser.add_argument(name, type=Path, nargs="+", action="extend", default=[], metavar="FILE")
    options.add_decoders(parser, required=False)
    options.add_decoding(parser)
    parser.add_argument("--only", choices=["transfer"], help="skip the cross-validations")


def run(args: argparse.Namespace) -> Output:
    if bool(args.session) == bool(args.calibration) or bool(args.calibration) != bool(args.online):
        raise WorkbenchError("Give either one SESSION, or both --calibration and --online files.")
    paths = [args.session] if args.session else [*args.calibration, *args.online]
    sessions, n_earlier = options.read_files(args, paths), len(args.calibration)
    split = (
        Split(sessions[:n_earlier], sessions[n_earlier:]) if n_earlier else Split.of(sessions[0])
    )
    decoders = args.decoder or list(session_decoders(sessions[0]))
    if not decoders:
        raise WorkbenchError("Name decoders with --decoder; `bci-workbench decoders` lists them.")
    results = analyse_transfer(
        split, decoders, args.task, args.window, args.folds, bool(args.only), args.seed
    )
    summaries = [result.summary() for result in results]
    simulated = any(session.simulated for session in sessions)
    notes = [note for session in sessions for note in session.notes]
    notes += [note for result in results for note in result.notes]
    if {path.resolve() for path in args.calibration} & {path.resolve() for path in args.online}:
        notes.append("A file is in both sets, so the transfer test saw its own training data.")
    columns = ("decoder", *BARS, "auc", "chance", "n")
    rows = [[summary[name] for name in columns] for summary in summaries]
    return Output(
        {"results": summaries, "folds": args.folds, "simulated": simulated},
        f"{transfer_sentence(results)}\n\n{table(columns, rows)}",
        [*notes, *[OPTIMISTIC] * (args.folds == "step"), *[SIMULATED] * simulated],
    )
