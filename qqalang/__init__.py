"""Write, check and compose quantum query algorithms. These names are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from qqalang.api.algorithms import *
    from qqalang.api.building import *
    from qqalang.api.complexity import *
    from qqalang.api.exchange import *
    from qqalang.api.programs import *

__version__ = "0.2.0"

__all__ = [
    "Algorithm",
    "Argument",
    "Block",
    "Branch",
    "Diagnostic",
    "Function",
    "Measure",
    "Program",
    "ProgramError",
    "Proof",
    "QqaError",
    "Query",
    "Relation",
    "Return",
    "Routine",
    "Run",
    "Start",
    "Synthesis",
    "Unitary",
    "Verdict",
    "adversary",
    "and_",
    "approximate_degree",
    "balance",
    "best_success",
    "block_diagonal",
    "block_sensitivity",
    "bounded_queries",
    "certificate",
    "check_certificate",
    "clean",
    "compose",
    "constant",
    "degree",
    "deterministic",
    "distinct",
    "draw",
    "exact_queries",
    "fewest_queries",
    "flip_sign",
    "function",
    "function_of",
    "invert",
    "load",
    "load_npz",
    "loads",
    "majority3",
    "majority4",
    "optimal",
    "or_",
    "oracle",
    "permute_outputs",
    "permute_variables",
    "probabilities",
    "probability",
    "properties",
    "prove",
    "reading",
    "rename",
    "routine",
    "save_npz",
    "sensitivity",
    "settings",
    "state",
    "synthesize",
    "threshold",
    "to_certificate",
    "to_program",
    "to_qasm3",
    "to_qiskit",
    "unitary_from_rules",
    "variants",
    "verify",
]


# Each is imported when one of its names is first used, so a command pays only for what it needs.
_API = ("algorithms", "building", "programs", "complexity", "exchange")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module in _API if name in __all__ else ():
            if hasattr(found := import_module(f"qqalang.api.{module}"), name):
                return globals().setdefault(name, getattr(found, name))
        raise AttributeError(f"module 'qqalang' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


def load_ipython_extension(ipython: object) -> None:
    """Called by `%load_ext qqalang`."""
    import qqalang.api.algorithms  # noqa: F401 (it gives algorithms their display)
    from qqalang.notebook import register_magic

    register_magic(ipython)
