"""Store other tools' files as one session."""

import argparse
from dataclasses import replace
from pathlib import Path

from workbench.cli import options
from workbench.cli.commands.info import description
from workbench.cli.output import Output
from workbench.core.paths import check_output, refuse_as_output
from workbench.formats.reading import join_files
from workbench.store.session import read_session
from workbench.store.writer import write_session


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    options.add_output(parser, "the session to write")
    options.add_reading(parser)
    parser.add_argument("--participant", default="", metavar="CODE", help="a code, not a name")


def run(args: argparse.Namespace) -> Output:
    refuse_as_output(args.files, args.out)
    check_output(args.out, args.overwrite)
    joined = join_files(options.read_files(args, args.files))
    joined = replace(joined, windows_s={**joined.windows_s, **options.windows_of(args)})
    write_session(
        args.out, joined, replace(joined.info, participant=args.participant), args.overwrite
    )
    with read_session(args.out) as session:
        return description(session)
