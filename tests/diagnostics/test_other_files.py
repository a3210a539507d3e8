"""What `qqa check` says of a file that is no program."""

import json
from pathlib import Path

import numpy as np
import pytest

from tests.support import ROOT

CERTIFICATE = ROOT / "tests" / "complexity" / "certificates" / "version1_exact_ladder.json"


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_file_of_arrays_is_told_how_to_be_opened(qqa, command):
    np.savez("u.npz", U=np.eye(2))
    result = qqa(command, "u.npz")
    assert result.exit_code == 2
    assert 'load("u.npz")' in result.output and 'load_npz("u.npz")' in result.output


@pytest.mark.parametrize(
    ("bound", "value", "said"),
    [
        ("upper", 2, "algorithm does not prove what is claimed of this function with 2 queries"),
        ("lower", 2, "refutation does not prove what is claimed of this function with 1 query"),
        ("lower", 4, "refutation does not prove what is claimed of this function with 3 queries"),
    ],
)
def test_an_edited_claim_is_refused_as_one_that_the_evidence_does_not_prove(
    qqa, bound, value, said
):
    certificate = json.loads(CERTIFICATE.read_bytes())
    certificate["claim"] |= {"lower": 0, bound: value}
    if bound == "upper":
        del certificate["refutation"]
    Path("c.json").write_text(json.dumps(certificate))
    output = qqa("check", "c.json", "--format", "concise").output
    assert said in output and "unknown key" not in output
