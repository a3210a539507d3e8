import pytest

from qqalang.support import limits


@pytest.fixture
def lower(monkeypatch):
    """Brings a limit within reach of a quick test, and gives its help."""

    def lower(name, most):
        monkeypatch.setattr(limits, name, getattr(limits, name)._replace(most=most))
        return getattr(limits, name).help

    return lower
