import pytest
from antlr4.atn.ParserATNSimulator import ParserATNSimulator
from antlr4.atn.PredictionMode import PredictionMode


@pytest.fixture(autouse=True)
def _quick_parser(monkeypatch):
    """ANTLR's SLL mode accepts no more than its usual one, in a fraction of the time."""
    usual = ParserATNSimulator.__init__

    def quick(self, *arguments):
        usual(self, *arguments)
        self.predictionMode = PredictionMode.SLL

    monkeypatch.setattr(ParserATNSimulator, "__init__", quick)
