"""Timing and memory for the benchmarks. Import it first: it pins BLAS to one thread."""

from __future__ import annotations

import os
import resource
import sys
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")

import geosample

warnings.simplefilter("ignore", geosample.GeosampleWarning)


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[Any, float]:
    """The result, and the least CPU seconds of some repeats."""
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        seconds.append(time.process_time() - start)
    return result, min(seconds)


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e3
    )


def _measured(work: Callable[[], Any]) -> tuple[Any, float, float]:
    for name in geosample.__all__:
        getattr(geosample, name)
    return *timed(work), peak_megabytes()


def alone(work: Callable[[], Any]) -> tuple[Any, float, float]:
    """The result, CPU seconds and peak megabytes of work done in a process of its own."""
    with ProcessPoolExecutor(1, get_context("forkserver")) as pool:
        return pool.submit(_measured, work).result()


def show(what: str, figure: str, target: str = "") -> None:
    print(f"{what:<66} {figure:>20}   {target}", flush=True)
