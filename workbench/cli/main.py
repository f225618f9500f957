"""The ``bci-workbench`` command."""

import argparse
import multiprocessing
import pkgutil
import signal
import sys
from collections.abc import Sequence
from contextlib import redirect_stdout
from importlib import import_module

import workbench
from workbench.cli import commands
from workbench.cli.output import Output, emit
from workbench.core.errors import WorkbenchError, explain


def command_modules() -> dict[str, str]:
    names = (module.name for module in pkgutil.iter_modules(commands.__path__))
    return {name.rstrip("_").replace("_", "-"): f"{commands.__name__}.{name}" for name in names}


def build_parser(command: str | None = None) -> argparse.ArgumentParser:
    """The parser. Given a command that exists, it imports no other."""
    parser = argparse.ArgumentParser(
        prog="bci-workbench",
        description="EEG brain-computer interfaces. With no command, it opens the window.",
    )
    parser.add_argument("--version", action="version", version=workbench.__version__)
    parser.add_argument("--json", action="store_true", help=argparse.SUPPRESS)
    choices = parser.add_subparsers(dest="command", metavar="COMMAND")
    modules = command_modules()
    for name in [command] if command in modules else modules:
        module = import_module(modules[name])
        about = str(module.__doc__)
        sub = choices.add_parser(
            name, help=about.splitlines()[0], description=about, allow_abbrev=False
        )
        module.add_arguments(sub)
        sub.add_argument(
            "--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON object"
        )
        sub.set_defaults(run=module.run)
    return parser


def _join_negative_windows(words: list[str]) -> list[str]:
    """argparse would take the '-0.2,0.5' of '--window -0.2,0.5' for a flag."""
    if "--window" in words[:-1]:
        at = words.index("--window")
        return [*words[:at], f"--window={words[at + 1]}", *words[at + 2 :]]
    return words


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    words = _join_negative_windows(list(sys.argv[1:] if argv is None else argv))
    command = next((word for word in words if not word.startswith("-")), None)
    args = build_parser(command).parse_args(words) if words else argparse.Namespace(command=None)
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if args.command is None:
            from workbench.cli.window import open_window

            return open_window()
        with redirect_stdout(sys.stderr):  # whatever a library prints must not get into the JSON
            output: Output = args.run(args)
        emit(output, args.json)
    except (WorkbenchError, OSError) as error:
        print(f"bci-workbench: {explain(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("bci-workbench: Interrupted.", file=sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, before)
    return output.exit_code
