"""List the protocols, or check and print one."""

import argparse

from workbench.cli.output import Output, table
from workbench.paradigms.registry import all_protocols, dump_protocol, load_protocol


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("protocol", nargs="?", help="check this one, and print it in full as TOML")


def run(args: argparse.Namespace) -> Output:
    if args.protocol:
        protocol = load_protocol(args.protocol)
        return Output({"protocols": [protocol.model_dump()]}, dump_protocol(protocol))
    protocols, problems = all_protocols()
    rows = [(name, round(p.duration_s() / 60), p.summary) for name, p in protocols.items()]
    columns = ("name", "minutes", "summary")
    listing = [dict(zip(columns, row, strict=True)) for row in rows]
    return Output({"protocols": listing}, table(columns, rows), problems)
