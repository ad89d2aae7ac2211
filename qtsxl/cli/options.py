"""The argument parser, and the flags that mean the same in every command."""

import argparse
from collections.abc import Iterator
from typing import Any, NoReturn

from qtsxl.core.errors import QueueError, suggest


class UsageError(QueueError):
    """The command line itself is wrong."""


class Parser(argparse.ArgumentParser):
    """An argparse parser whose complaints are one sentence, with the nearest right word."""

    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later flag shares its start.
        settings.setdefault("formatter_class", argparse.RawDescriptionHelpFormatter)
        super().__init__(**settings, allow_abbrev=False)

    def read(self, words: list[str]) -> argparse.Namespace:
        """Parse, with flags allowed between the other arguments."""
        parse = self.parse_known_args if self._subparsers else self.parse_known_intermixed_args
        args, extra = parse(words)
        if extra and extra[0].startswith("-"):
            flag = extra[0].partition("=")[0]
            raise UsageError(f"{self.prog} has no option {flag}{suggest(flag, _flags(self))}")
        if extra:
            self.error(f"{extra[0]} is one argument too many")
        return args

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message[:1].upper()}{message[1:]}: see `{self.prog} --help`.")

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None and value not in action.choices:
            choices = [str(choice) for choice in action.choices]
            where = " ".join([self.prog, *action.option_strings[-1:]])
            raise UsageError(f"{where} takes {' or '.join(choices)}, not {value}{suggest(str(value), choices)}")


def _flags(parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        yield from action.option_strings
        if isinstance(action, argparse._SubParsersAction):
            for subparser in action.choices.values():
                yield from _flags(subparser)


def add_force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace files that already exist")


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, for programs")


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--jobs", type=_count, default=1, metavar="N", help="use N processes (default: 1)")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"it must be a whole number from 1 up, not {text}")
    return int(text)
