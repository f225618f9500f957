"""Store other tools' files as one session."""

import argparse
from pathlib import Path

from workbench.cli import options
from workbench.cli.commands.info import description
from workbench.cli.output import Output
from workbench.formats.importing import import_files
from workbench.store.session import read_session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    options.add_output(parser, "the session to write")
    options.add_reading(parser)
    parser.add_argument("--participant", default="", metavar="CODE", help="a code, not a name")


def run(args: argparse.Namespace) -> Output:
    corrections = options.corrections_of(args)
    import_files(
        args.files,
        args.out,
        args.events,
        corrections,
        args.window,
        args.participant,
        args.overwrite,
    )
    with read_session(args.out) as session:
        return description(session)
