"""From Python a closed form is computed when it is read, and a saved result holds them all."""

import pickle

import pytest
from helpers import DUFFING

import paramscan
from paramscan.running.runner import Runner
from paramscan.search.sigma import over_parameters


@pytest.fixture
def labels(monkeypatch):
    seen, reports = [], Runner.reports
    monkeypatch.setattr(
        Runner, "reports", lambda self, ts: seen.extend(t.label for t in ts) or reports(self, ts)
    )
    return seen


def test_only_what_is_read_is_computed(labels):
    result = paramscan.scan(DUFFING, nonzero="c", jobs=1)
    assert result.complete and [branch.status for branch in result].count("integrable") == 3
    assert not [label for label in labels if "solution" in label or "curves" in label]
    assert result["B1"].solution is not None and result["B1"].remaining_order == 0
    assert [label for label in labels if "solution" in label] == ["symmetries and solution for a = 0"]


def test_every_way_out_gives_what_a_saved_result_holds(tmp_path):
    saved = paramscan.scan(DUFFING, nonzero="c", jobs=1, out=tmp_path)
    assert saved.special and all(branch.solution is not None for branch in saved.branches[1:])
    fresh = [paramscan.scan(DUFFING, nonzero="c", jobs=1) for _ in range(3)]
    assert fresh[0].to_json() == saved.to_json() == pickle.loads(pickle.dumps(fresh[1])).to_json()
    assert fresh[2] == paramscan.load(tmp_path)


def runs_out_of_memory(*_):
    raise MemoryError


def test_a_reading_that_fails_is_not_hidden(monkeypatch):
    result = paramscan.scan(DUFFING, nonzero="c", jobs=1, special=False)
    monkeypatch.setattr(over_parameters, "answer", runs_out_of_memory)
    with pytest.warns(UserWarning, match="memory limit"):
        assert result["B1"].solution is None
    assert not result.complete and result["B1"].first_integrals
