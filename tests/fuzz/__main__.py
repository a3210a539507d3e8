"""`python -m tests.fuzz SECONDS [SEED]`: a long run. It prints a small input for each fault."""

import argparse
import os
import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import chdir

from tests.fuzz import branching, certificates, matrices, programs
from tests.fuzz.trial import HANG, fault_in, minimised

# Each has `random_case(chance)`, and `examine(case, tally)`, which raises at a fault.
TARGETS = {
    "programs": programs,
    "branching": branching,
    "matrices": matrices,
    "certificates": certificates,
}
# For one input, which is evaluated up to three times.
_SECONDS_FOR_A_HANG = 20
_SECONDS_TO_MINIMISE = 3


def _report(target, fault, case):
    give_up = time.monotonic() + _SECONDS_TO_MINIMISE

    def still_fails(text):
        smaller = case._replace(content=text.encode(errors="surrogateescape"))
        return time.monotonic() < give_up and fault_in(target, smaller, Counter(), 1) == fault

    text = case.content.decode(errors="surrogateescape")
    # A result that is expected of the whole input says nothing about a part of it.
    if fault != HANG and getattr(case, "expected", None) is None:
        text = minimised(text, still_fails)
    print(f"--- {fault}, in {case._replace(content='…')}"[:300])
    print(ascii(text) if "\0" in text else text.encode(errors="backslashreplace").decode())


def _fuzz(name, chance, seconds):
    target, tally, faults = TARGETS[name], Counter(), Counter()
    begun, used = time.monotonic(), sum(os.times()[:4])
    while time.monotonic() < begun + seconds:
        case = target.random_case(chance)
        tally["inputs"] += 1
        if fault := fault_in(target, case, tally, _SECONDS_FOR_A_HANG):
            faults[fault] += 1
            # Two faults can look alike, so a few of each are shown.
            if faults[fault] <= 3:
                _report(target, fault, case)
    print(f"=== {name}: {time.monotonic() - begun:.0f} s, {sum(os.times()[:4]) - used:.0f} CPU s")
    for what, count in [*sorted(tally.items()), ("faults", faults.total()), *faults.items()]:
        print(f"{count:>8,}  {what}")
    return faults.total()


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("seconds", type=float, help="shared equally among the targets")
    parser.add_argument("seed", type=int, nargs="?", default=random.randrange(10**6))
    parser.add_argument("--only", nargs="+", choices=TARGETS, default=TARGETS)
    options = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    print(f"seed {options.seed}")
    seconds = options.seconds / len(options.only)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return sum(_fuzz(name, random.Random(options.seed), seconds) for name in options.only) > 0


sys.exit(main())
