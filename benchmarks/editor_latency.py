"""Times an edit to its diagnostics through the real language server, on the paper's programs.

Run it from the top of the repository: `python -m benchmarks.editor_latency [EDITS]`.

Each edit adds a last line with a mistake of its own, and the clock stops when that one is
published. A false assertion is found only once all of the program before it has its results. In the
last column, each edit also moves every statement, by a longer comment at the top.
"""

import os
import statistics
import sys
import time
from itertools import count

from benchmarks.timing import machine, row, table
from tests.lsp.client import Editor
from tests.support import PROGRAMS

EDITS = {
    "Unknown name": "{text}print missing{serial}\n",
    "False assertion": "{text}assert 0 == {serial}\n",
    "And a line at the top": "#{padding}\n{text}assert 0 == {serial}\n",
}
_serial_numbers = count(100_000)


def milliseconds(editor: Editor, name: str, text: str, edit: str) -> float:
    serial = str(next(_serial_numbers))
    started = time.perf_counter()
    editor.write(edit.format(text=text, serial=serial, padding="-" * (int(serial) % 50)), name)
    editor.until(lambda found: any(serial in each["message"] for each in found), name)
    elapsed = time.perf_counter() - started
    editor.hints(name=name)  # The next edit finds the server at rest.
    return 1000 * elapsed


def main(edits: int = 20) -> None:
    editor = Editor(PROGRAMS / "paper")
    table(f"Median (slowest) of {edits} edits, in ms", "Program", *EDITS)
    for path in sorted(editor.root.glob("*.qqa")):
        text, cells = path.read_text(encoding="utf-8"), []
        assert editor.diagnostics(text, path.name) == []
        for edit in EDITS.values():
            times = [milliseconds(editor, path.name, text, edit) for _ in range(edits)]
            cells.append(f"{statistics.median(times):.0f} ({max(times):.0f})")
        row(f"`{path.name}`", *cells)
        editor.close(path.name)
    editor.quit()
    print(f"\n{machine()}, with a load average of {os.getloadavg()[0]:.1f}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
