"""Pickling, executors, and a cluster of Dask on loopback."""

import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
from concurrent import futures

import distributed
import logiprob as lp
import pytest
from support.places import COMMAND, EXAMPLES

MODELS = sorted(p.name for p in EXAMPLES.iterdir() if p.suffix in (".toml", ".xml", ".dft"))


@pytest.mark.parametrize("name", MODELS)
def test_models_and_systems_pickle(name):
    model = lp.load(EXAMPLES / name, time=None if name.startswith("phased") else 100)
    chosen = model.outputs[:1] if isinstance(model, lp.Scheme) else ()
    system = model.compile(*chosen)
    expected = system.indices()
    assert pickle.loads(pickle.dumps(model)).compile(*chosen).indices() == expected
    assert pickle.loads(pickle.dumps(system)).indices() == expected


def test_a_pickled_system_brings_its_diagram():
    system = lp.load(EXAMPLES / "grid-6.toml").compile()
    again = pickle.loads(pickle.dumps(system))
    assert (again.stats.nodes, again.stats.steps) == (system.nodes, 0)
    assert again.cuts().by_order == system.cuts().by_order


def test_deep_expressions_and_errors_pickle():
    scheme = lp.Scheme()
    logic = scheme.element("x0", p=0.5)
    for n in range(1, 3000):
        logic = ~logic & scheme.element(f"x{n}", p=1)
    scheme.criterion("top", logic)
    assert pickle.loads(pickle.dumps(scheme)).compile().probability() == 0.5
    error = lp.ModelError([lp.Problem("wrong", "m.toml", 3)])
    assert pickle.loads(pickle.dumps(error)).problems == error.problems


def studies(executor):
    aircraft, pumps, duplex = (
        lp.load(EXAMPLES / f"{name}.toml") for name in ("aircraft", "pumps", "duplex")
    )
    comparison = lp.compare(aircraft, executor=executor)
    simulation = lp.simulate(pumps, runs=2000, executor=executor)
    return [
        lp.sweep(duplex, {"stock": range(1, 6), "p_check": [0.9, 2]}, executor=executor),
        lp.uncertainty(aircraft, trials=40_000, executor=executor),
        (simulation, simulation.elements, simulation.curves),
        (comparison.front, list(comparison.rejected())),
        lp.batch([EXAMPLES / "bridge.toml", EXAMPLES / "absent.toml"], executor=executor),
    ]


def processes():
    return futures.ProcessPoolExecutor(2, multiprocessing.get_context("spawn"))


@pytest.mark.parametrize("pool", [processes, lambda: futures.ThreadPoolExecutor(3)])
def test_any_executor_gives_the_local_results(pool):
    with pool() as executor:
        assert studies(executor) == studies(None)


def test_the_flag_for_processes(run):
    command = ["simulate", str(EXAMPLES / "pumps.toml"), "--runs", "1000", "--json"]
    printed = subprocess.run([COMMAND, *command, "--workers", "2"], capture_output=True, check=True)
    assert json.loads(printed.stdout) == run(*command).json


def test_a_broken_pool_is_an_error_and_never_a_number():
    with processes() as executor:
        executor.submit(os._exit, 1).exception()
        with pytest.raises(lp.BudgetError, match="a worker gave no result"):
            lp.simulate(lp.load(EXAMPLES / "pumps.toml"), executor=executor)
        rows = lp.sweep(lp.load(EXAMPLES / "duplex.toml"), {"stock": [1, 2]}, executor=executor)
    assert all("worker" in row.error for row in rows)


@pytest.fixture
def cluster(tmp_path):
    """A client, and the processes of its two workers."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": tmp_path}
    with (
        distributed.LocalCluster(
            n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        command = [sys.executable, "-m", "dask", "worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        workers = [subprocess.Popen(command, **quiet) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=120)
            yield client, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_a_cluster_gives_the_local_results(cluster, run):
    client, _ = cluster
    assert studies(client) == studies(None)
    command = "sweep", EXAMPLES / "duplex.toml", "--vary", "stock=1,2,3", "--json"
    assert run(*command, "--scheduler", client.scheduler.address).json == run(*command).json


@pytest.mark.parametrize(
    "study",
    [
        lambda **how: lp.simulate(lp.load(EXAMPLES / "pumps.toml"), runs=300_000, **how),
        lambda **how: lp.sweep(lp.load(EXAMPLES / "duplex.toml"), {"stock": range(1, 60)}, **how),
    ],
    ids=["simulate", "sweep"],
)
def test_also_when_a_worker_is_lost_midway(study, cluster):
    client, workers = cluster

    def lose_one(progress):
        if (progress.task, progress.done) == ("working", 3):
            workers[0].kill()

    found = study(executor=client, budget=lp.Budget(progress=lose_one))
    assert workers[0].wait(10) == -signal.SIGKILL
    assert found == study()
