"""Limits hold, work resumes, and the output does not depend on who did the work."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import joblib
import psutil
import pytest
from helpers import COMMAND, DUFFING, DVDP, HELMHOLTZ, run, scanned

import paramscan
from paramscan.running import workers
from paramscan.running.codec import decode, encode
from paramscan.running.resources import Resources
from paramscan.running.runner import Task
from paramscan.strata.search import Checks

ENDLESS = ["scan", DVDP, "--nonzero", "f,omega", "--degree", "9", "--format", "json", "--jobs", "2"]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def tasks_in(folder):
    return list(folder.glob("work/*.task"))


def start(words, folder, tasks):
    """The command, once it has saved this many tasks, and its workers."""
    process = subprocess.Popen(
        [*COMMAND, *words, "--out", folder],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )
    wait_for(lambda: len(tasks_in(folder)) >= tasks)
    return process, psutil.Process(process.pid).children(recursive=True)


def are_gone(processes):
    def gone(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(gone, processes))


def assert_partial(text, cause):
    document = json.loads(text)
    assert not document["complete"] and any(cause in entry for entry in document["unfinished"])
    return document


def test_the_time_limit_gives_partial_results():
    done = run(*ENDLESS, "--time-limit", 12)
    assert done.returncode == 3
    assert any(branch["first_integrals"] for branch in assert_partial(done.stdout, "time limit")["branches"])


def test_no_time_at_all_still_gives_the_whole_space():
    result = paramscan.scan(HELMHOLTZ, time_limit=1e-6)
    assert not result.complete and [branch.status for branch in result.branches] == ["none"]
    assert "INCOMPLETE" in repr(result)


def test_ctrl_c_gives_partial_results_and_leaves_no_process(tmp_path):
    process, workers = start(ENDLESS, tmp_path, 90)
    os.killpg(process.pid, signal.SIGINT)
    output, errors = process.communicate(timeout=120)
    assert process.returncode == 3 and "Traceback" not in errors
    assert any(branch["first_integrals"] for branch in assert_partial(output, "interrupted")["branches"])
    assert workers and are_gone(workers)


def test_kill_then_resume(tmp_path):
    words = ["scan", DUFFING, "--nonzero", "c", "--degree", "3", "--format", "json"]
    process, workers = start(words, tmp_path, 20)
    process.kill()
    process.communicate()
    wait_for(lambda: are_gone(workers))
    damaged, *kept = tasks_in(tmp_path)
    damaged.write_text(damaged.read_text()[:-3])
    stamps = [path.stat().st_mtime_ns for path in kept]
    done = run(*words, "--out", tmp_path)
    assert done.returncode == 0 and done.stdout == scanned(DUFFING, "c", degree=3).to_json()
    assert [path.stat().st_mtime_ns for path in kept] == stamps


def test_a_higher_degree_reuses_the_lower_ones_and_another_equation_is_refused(tmp_path):
    paramscan.scan(HELMHOLTZ, nonzero="c", degree=1, out=tmp_path / "both")
    lower = {path.name: path.stat().st_mtime_ns for path in tasks_in(tmp_path / "both")}
    result = paramscan.scan(HELMHOLTZ, nonzero="c", degree=2, out=tmp_path / "both")
    assert result == scanned(HELMHOLTZ, "c")
    assert (
        lower.items() < {path.name: path.stat().st_mtime_ns for path in tasks_in(tmp_path / "both")}.items()
    )
    with pytest.raises(paramscan.InputError, match="another equation"):
        paramscan.scan(DUFFING, out=tmp_path / "both")
    assert paramscan.load(tmp_path / "both") == result


def die():
    os.kill(os.getpid(), signal.SIGKILL)


def hog():
    hoard = []
    while len(hoard) < 200:
        hoard.append(os.urandom(10**7))


def fail():
    raise ZeroDivisionError("planted")


@pytest.mark.parametrize(
    ("function", "cause"), [(die, "worker died"), (hog, "memory limit"), (fail, "planted")]
)
def test_a_failed_task_is_named_and_costs_no_other(function, cause):
    limit = psutil.Process().memory_info().rss / 2**20 + 200
    with Resources(120, limit, 1, None, False, time.monotonic()).runner(None) as runner:
        results = runner.run(
            [Task("first", max, (1, 2)), Task("bad", function, ()), Task("last", max, (3, 4))]
        )
    assert results == [2, None, 4]
    assert list(runner.unfinished) == ["bad"] and cause in runner.unfinished["bad"]


def test_output_is_the_same_for_any_workers_and_hash_seed():
    expected = scanned(DVDP, "f,omega").to_json()
    words = ["scan", DVDP, "--nonzero", "f,omega", "--format", "json", "--jobs", 3]
    done = run(*words, env={**os.environ, "PYTHONHASHSEED": "7"})
    assert (done.stdout, done.stderr) == (expected, "")
    with ThreadPoolExecutor(2) as executor:
        assert paramscan.scan(DVDP, nonzero="f,omega", executor=executor).to_json() == expected


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        f"import paramscan\nprint(len(paramscan.scan({HELMHOLTZ!r}, nonzero='c', jobs=2).branches))\n"
    )
    assert (
        subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=200).stdout == "5\n"
    )


def test_a_dask_cluster_survives_the_loss_of_a_worker(tmp_path):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        words = [
            "scan",
            DUFFING,
            "--nonzero",
            "c",
            "--degree",
            "3",
            "--format",
            "json",
            "--scheduler",
            cluster.scheduler_address,
        ]
        process, _ = start(words, tmp_path, 10)
        os.kill(victim, signal.SIGKILL)
        output, _ = process.communicate(timeout=250)
    assert process.returncode == 0 and output == scanned(DUFFING, "c", degree=3).to_json()


def test_a_fresh_worker_reads_a_record_whose_module_it_has_not_imported():
    script = "import sys; from paramscan.running.codec import decode; print(decode(sys.stdin.read()).points)"
    done = subprocess.run(
        [sys.executable, "-c", script], input=encode(Checks(7)), capture_output=True, text=True
    )
    assert (done.stdout, done.stderr) == ("7\n", "")


@pytest.mark.parametrize("module", ["this", "paramscan.__main__", "paramscan.missing"])
def test_a_saved_task_imports_only_the_package(module):
    with pytest.raises(ValueError, match="not an encoded value"):
        decode(json.dumps(["record", module, "Name"]))
    assert module not in sys.modules


def rows_of(equation):
    return len(paramscan.scan(equation, nonzero="c", jobs=2).branches)


def test_a_scan_runs_inside_other_peoples_workers():
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.map(rows_of, [HELMHOLTZ]) == [5]
    with ThreadPoolExecutor(1) as threads:
        assert threads.submit(rows_of, HELMHOLTZ).result() == 5
    scans = [joblib.delayed(paramscan.scan)(HELMHOLTZ, nonzero="c")]
    assert joblib.Parallel(n_jobs=2)(scans) == [scanned(HELMHOLTZ, "c")]


def test_a_dask_client_runs_tasks_and_whole_scans():
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster) as client:
        assert paramscan.scan(HELMHOLTZ, nonzero="c", executor=client) == scanned(HELMHOLTZ, "c")
        assert client.submit(paramscan.scan, HELMHOLTZ, nonzero="c").result() == scanned(HELMHOLTZ, "c")


def grow(megabytes):
    HOARD.append(os.urandom(megabytes * 10**6))
    return os.getpid()


HOARD = []


@pytest.mark.parametrize("forked", [True, False])
def test_the_memory_limit_watches_a_worker_that_has_grown(forked, monkeypatch):
    monkeypatch.setattr(workers, "can_fork", lambda: forked)
    limit = psutil.Process().memory_info().rss / 2**20 + 600
    with Resources(120, limit, 1, None, False, time.monotonic()).runner(None) as runner:
        first, second, _ = runner.run([Task("a", grow, (400,)), Task("b", grow, (1,)), Task("c", hog, ())])
    assert first == second and runner.unfinished == {"c": "memory limit"}


@pytest.mark.parametrize("verb", ["scan", "solve"])
def test_the_time_limit_covers_the_constants(verb):
    done = run(verb, "x'' + (2^(1/7)+3^(1/7)+5^(1/7)+7^(1/7))*x' + x^3 = 0", "--time-limit", 3)
    assert done.returncode == 3 and "finished at no degree" in done.stdout
