"""Times checks of algorithms whose inputs are far too many to list, as whole commands."""

import json
import math

from benchmarks.timing import machine, qqa_on, row, table

# Each is exact, on this many promised inputs.
MEMBERS = {
    "Parity(100)": 2**100,
    "Parity(1000)": 2**1000,
    "Parity(10000)": 2**10000,
    "PairEquality(200)": 2**200,
    "DeutschJozsa(1000)": math.comb(1000, 500) + 2,
    "BernsteinVazirani(10)": 2**10,
}
_MOST_COUNTED = 2**4096  # JSON leaves out a larger count.


def main() -> None:
    print(machine())
    table("By structure", "Work", "Method", "`qqa check`, s", "With properties, s", "Peak MB")
    for member, inputs in MEMBERS.items():
        text = f"import std\nlet A = {member}\nassert exact(A)\n"
        checked, summed_up = qqa_on(text, "check"), qqa_on(text, "run", "--json")
        (found,) = json.loads(summed_up.output)["algorithms"]
        assert (found["exact"], found["skipped"]) == (True, None)
        assert found["inputs"] == (inputs if inputs < _MOST_COUNTED else None)
        times = (f"{each.seconds:.2f}" for each in (checked, summed_up))
        row(f"`{member}`", f"`{found['method']}`", *times, f"{summed_up.megabytes:.0f}")


if __name__ == "__main__":
    main()
