"""Full disks, locks, limits and signals, and the events that survive them."""

import errno
import os
import signal
import socket
import time

import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import nngames
from nngames import InputError
from nngames.runs import records
from nngames.runs.folder import RunFolder
from nngames.runs.lock import locked
from nngames.system import machine
from nngames.training import Interrupted


def test_a_full_disk_gets_one_line_and_tensorboard_shows_each_step_once(
    tiny, tmp_path, monkeypatch
):
    import orbax.checkpoint as ocp

    save = ocp.CheckpointManager.save

    def fail_at_40(self, step, **arguments):
        if step == 40:
            raise ValueError(
                "RESOURCE_EXHAUSTED: [OS error 28: ENOSPC No space left on device]\n..."
            )
        return save(self, step, **arguments)

    with monkeypatch.context() as patch:
        patch.setattr(ocp.CheckpointManager, "save", fail_at_40)
        with pytest.raises(
            InputError, match=r"^Cannot write a checkpoint.*No space left.*resumes.$"
        ):
            nngames.train(tiny(), tmp_path, progress=False)
    live = EventAccumulator(str(tmp_path / "tensorboard")).Reload()
    nngames.train(tiny(), tmp_path, progress=False)
    metrics = records.read_metrics(tmp_path)
    for reader in (live, EventAccumulator(str(tmp_path / "tensorboard"))):
        events = reader.Reload().Scalars("max_regret_pure")
        assert [e.step for e in events] == [line["step"] for line in metrics]
        assert [e.value for e in events] == pytest.approx([m["max_regret_pure"] for m in metrics])


def test_an_unreadable_checkpoint_is_not_called_damaged(tiny, tmp_path):
    nngames.train(tiny(), tmp_path, progress=False)
    about = tmp_path / "checkpoints" / "60" / "about" / "metadata"
    about.unlink()
    about.symlink_to(about)  # Permissions would not stop a test that runs as root.
    with pytest.raises(InputError, match=r"Cannot read .*60.* permissions"):
        nngames.train(tiny(), tmp_path, progress=False)
    assert not (tmp_path / "checkpoints" / "damaged").exists()


def test_a_signal_during_the_last_save_still_stops_the_caller(tiny, tmp_path, monkeypatch):
    save = RunFolder.save

    def save_with_signal(self, snapshot):
        save(self, snapshot)
        if snapshot.step == 60:
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(RunFolder, "save", save_with_signal)
    with pytest.raises(Interrupted, match="step 60"):
        nngames.train(tiny(), tmp_path, progress=False)


@pytest.fixture(params=["ENOSYS", "ENOLCK", "EOPNOTSUPP"])
def no_native_locks(request, monkeypatch):
    """A file system that refuses `flock`, under the real filelock."""

    def refuse(*_):
        raise OSError(getattr(errno, request.param), request.param)

    monkeypatch.setattr("fcntl.flock", refuse)


def test_without_native_locks_a_dead_jobs_lock_lapses(no_native_locks, tmp_path):
    with locked(tmp_path):
        marker = (tmp_path / ".lock").read_text()
    (tmp_path / ".lock").write_text(marker.replace(socket.gethostname(), "another-host"))
    with pytest.raises(InputError, match="lapses in 5 minutes"), locked(tmp_path):
        pass
    os.utime(tmp_path / ".lock", (time.time() - 400,) * 2)
    with locked(tmp_path):
        assert "another-host" not in (tmp_path / ".lock").read_text()


def test_without_native_locks_a_live_job_keeps_its_lock_fresh(
    no_native_locks, tmp_path, monkeypatch
):
    monkeypatch.setattr("nngames.runs.lock._SECONDS_BETWEEN_TOUCHES", 0.01)
    with locked(tmp_path):
        with pytest.raises(InputError, match="Another job"), locked(tmp_path):
            pass
        os.utime(tmp_path / ".lock", (0, 0))
        deadline = time.monotonic() + 20
        while not (tmp_path / ".lock").stat().st_mtime and time.monotonic() < deadline:
            time.sleep(0.01)
        assert (tmp_path / ".lock").stat().st_mtime > 0
    assert not list(tmp_path.iterdir())


def test_nested_and_version_1_memory_limits_count(tmp_path):
    files = {
        "proc/self/cgroup": "0::/job/step\n4:memory:/old\n3:cpu:/other",
        "sys/fs/cgroup/job/step/memory.max": "max",
        "sys/fs/cgroup/job/memory.max": "100",
        "sys/fs/cgroup/memory/old/memory.limit_in_bytes": "200",
        "sys/fs/cgroup/other/memory.max": "1",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert set(machine.cgroup_limits(tmp_path)) == {100, 200}


def test_saturation_only_where_no_equilibrium_is_pure_is_warned_of(
    tiny, tmp_path, monkeypatch, caplog
):
    metrics = {"max_regret": 0.05, "max_regret_pure": 0.0, "max_regret_no_pure": 0.4}
    monkeypatch.setattr("nngames.runs.validation.Validator.measure", lambda *_: metrics)
    nngames.train(tiny(steps=200, checkpoint_every=200), tmp_path, progress=False)
    assert "collapsed in games with no pure equilibrium" in caplog.text
