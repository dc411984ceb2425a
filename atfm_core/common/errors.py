"""Errors that a user can act on. Anything else that is raised is a bug."""

from collections.abc import Iterable
from dataclasses import dataclass

from atfm_core.common.messages import Message, TableFile, joined

MOST_FAULTS_SHOWN = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, and where it is. Rows count from 1, as in a spreadsheet."""

    message: str
    file: str = ""
    row: int | None = None
    column: str = ""

    @property
    def in_full(self) -> Message:
        """Its place, and then its message."""
        file = self.file and TableFile(self.file)
        place = [
            part for part in (file, self.row and f"row {self.row}", self.column and f"column {self.column}") if part
        ]
        return joined([joined(place, ", "), self.message] if place else [self.message], ": ")

    def __str__(self) -> str:
        return str(self.in_full)


class InputError(ValueError):
    """Something that the user gave is wrong: a file, a setting or an argument.

    Attributes:
        faults: Everything that was found wrong. Each has a `message`, and the `file`, `row` and `column` that it
            concerns, where those are known.
    """

    def __init__(self, faults: str | Fault | Iterable[Fault]) -> None:
        if isinstance(faults, str):
            faults = Fault(faults)
        self.faults = (faults,) if isinstance(faults, Fault) else tuple(faults)
        super().__init__(self.faults)

    @property
    def in_full(self) -> Message:
        """Every fault, each on a line of its own."""
        if len(self.faults) == 1:
            return self.faults[0].in_full
        lines: list[str] = [fault.in_full for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"and {len(self.faults) - MOST_FAULTS_SHOWN:,} more")
        return joined([f"{len(self.faults):,} problems:", *lines], "\n  ")

    def __str__(self) -> str:
        return str(self.in_full)


class SolveError(RuntimeError):
    """The input is valid, but the work could not be finished: a solver's process died, say, or a cluster failed."""


def message_of(error: BaseException) -> str:
    """What `str(error)` says, with its terms if it has any."""
    if isinstance(error, InputError):
        return error.in_full
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], Message) else str(error)
