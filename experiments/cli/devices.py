"""Flags and choices about where training runs."""

import functools
import logging
import math
import os
from typing import Any

import jax
from absl import flags

from nngames.errors import InputError
from nngames.machine import cores
from nngames.training.cost import step_flops
from nngames.training.placement import separable_players
from nngames.training.settings import Settings

_DEVICES = flags.DEFINE_integer(
    "devices",
    None,
    "Devices to use on each host. Default: every GPU or TPU core; on a CPU, what is fastest.",
    lower_bound=1,
    upper_bound=1024,
)
_COORDINATOR = flags.DEFINE_string("coordinator", None, "HOST:PORT of host 0, for several hosts.")
_HOSTS = flags.DEFINE_integer("hosts", None, "The number of hosts.", lower_bound=1)
_HOST_ID = flags.DEFINE_integer("host_id", None, "This host's number, from 0.", lower_bound=0)
_CLUSTER = flags.DEFINE_bool(
    "cluster", False, "Join the hosts that the environment names: a Slurm job or a TPU pod."
)

# Below this, a step is too short to repay the exchange of strategies between two CPU devices.
_SPLIT_FLOPS = 1e7


def start() -> None:
    """Joins the other hosts, if asked, and makes the CPU's cores devices. Call before any JAX."""
    joined = _join_hosts()
    if not _cpu_devices_given():
        jax.config.update("jax_num_cpu_devices", _DEVICES.value or (1 if joined else cores()))
    if joined and jax.default_backend() == "cpu":
        # With jax 0.12, CPU hosts that take their programs from the cache can wait for ever.
        jax.config.update("jax_enable_compilation_cache", False)


def choose(settings: Settings, n_runs: int = 1) -> list[Any]:
    """The devices for `n_runs` runs in one program."""
    count = _DEVICES.value or jax.local_device_count()
    if count > jax.local_device_count():
        raise InputError(f"--devices={count}, but there are {jax.local_device_count()}. Lower it.")
    alone_on_cpu = jax.default_backend() == "cpu" and jax.process_count() == 1
    if alone_on_cpu and not _DEVICES.value and not _cpu_devices_given():
        # A device for each run or player pays. Sharing a batch does not, since XLA's threads do it.
        split = separable_players(settings) if step_flops(settings) * n_runs >= _SPLIT_FLOPS else 1
        count = max(d for d in range(1, count + 1) if d // math.gcd(d, n_runs) in (1, split))
    hosts = range(jax.process_count())
    chosen = [device for host in hosts for device in jax.local_devices(host)[:count]]
    kind = "CPU" if chosen[0].platform == "cpu" else chosen[0].device_kind
    where = f", on {len(hosts)} hosts" if len(hosts) > 1 else ""
    _announce(f"Devices: {len(chosen)} x {kind}{where}")
    return chosen


@functools.lru_cache(maxsize=1)
def _announce(devices: str) -> None:
    logging.getLogger("nngames").info(devices)


def finish() -> bool:
    """Leaves the other hosts, and says whether this process is the one that reports."""
    reports = jax.process_index() == 0
    if jax.distributed.is_initialized():
        jax.distributed.shutdown()
    return reports


def _cpu_devices_given() -> bool:
    forced = "xla_force_host_platform_device_count" in os.environ.get("XLA_FLAGS", "")
    return forced or "JAX_NUM_CPU_DEVICES" in os.environ


def _join_hosts() -> bool:
    address, hosts, host_id = _COORDINATOR.value, _HOSTS.value, _HOST_ID.value
    if not _CLUSTER.value:
        if (address, hosts, host_id) == (None, None, None):
            return False
        if address is None or hosts is None or host_id is None or host_id >= hosts:
            raise InputError(
                "Several hosts need --coordinator, --hosts and a --host_id below it, or --cluster."
            )
    if address is not None and not address.rpartition(":")[2].isdecimal():
        raise InputError(f"--coordinator={address} has no port. Write HOST:PORT.")
    loopback = address and address.startswith(("127.", "localhost:", "[::1]:"))
    jax.config.update("jax_enable_preemption_service", False)  # Training answers SIGTERM itself.
    try:
        jax.distributed.initialize(
            address,
            hosts,
            host_id,
            coordinator_bind_address=address if loopback else None,
            cluster_detection_method=_detection(),
        )
    except jax.errors.JaxRuntimeError:
        raise
    except (KeyError, ValueError, RuntimeError) as error:
        cause = f"{error} is not set" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"Found no cluster ({cause}). Start under srun, or use --coordinator."
        ) from None
    return True


def _detection() -> str | None:
    if not _CLUSTER.value:
        return "deactivate"
    return "slurm" if "SLURM_JOB_ID" in os.environ else None
