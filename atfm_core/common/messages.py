"""What atfm tells its users, as data that each front end words for itself.

A message is text with a kind and fields. Code that must recognise one asks for its class or its fields, and never
reads its sentence. Whatever the front ends name differently, such as a setting, goes in as a `Term`.

>>> message = Message("Raise {setting} to {minutes:,}.", setting=SettingName("slot_minutes"), minutes=15)
>>> print(message)
Raise slot_minutes to 15.
>>> message.worded(lambda term: "“Slot (min)”")
'Raise “Slot (min)” to 15.'
>>> message.fields["minutes"]
15
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from string import Formatter
from typing import Any, Self


class Term:
    """Something that the front ends name differently. `str` gives its name in commands, files and Python."""


@dataclass(frozen=True)
class SettingName(Term):
    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class SettingChoice(Term):
    """One of a setting's choices, such as `slot`."""

    value: str

    def __str__(self) -> str:
        return repr(self.value)


@dataclass(frozen=True)
class MethodName(Term):
    name: str

    def __str__(self) -> str:
        return repr(self.name)


@dataclass(frozen=True)
class TableFile(Term):
    """One of a scenario's tables, by the file that it was read from."""

    file: str

    def __str__(self) -> str:
        return self.file


@dataclass(frozen=True)
class Moment(Term):
    """A time in UTC, written as `2026-01-05 04:00`. The dashboard shows it in the visitor's zone."""

    time: str
    says_utc: bool = True

    @classmethod
    def of(cls, time: Any, *, says_utc: bool = True) -> Self:
        """From a datetime of Python's, pandas' or NumPy's."""
        return cls(str(time)[:16].replace("T", " "), says_utc)

    def __str__(self) -> str:
        return f"{self.time} UTC" if self.says_utc else self.time


@dataclass(frozen=True)
class Advice(Term):
    """How to do a thing, where that differs: a flag for a command, and a control or nothing on screen."""

    in_a_command: str
    on_screen: str = ""

    def __str__(self) -> str:
        return self.in_a_command


Part = str | Term


class Message(str):
    """As a `str`, it is worded for commands and Python. A kind of message is a subclass.

    Put it into another as a field, or with `joined`: an f-string would keep its text alone.

    Attributes:
        fields: What was filled into its template, by name. Fields that the template does not use are kept too.
        parts: Its plain text and its terms, in order.
    """

    fields: Mapping[str, Any]
    parts: tuple[Part, ...]

    def __new__(cls, template: str, /, **fields: Any) -> Self:
        """`template` is as for `str.format`. It must be our own text: a user's goes in as a field."""
        parts: list[Part] = []
        for text, name, form, _ in Formatter().parse(template):
            parts.append(text)
            if name is not None:
                value = fields[name]
                parts += _parts_of(value) if isinstance(value, Term | Message) else [format(value, form or "")]
        return cls.of_parts(parts, fields)

    @classmethod
    def of_parts(cls, parts: Iterable[Part], fields: Mapping[str, Any]) -> Self:
        parts = tuple(_with_text_merged(parts))
        message = str.__new__(cls, "".join(map(str, parts)))
        message.parts, message.fields = parts, fields
        return message

    @property
    def kind(self) -> str:
        return type(self).__name__

    def worded(self, name_of: Callable[[Term], str]) -> str:
        return "".join(part if isinstance(part, str) else name_of(part) for part in self.parts)

    def as_a_clause(self) -> "Message":
        """Without its full stop, to stand inside another sentence."""
        *parts, last = self.parts or ("",)
        return Message.of_parts([*parts, last.removesuffix(".") if isinstance(last, str) else last], self.fields)

    def __reduce__(self) -> tuple[Any, ...]:
        return self.of_parts, (self.parts, self.fields)


def _parts_of(value: Part) -> tuple[Part, ...]:
    return value.parts if isinstance(value, Message) else (value,)


def _with_text_merged(parts: Iterable[Part]) -> Iterator[Part]:
    text = ""
    for part in parts:
        if isinstance(part, str):
            text += part
        else:
            yield from (text, part) if text else (part,)
            text = ""
    if text:
        yield text


def joined(pieces: Iterable[Part], separator: str = " ", most: int | None = None) -> Message:
    """As `separator.join`, but the terms of each piece stay terms. Pieces past the `most` are only counted."""
    pieces = list(pieces)
    parts = [part for piece in pieces[:most] for part in (separator, *_parts_of(piece))][1:]
    if most is not None and len(pieces) > most:
        parts.append(f" and {len(pieces) - most:,} more")
    return Message.of_parts(parts, {})


def naming_settings(template: str, /, **fields: Any) -> Message:
    """A message in which each `{name}` that is not one of `fields` is the setting of that name."""
    names = {name for _, name, _, _ in Formatter().parse(template) if name} - fields.keys()
    return Message(template, **fields, **{name: SettingName(name) for name in names})
