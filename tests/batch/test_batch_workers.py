import json
import subprocess
import sys

import numpy as np
import pytest
from batch_projects import FRAME, SCHEDULE, batch, damages, rotations, write_frame
from distributed import LocalCluster

from steelclause.batch import judging, running, workers


def test_a_large_file_on_every_core_gives_the_damage_of_another_counter(tmp_path):
    project, table = write_frame(tmp_path), rotations(rows=36_000)
    np.savetxt(tmp_path / "rotations.out", table, fmt="%.6g")
    code = "from steelclause.cli.main import main; main()"
    run = subprocess.run([sys.executable, "-c", code, "batch", project, "--json"], capture_output=True, check=False)
    found = {(x["key"], x["place"]): x["values"]["damage"]["value"] for x in map(json.loads, run.stdout.splitlines())}
    assert found == pytest.approx(damages(table))


def test_spawned_workers_give_the_results_and_faults_of_a_plain_run(tmp_path, monkeypatch):
    project = write_frame(tmp_path, FRAME, [row.replace("0.008", "-0.008") for row in SCHEDULE])
    plain = batch(project)
    assert set(plain.faults) == {("203", "i"), ("203", "j")}
    monkeypatch.setattr(running, "PARALLEL_FROM_BYTES", 0)
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    monkeypatch.setattr(workers, "_start_method", lambda: "spawn")
    # A spawned process imports its modules afresh, so only a case judged in this one would fail.
    monkeypatch.setattr(judging, "_judge_one", None)
    assert batch(project).lines == plain.lines


def test_spawned_workers_get_the_rows_of_a_users_catalogue(tmp_path, monkeypatch):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack" / "shares.csv").write_text("least,share\n0,0.25\n")
    (tmp_path / "pack" / "(draft) office.toml").write_text(
        'format = 1\namends = "beam-end-fatigue"\n'
        '[catalogue.shares]\ntitle = "Shares"\ncite = "beam-end-note:eq-3-4"\nfile = "shares.csv"\n'
        'keys = [{ at_least = "least" }]\ncolumns = { least = {}, share = {} }\n'
        '[verdict.office]\nlabel = "A share of the life"\ncite = "beam-end-note:eq-3-4"\n'
        'holds = "damage < lookup(shares.share, damage)"\n'
    )
    monkeypatch.setattr(running, "PARALLEL_FROM_BYTES", 0)
    monkeypatch.setattr(workers, "_cores", lambda: 2)
    monkeypatch.setattr(workers, "_start_method", lambda: "spawn")
    line = batch(write_frame(tmp_path, FRAME), "--pack", tmp_path / "pack").lines[0]
    assert line["ratio"] == pytest.approx(line["values"]["damage"]["value"] / 0.25)


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, silence_logs=50, **options) as local:
        yield local


def test_a_dask_cluster_gives_the_results_of_a_plain_run_with_a_users_pack(tmp_path, cluster):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack" / "office.toml").write_text(
        'format = 1\namends = "beam-end-fatigue"\n'
        '[verdict.office]\nlabel = "Half the life"\nholds = "damage < 0.5"\ncite = "beam-end-note:eq-3-4"\n'
    )
    project, pack = write_frame(tmp_path, FRAME), ("--pack", tmp_path / "pack")
    lines = batch(project, "--scheduler", cluster.scheduler_address, *pack).lines
    assert lines == batch(project, *pack).lines
    assert lines[0]["ratio"] == pytest.approx(2 * lines[0]["values"]["damage"]["value"])


def test_a_worker_lost_part_way_changes_nothing(tmp_path, cluster, monkeypatch):
    project, marker = write_frame(tmp_path), str(tmp_path / "lost")
    plain, judge = batch(project).lines, judging.judge

    def judge_or_die(job):
        import os

        if job.inputs[0]["yield_rotation"] == "0.008 rad":
            try:
                os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
                os._exit(1)
            except FileExistsError:
                pass
        return judge(job)

    monkeypatch.setattr(running, "HISTORIES_PER_JOB", 1)
    monkeypatch.setattr("steelclause.batch.workers.judge", judge_or_die)
    assert batch(project, "--scheduler", cluster.scheduler_address).lines == plain
    assert (tmp_path / "lost").exists()


def test_a_scheduler_without_the_extra_names_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert 'pip install "steelclause[dask]"' in batch(write_frame(tmp_path), "--scheduler", "unused").faults[None, None]


def test_a_scheduler_of_another_release_is_one_line(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise TypeError("Scheduler.identity() got an unexpected keyword argument")

    monkeypatch.setattr("distributed.Client", refuse)
    assert "install the same release" in batch(write_frame(tmp_path), "--scheduler", "tcp://127.0.0.1:1").out
