"""Print the reference page, docs/reference.md: generate_reference.py FILE.proto..."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from protoschema import Enum, Field, File, Message, SchemaError, read_all, snake

# Each message is described in the first part that reaches it.
PARTS = [
    ("Daemon settings", "`nodebd.conf`", ["DaemonConfig"]),
    ("Cells", "A file in `cells.d/`", ["CellConfig"]),
    ("Requests", "What an RNC or `nodebctl send` asks for", ["Request"]),
    ("Answers and indications", "What comes back", ["Response", "Indication"]),
    ("Status and counters", "`nodebctl status --json`", ["DaemonStatus"]),
    ("Control socket", "The messages around those", ["ControlRequest", "ControlReply"]),
    ("L1 socket", "What layer 1 sends and gets", ["L1Request", "L1Reply"]),
    ("Scenarios", "A file for `nodeb-sim run`", ["Scenario"]),
    ("NBAP stub settings", "`nbap.conf`", ["NbapConfig"]),
]
INTRODUCTION = """\
# Reference

Every key of every file and message. [Configuration](configuration.md) explains the syntax, and the
[glossary](glossary.md) the terms. `make reference` writes this page from `proto/nodeb/`, so make changes there.

Keys with a decimal step, or marked as numbers, take fractions; other ranges are of whole numbers. A row that reads
"the keys of" is a nested message on the wire, and in text its keys stand directly in the group.
"""
WHOLE_TYPES = {"bool": "`true`, `false`", "uint32": "32-bit count", "sint32": "32-bit integer",
               "uint64": "64-bit count", "fixed64": "64-bit count", "double": "number"}


def link(name: str) -> str:
    return f"[{name}](#{name.lower().replace(' ', '-')})"


def row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|").replace("<", "&lt;") for cell in cells) + " |"


def filled(text: str, what: str) -> str:
    if not text:
        raise SchemaError(f"{what} needs a comment above it, to describe it in the reference")
    return text


def spans(text: str) -> str:
    return ", ".join(part.strip().replace("..", " to ") for part in text.split(","))


def word(enum: str, value: str) -> str:
    return value[len(snake(enum)) + 1:].lower()


class Page:
    def __init__(self, files: list[File]) -> None:
        self.messages = {message.name: message for file in files for message in file.messages}
        self.enums = {enum.name: enum for file in files for enum in file.enums}
        self.uses = Counter(item.type for m in self.messages.values() for item in m.fields)
        self.described: set[str] = set()
        self.enums_used: set[str] = set()

    def rows_of(self, message: Message) -> Iterator[Field]:
        """An inline group that stands nowhere else is listed with its parent."""
        for item in message.fields:
            inner = self.messages[item.type] if "inline" in item.notes else None
            if inner and (self.uses[item.type] == 1 or not inner.fields):
                yield from self.rows_of(inner)
            else:
                yield item

    def keys_of(self, message: Message) -> Iterator[str]:
        for item in message.fields:
            inline = "inline" in item.notes
            yield from self.keys_of(self.messages[item.type]) if inline else [item.name]

    def element(self, item: Field) -> str:
        notes = item.notes
        if item.type in self.enums:
            self.enums_used.add(item.type)
        if item.type in self.messages or item.type in self.enums:
            return link(item.type)
        if "records" in notes:
            return f"{spans(notes['count'])} records, `struct {notes['records']}`"
        if "length" in notes:
            return f"{'text of ' if item.type == 'string' else ''}up to {notes['length']} bytes"
        if "range" not in notes:
            return WHOLE_TYPES[item.type]
        if "step" in notes:
            return f"{spans(notes['range'])} in steps of {notes['step']}"
        return ("number, " if item.type == "double" else "") + spans(notes["range"])

    def default(self, item: Field) -> str:
        if item.default is None:
            return "required" if "required" in item.notes else "one of" if item.oneof else ""
        return f"`{word(item.type, item.default) if item.type in self.enums else item.default}`"

    def field_row(self, item: Field) -> str:
        kind = self.messages.get(item.type) or self.enums.get(item.type)
        meaning = filled(item.help or (kind.help if kind else ""), f"{item.place}: {item.name}")
        if "inline" in item.notes:
            return row("…", f"the keys of {link(item.type)}",
                       "unchanged" if "patch" in item.notes else "", meaning)
        values = self.element(item)
        if item.repeated:
            values = f"list of {spans(item.notes['count'])}, each {values}"
        return row(f"`{item.name}`", values, self.default(item), meaning)

    def message(self, name: str) -> Iterator[str]:
        if name in self.described or name not in self.messages:
            return
        self.described.add(name)
        message = self.messages[name]
        for key, count in Counter(self.keys_of(message)).items():
            if count > 1:
                raise SchemaError(f"{name} has the key {key} twice, through an inline group")
        items = list(self.rows_of(message))
        yield from [f"### {name}", "", filled(message.help, name), ""]
        if items:
            yield from ["| Key | Values | Default | Meaning |", "|---|---|---|---|"]
            yield from map(self.field_row, items)
            yield ""
        for item in items:
            yield from self.message(item.type)

    def enum(self, enum: Enum) -> Iterator[str]:
        yield from [f"### {enum.name}", "", filled(enum.help, enum.name), "",
                    "| Word | On the wire | Meaning |", "|---|---|---|"]
        yield from (row(f"`{word(enum.name, name)}`", str(number), filled(text, name))
                    for name, number, text in enum.values)
        yield ""

    def lines(self) -> Iterator[str]:
        yield from [INTRODUCTION, "| Part | Describes |", "|---|---|"]
        yield from (row(link(title), subject) for title, subject, _ in PARTS)
        yield from [row(link("Words"), "The values of enumerated keys"), ""]
        for title, _, roots in PARTS:
            yield from [f"## {title}", ""]
            for name in roots:
                yield from self.message(name)
        yield from ["## Words", ""]
        for name in sorted(self.enums_used):
            yield from self.enum(self.enums[name])


if __name__ == "__main__":
    try:
        text = "\n".join(Page(read_all([Path(name) for name in sys.argv[1:]])).lines())
    except SchemaError as error:
        sys.exit(str(error))
    sys.stdout.buffer.write(text.encode())
