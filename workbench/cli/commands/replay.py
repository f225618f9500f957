"""Put a recording on LSL, with its events."""

import argparse
from pathlib import Path

from workbench.cli import options
from workbench.cli.output import Output, say
from workbench.sources.replay import replay


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--name", default="Replay", metavar="STREAM")
    parser.add_argument("--speed", type=options.positive, default=1.0, metavar="X")
    options.add_reading(parser)


def run(args: argparse.Namespace) -> Output:
    [session] = options.read_files(args, [args.file])
    waiting = f"Waiting for a listener on lsl:{args.name}. The events are on {args.name}-markers."
    sent = replay(session, args.name, args.speed, on_open=lambda: say(waiting))
    return Output({"name": args.name, "n_samples": sent}, f"Sent {sent} samples.", session.notes)
