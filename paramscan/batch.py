"""Many analyses into one collection. A bad or slow one costs no other."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from hashlib import sha256
from itertools import count, product
from math import prod
from pathlib import Path

from . import limits
from .collection import Collection
from .errors import InputError
from .reading.batch_files import Row
from .result import Result
from .running.runner import INTERRUPTED
from .values import frozen


@frozen
class Item:
    """`identity` tells the item's saved work from that of any other."""

    name: str
    identity: str
    run: Callable[[Path | None], Result]


def run_items(items: Sequence[Item], out: Path | None, keep: Callable[[Result, Path], None]) -> Collection:
    results: dict[str, Result | str] = {}
    stopped = False
    for item in items:
        name = next(
            n for j in count(1) if (n := item.name if j == 1 else f"{item.name} ({j})") not in results
        )
        try:
            if stopped:
                raise KeyboardInterrupt
            folder = None if out is None else out / "rows" / _folder_name(name, item.identity)
            results[name] = result = item.run(folder)
            if folder is not None:
                keep(result, folder)
            stopped = any(entry.endswith(INTERRUPTED) for entry in result.unfinished)
        except InputError as error:
            results[name] = str(error).partition("\n")[0]
        except KeyboardInterrupt:
            results[name], stopped = INTERRUPTED, True
    return Collection(results)


def _folder_name(name: str, identity: str) -> str:
    """Letters, digits and dashes only, so that no name leads anywhere else."""
    slug = re.sub(r"[^a-z0-9]+", "-", name.lower()).strip("-")[:40] or "row"
    return f"{slug}-{sha256(repr((name, identity)).encode()).hexdigest()[:8]}"


def row_degree(row: Row, default: int | None) -> int | None:
    if not row.degree:
        return default
    # A spreadsheet may have saved 2 as 2.0, 2,00 or 2E+00.
    match = re.fullmatch(r"'?\+?([0-9]{1,9}(?:[.,][0-9]{0,20})?(?:[eE][-+]?[0-9]{1,3})?)", row.degree)
    number = Fraction(match[1].replace(",", ".")) if match else None
    if number is None or number.denominator != 1:
        raise InputError(f"the degree must be a whole number from 0 up, not {row.degree!r}")
    return int(number)


def read_settings(texts: Sequence[str]) -> dict[str, list[str]]:
    """The values of each --set. A range a..b gives every whole number from a to b."""
    settings: dict[str, list[str]] = {}
    for text in (part for whole in texts for part in re.split(r"[,;](?=[^,;=]*=)", whole)):
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals and value):
            raise InputError(f"--set takes NAME=VALUE or NAME=FIRST..LAST, not {text!r}")
        if name in settings:
            raise InputError(f"--set gives {name} twice")
        settings[name] = [value]
        if ".." in value:
            ends = re.fullmatch(r"([-+]?[0-9]{1,9}) ?\.\. ?([-+]?[0-9]{1,9})", value)
            if ends is None or int(ends[1]) > int(ends[2]):
                raise InputError(
                    f"a range runs upwards between whole numbers, as in {name}=2..7, not {value!r}"
                )
            limits.check("the length of the sweep", int(ends[2]) - int(ends[1]) + 1, limits.SWEEP)
            settings[name] = [str(number) for number in range(int(ends[1]), int(ends[2]) + 1)]
    limits.check("the length of the sweep", prod(map(len, settings.values())), limits.SWEEP)
    return settings


def sweep(settings: Mapping[str, Sequence[str]]) -> Iterator[tuple[str, dict[str, str]]]:
    """Each combination of values, with a name that holds those that vary."""
    for choice in product(*settings.values()):
        values = dict(zip(settings, choice))
        yield ", ".join(f"{n}={v}" for n, v in values.items() if len(settings[n]) > 1), values
