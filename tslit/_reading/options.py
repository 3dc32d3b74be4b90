"""What the reader was told, and what it has to say in return."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

LARGEST_FILE = 256 * 2**20  # bytes, and for a workbook also once unpacked


class Row(NamedTuple):
    line: int
    cells: list[str]


@dataclass
class Options:
    """The arguments of `read_series`. `remarks` collects its warnings."""

    column: str | int | None = None
    time: Any = None
    sheet: str | int | None = None
    decimal: str | None = None
    dayfirst: bool | None = None
    date_format: str | None = None
    missing: tuple[str, ...] = ()
    duplicates: str | None = None
    skip: int = 0
    encoding: str | None = None
    remarks: list[str] = field(default_factory=list)


def quoted(text: str) -> str:
    """A cell as a message shows it: on one line, and not too long."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def folded(name: str) -> str:
    """A name without its letter case and padding."""
    return " ".join(name.casefold().split())
