import pytest


@pytest.fixture
def without_parity_trees(in_process, monkeypatch):
    """So that an exact algorithm is made from the solver's solution, however simple it is."""
    monkeypatch.setattr(
        "qqalang.complexity.synthesis.matrices.realisation.parity_tree", lambda *_: None
    )
