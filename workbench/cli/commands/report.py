"""Write a report as HTML or PDF: in full for a researcher, or one plain page for a clinician."""

import argparse
from pathlib import Path

from workbench.cli import findings, options
from workbench.cli.output import Output
from workbench.reports.jobs import READERS, report_document


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    findings.add_arguments(parser, required=True)
    parser.add_argument("--for", dest="reader", choices=READERS, default=READERS[0])
    parser.add_argument("--blind", action="store_true", help="the clinician sees no conditions")
    options.add_decoders(parser, required=False)
    options.add_decoding(parser)


def run(args: argparse.Namespace) -> Output:
    findings.check_outputs(args)
    chosen = findings.options_of(args)
    reader = "clinician" if args.blind else args.reader
    document = report_document(options.read_files(args, args.files), reader, chosen, args.blind)
    full = findings.output(document, args)
    lines = [f"{each.title}: {each.sentence}" for each in document.sections if each.sentence]
    return Output(full.data, "\n".join([*lines, f"Wrote {args.out}."]), full.notes)
