"""Write a session, with its events, for other tools."""

import argparse
from pathlib import Path

from workbench.cli import options
from workbench.cli.output import Output
from workbench.core.errors import listed
from workbench.formats.export.writing import SUFFIXES, export_session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, metavar="SESSION")
    parser.add_argument("--to", required=True, type=str.lower, choices=SUFFIXES)
    options.add_output(parser, "the file to write; for bids, the data set's folder")
    parser.add_argument("--participant", default="", metavar="CODE", help="if not the session's")
    parser.add_argument("--run", dest="run_number", type=options.whole, metavar="N", help="in BIDS")
    options.add_reading(parser)


def run(args: argparse.Namespace) -> Output:
    [session] = options.read_files(args, [args.session])
    with session:
        paths, notes = export_session(
            session, args.to, args.out, args.overwrite, args.participant, args.run_number
        )
    data = {"format": args.to, "files": [str(path) for path in paths]}
    return Output(data, f"Wrote {listed(paths)}.", [*session.notes, *notes])
