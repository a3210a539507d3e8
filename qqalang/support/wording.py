"""Small pieces of English that messages share."""

import math
import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any

_LONGEST_PLAIN_INPUT = 64
_REPEATS = re.compile(r"(.{1,8}?)\1{7,}")
_POWER = re.compile(r"(?:([01])|\(([01]{1,8})\))\^(\d{1,5})(?!\S)")


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """`1 query`, `2 queries`."""
    return f"{large(count)} {noun if count == 1 else plural or noun + 's'}"


def large(count: int) -> str:
    """A count with separators, or a power when the digits would not be read."""
    if abs(count) < 10**15:
        return f"{count:,}"
    if count > 0 and count.bit_count() == 1:
        return f"2^{count.bit_length() - 1}"
    return f"about {'-' * (count < 0)}10^{round(math.log10(abs(count)))}"


def roughly(count: float) -> str:
    """To two digits: `about 4,300`."""
    return "about " + large(round(float(f"{count:.2g}"))).removeprefix("about ")


def listed(words: Sequence[str], joiner: str = "and") -> str:
    """`a, b and c`."""
    *leading, last = words
    return f"{', '.join(leading)} {joiner} {last}" if leading else last


def shortened(text: str, width: int) -> str:
    return text if len(text) <= width else text[: width - 1].rstrip() + "…"


def columns(text: str) -> int:
    """How wide `text` is on a terminal."""
    if text.isascii():
        return len(text)
    return sum(
        (1 + (unicodedata.east_asian_width(each) in "WF"))
        for each in text
        if unicodedata.category(each) not in ("Mn", "Me", "Cf")
    )


def compact_input(bits: str) -> str:
    """A long input with its repeats as powers: `0^16 1 0^83 (01)^450`. No bit is left out."""

    def power(repeats: re.Match[str]) -> str:
        unit = repeats[1] if len(repeats[1]) == 1 else f"({repeats[1]})"
        return f" {unit}^{len(repeats[0]) // len(repeats[1])} "

    return (
        bits if len(bits) <= _LONGEST_PLAIN_INPUT else " ".join(_REPEATS.sub(power, bits).split())
    )


def expanded_input(text: str) -> str:
    """Undoes `compact_input`. Whatever else is in the text stays, for its reader to refuse."""
    return _POWER.sub(lambda power: (power[1] or power[2]) * int(power[3]), text).replace(" ", "")


def on_input(bits: str) -> str:
    return f"on input {compact_input(bits)}" if bits else "on the empty input"


def duration(seconds: float) -> str:
    """`about 3 minutes`."""
    if seconds > 1e100:
        return "more than 10^90 years"
    units = (("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60))
    for unit, length in units:
        if seconds >= 2 * length:
            return f"{roughly(seconds / length)} {unit}"
    return f"about {seconds:.2g} seconds" if seconds < 10 else f"about {seconds:.0f} seconds"


def printable(text: str) -> str:
    """Users' text with nothing left in it that could steer a terminal or fail to encode."""
    if text.isprintable():
        return text
    return "".join(
        "\ufffd" if unicodedata.category(each) in ("Cc", "Cs") and each not in "\n\t" else each
        for each in text
    )


def chain_of_calls(calls: Sequence[Any], describe: Callable[[Any], str] = str) -> list[str]:
    """A note that shows both ends of a chain, if there is a chain."""
    shown = calls if len(calls) <= 6 else [*calls[:3], *calls[-2:]]
    names = [f"`{describe(call)}`" for call in shown]
    if len(shown) < len(calls):
        names.insert(3, f"{large(len(calls) - len(shown))} more")
    return [f"the calls are {' → '.join(names)}"] if len(names) > 1 else []
