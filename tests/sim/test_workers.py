"""Dask, on a cluster that the test starts on the loopback interface."""

import os
import signal

import pytest
from distributed import Client, LocalCluster

from fsml_hw.design.load import load_design
from fsml_hw.errors import FsmlError
from fsml_hw.sim.experiments import workers
from fsml_hw.sim.experiments.curves import Curve, simulate

DESIGN = load_design("ccsds-tc-n128")
CURVES = [Curve(DESIGN, DESIGN.mode())]
OPTIONS = {"ebn0_db": [2, 4.5], "errors": 100}


def local_cluster(count, processes):
    return LocalCluster(
        host="127.0.0.1",
        protocol="tcp://",
        n_workers=count,
        threads_per_worker=1,
        processes=processes,
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=50,
    )


def test_counts_survive_a_worker_killed_in_mid_run():
    expected = simulate(CURVES, jobs=1, **OPTIONS)
    with local_cluster(2, processes=True) as cluster, Client(cluster) as client:
        alive = list(client.run(os.getpid).values())

        def kill_one(done, total):
            if done > 1.3 and len(alive) == 2:
                os.kill(alive.pop(), signal.SIGKILL)

        points = simulate(CURVES, scheduler=cluster.scheduler_address, progress=kill_one, **OPTIONS)
    assert len(alive) == 1
    assert points == expected


def test_a_lost_scheduler_is_one_message_and_the_counts_are_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 1)
    options = {"checkpoint": tmp_path / "run.json", **OPTIONS}
    with local_cluster(1, processes=False) as cluster:
        address = cluster.scheduler_address

        def close(done, total):
            if done > 1.3:
                cluster.close()

        with pytest.raises(FsmlError, match=f"the cluster at {address} failed"):
            simulate(CURVES, scheduler=address, progress=close, **options)
    assert simulate(CURVES, ebn0_db=[4.5], frames=1, checkpoint=options["checkpoint"])[0].frames > 1
    assert simulate(CURVES, **options) == simulate(CURVES, **OPTIONS)
