"""Forecast cursor control for each way of deciding, from a calibration or from recordings.

--window applies to the imagery files, whose trials are cut into steps.
"""

import argparse
from pathlib import Path

from workbench.cli import findings, options
from workbench.cli.output import Output
from workbench.core.errors import WorkbenchError, listed
from workbench.paradigms.registry import load_protocol


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("session", type=Path, nargs="?", metavar="SESSION")
    for task in ("imagery", "error"):
        parser.add_argument(
            f"--{task}", type=Path, nargs="+", action="extend", default=[], metavar="FILE"
        )
    parser.add_argument("--imagery-decoder", metavar="NAME", help="not the protocol's")
    parser.add_argument("--error-decoder", nargs="+", default=[], metavar="NAME")
    parser.add_argument("--protocol", help="the game for --imagery and --error: adaptive-cursor")
    options.add_reading(parser)
    parser.add_argument("--seed", type=options.whole, default=0, help="of the folds and the games")
    findings.add_arguments(parser)


def run(args: argparse.Namespace) -> Output:
    from workbench.analysis.forecast import recorded
    from workbench.analysis.forecast.document import assumptions, forecast_document

    if bool(args.session) == bool(args.imagery or args.error):
        raise WorkbenchError("Give either a SESSION, or files with --imagery and --error.")
    if args.session and (args.protocol or args.window):
        raise WorkbenchError("A session has its own game. Leave out --protocol and --window.")
    findings.check_outputs(args)
    paths = [args.session] if args.session else [*args.imagery, *args.error]
    sessions, decoders = options.read_files(args, paths), (args.imagery_decoder, args.error_decoder)
    if args.session:
        protocol = recorded.cursor_protocol(sessions[0].protocol, sessions[0].name, *decoders)
        forecast = recorded.from_calibration(sessions, protocol, args.seed)
    else:
        name, n_imagery = args.protocol or "adaptive-cursor", len(args.imagery)
        protocol = recorded.cursor_protocol(load_protocol(name), name, *decoders)
        forecast = recorded.from_recordings(
            sessions[:n_imagery], sessions[n_imagery:], protocol, args.window, args.seed
        )
    document = forecast_document(forecast, listed(path.name for path in paths))
    return findings.output(document, args, **forecast.summary(), assumes=assumptions(forecast))
