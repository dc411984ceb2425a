"""Errors that a user can act on. Anything else that is raised is a bug."""

from collections.abc import Iterable
from dataclasses import dataclass

MOST_FAULTS_SHOWN = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input, and where it is. Rows count from 1, as in a spreadsheet."""

    message: str
    file: str = ""
    row: int | None = None
    column: str = ""

    def __str__(self) -> str:
        place = [self.file, self.row and f"row {self.row}", self.column and f"column {self.column}"]
        where = ", ".join(part for part in place if part)
        return f"{where}: {self.message}" if where else self.message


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

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return str(self.faults[0])
        lines = [f"  {fault}" for fault in self.faults[:MOST_FAULTS_SHOWN]]
        if len(self.faults) > MOST_FAULTS_SHOWN:
            lines.append(f"  and {len(self.faults) - MOST_FAULTS_SHOWN:,} more")
        return "\n".join([f"{len(self.faults):,} problems:", *lines])


class SolveError(RuntimeError):
    """The input is valid, but the work could not be finished: a solver's process died, say, or a cluster failed."""
