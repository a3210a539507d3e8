"""What the targets share: damaging an input, trying one, and making a failing one small."""

import re
import signal
import traceback
from contextlib import contextmanager
from pathlib import Path

TOKEN = re.compile(r'\w+|"[^"\n]*"|\s+|.', re.DOTALL)
HANG = "no answer in time"


class Hang(BaseException):
    """Not an `Exception`, which the code under test would catch."""


def fault_in(target, case, tally, seconds):
    """A line that is the same for faults of one kind, or `None`."""
    try:
        with _deadline(seconds):
            target.examine(case, tally)
    except Hang:
        return HANG
    except AssertionError as fault:
        return str(fault).partition("\n")[0][:90]
    except Exception as fault:
        place = traceback.extract_tb(fault.__traceback__)[-1]
        return f"{type(fault).__name__} in {Path(place.filename).name}, {place.name}"
    return None


@contextmanager
def _deadline(seconds):
    def ring(*_):
        raise Hang

    # Processor time, so that a busy machine is not taken for a hang.
    signal.signal(signal.SIGPROF, ring)
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def mutated(data, chance):
    """With a few bytes put in, changed or left out."""
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(data) + 1)
        piece = chance.choice(
            [
                b"",
                chance.randbytes(1),
                data[chance.randrange(len(data) + 1) :][:12],
                bytes([chance.choice(b"[]{}(),;\t\n\r \"'#.eEiIj+-*/^`\\019")]),
                chance.choice(["9" * 400, "e999", "٣", "²", "\x1c", "\u2028"]).encode(),
            ]
        )
        data[start : start + chance.choice([0, 0, 1, 1, 3, 50])] = piece
    return bytes(data)


def minimised(text, still_fails):
    """Leaves out runs of lines, and then of tokens, for as long as the fault stays."""
    for split in (lambda text: text.splitlines(keepends=True), TOKEN.findall):
        pieces = split(text)
        for size in (16, 8, 4, 3, 2, 1):
            for start in reversed(range(0, len(pieces), max(size // 2, 1))):
                shorter = pieces[:start] + pieces[start + size :]
                if len(shorter) < len(pieces) and still_fails("".join(shorter)):
                    pieces = shorter
        text = "".join(pieces)
    return text
