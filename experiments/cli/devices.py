"""Flags and choices about where training runs."""

import functools
import logging
import os
import re
import socket
from typing import Any

import jax
from absl import flags
from jax._src.clusters import ClusterEnv

from nngames.messages.errors import InputError
from nngames.system import backend
from nngames.system.machine import cores
from nngames.training.compiled.choosing import useful_devices
from nngames.training.compiled.placement import Layout
from nngames.training.settings import Settings

_DEVICES = flags.DEFINE_integer(
    "devices",
    None,
    "Devices to use on each host. Default: as many as make training faster.",
    lower_bound=1,
    upper_bound=1024,
)
_COORDINATOR = flags.DEFINE_string("coordinator", None, "HOST:PORT of host 0, for several hosts.")
_LISTEN = flags.DEFINE_string(
    "listen",
    None,
    "HOST:PORT on which host 0 listens, if the others reach it through address translation. "
    "Default: the coordinator's address.",
)
_HOSTS = flags.DEFINE_integer("hosts", None, "The number of hosts.", lower_bound=1)
_HOST_ID = flags.DEFINE_integer("host_id", None, "This host's number, from 0.", lower_bound=0)
_CLUSTER = flags.DEFINE_bool(
    "cluster", False, "Join the hosts that the environment names: a Slurm job or a TPU pod."
)

_SECONDS_TO_JOIN = 300  # As in `jax.distributed.initialize`.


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
    hosts = range(jax.process_count())
    chosen = [device for host in hosts for device in jax.local_devices(host)[:count]]
    if not _DEVICES.value:
        chosen = useful_devices(settings, n_runs, chosen)
    Layout.choose(settings, n_runs, chosen)  # It raises if they cannot share the batch.
    where = f", on {len(hosts)} hosts" if len(hosts) > 1 else ""
    _announce(f"Devices: {len(chosen)} x {backend.name_of(chosen[0])}{where}")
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
        if (address, hosts, host_id, _LISTEN.value) == (None, None, None, None):
            return False
        if address is None or hosts is None or host_id is None or host_id >= hosts:
            raise InputError(
                "Several hosts need --coordinator, --hosts and a --host_id below it, or --cluster."
            )
    for flag in (_COORDINATOR, _LISTEN):
        if flag.value is not None and not re.fullmatch(r".+:[0-9]{1,5}", flag.value):
            raise InputError(f"--{flag.name}={flag.value} has no host or no port. Write HOST:PORT.")
    jax.config.update("jax_enable_preemption_service", False)  # Training answers SIGTERM itself.
    try:
        if _CLUSTER.value:  # JAX would find these too, but only after choosing where to listen.
            address, hosts, host_id, _ = ClusterEnv.auto_detect_unset_distributed_params(
                address or os.environ.get("JAX_COORDINATOR_ADDRESS"),
                hosts,
                host_id,
                None,
                _detection(),
                _SECONDS_TO_JOIN,
            )
        listen = _LISTEN.value or address
        if listen and host_id == 0:
            _check_can_listen(listen)
        jax.distributed.initialize(
            address,
            hosts,
            host_id,
            coordinator_bind_address=listen,
            cluster_detection_method=_detection(),
        )
    except (InputError, jax.errors.JaxRuntimeError):
        raise
    except (KeyError, ValueError, RuntimeError) as error:
        cause = f"{error} is not set" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"Found no cluster ({cause}). Start under srun, or use --coordinator."
        ) from None
    return True


def _check_can_listen(address: str) -> None:
    """JAX would crash, with no message, on an address that it cannot have."""
    host, _, port = address.rpartition(":")
    try:
        places = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)
        family, *_, place = min(places, key=lambda found: found[0])  # IPv6 may be switched off.
        socket.create_server(place, family=family).close()
    except (OSError, UnicodeError) as error:
        raise InputError(
            f"Host 0 cannot listen on {address} ({error}). Choose a free port. If that address is "
            "not its own, as behind address translation, give one that is in --listen=HOST:PORT."
        ) from None
    logging.getLogger("nngames").info(f"Host 0 listens on {place[0]!s}, port {place[1]!s}.")


def _detection() -> str | None:
    if not _CLUSTER.value:
        return "deactivate"
    return "slurm" if "SLURM_JOB_ID" in os.environ else None
