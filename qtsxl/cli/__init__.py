"""The command line: finds the command's file, runs it, and turns every failure into one sentence."""

import argparse
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

from qtsxl import __version__
from qtsxl.cli.options import Parser, UsageError
from qtsxl.cli.output import prepare_streams, warn
from qtsxl.core.errors import QueueError, suggest

# A shell reports a process that a signal stopped as 128 plus the signal's number.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command line, and return its exit status."""
    prepare_streams()
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
        return status
    except QueueError as error:
        warn(str(error))
        return 2 if isinstance(error, UsageError) else 1
    except KeyboardInterrupt:
        warn("Stopped.")
        return _INTERRUPTED
    except BrokenPipeError:
        _abandon_output()
        return _PIPE_CLOSED
    except MemoryError:
        warn("There is not enough memory for this: try a smaller problem.")
    except OSError as error:
        warn(f"{error.filename or 'The command failed'}: {error.strerror or error}.")
        _abandon_output()
    except Exception as error:
        if os.environ.get("QTSXL_DEBUG"):
            raise
        warn(f"qtsxl itself failed ({error!r}): please report it, with QTSXL_DEBUG=1 set to show where.")
    return 1


def command_files() -> dict[str, str]:
    """Each command's name, with the name of its module."""
    stems = sorted(path.stem for path in Path(__file__).with_name("commands").glob("[!_]*.py"))
    return {stem.rstrip("_"): stem for stem in stems}


def command_parser(name: str) -> Parser:
    """The parser of one command's arguments."""
    command = _load(name)
    parser = Parser(prog=f"qtsxl {name}", description=command.__doc__)
    command.add_arguments(parser)
    return parser


def overview() -> str:
    """What `qtsxl` alone prints."""
    lines = [f"  {name:<10} {(_load(name).__doc__ or name).splitlines()[0]}" for name in command_files()]
    return "\n".join(
        [
            "usage: qtsxl COMMAND ...\n\nQueueing theory in spreadsheets and on the command line.\n",
            *lines,
            "\nStart with: qtsxl run MMC lam=6 mu=3 c=3",
            "`qtsxl COMMAND --help` explains a command, and `qtsxl --version` prints the version.",
        ]
    )


def _load(name: str) -> ModuleType:
    files = command_files()
    if name not in files:
        ending = suggest(name, [*files, "--help", "--version"])
        way_out = ": `qtsxl --help` lists the commands." if ending == "." else ending
        raise UsageError(f"There is no command {name}{way_out}")
    return import_module(f"qtsxl.cli.commands.{files[name]}")


def _dispatch(words: list[str]) -> int:
    name, *rest = words or ["--help"]
    if name in ("-h", "--help", "--version"):
        print(f"qtsxl {__version__}" if name == "--version" else overview())
        return 0
    try:
        args: argparse.Namespace = command_parser(name).read(rest)
    except SystemExit:  # argparse has printed the help that was asked for
        return 0
    return _load(name).run(args) or 0


def _abandon_output() -> None:
    """Drop output that cannot be delivered, or Python would complain of it while exiting."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
