"""Runs on a Dask cluster."""

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from planner.domain.values import shown
from planner.errors import BackendUnavailableError, InputError
from planner.extras import require_extra

CONNECT_SECONDS = 10.0


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """An executor on the cluster whose scheduler is at `address`."""
    if not address.strip():
        # Given no address, Dask would start a cluster of its own.
        raise InputError("the Dask address is empty")
    require_extra("dask", "distributed", "a Dask cluster")
    distributed: Any = sys.modules["distributed"]
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise BackendUnavailableError(f"no Dask scheduler answers at {shown(address)}") from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"{shown(address)} is no usable Dask address: {error}") from None
    with client:
        if not client.nthreads():
            logging.getLogger("planner").warning("the cluster has no workers; waiting for one")
        yield client.get_executor(pure=False)


def task_is_cancelled() -> bool:
    """Dask lets a cancelled task run on, so the task has to ask. False outside a Dask worker."""
    distributed: Any = sys.modules.get("distributed")
    try:
        worker = distributed.get_worker()
        return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
    except (AttributeError, KeyError, ValueError):
        return False
