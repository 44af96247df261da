"""The Python twin of measure.ts. A peer's script takes RUNS THREADS CASE..."""

import functools
import json
import os
import resource
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

# The timed work, and an untimed step that reduces its result to small JSON.
Trial = tuple[Callable[[], Any], Callable[[Any], object]]


@functools.cache
def start_daft(threads: int) -> None:
    """Left alone, Daft would take every core."""
    import daft

    if address := os.environ.get("WEFT_BENCH_RAY"):
        daft.set_runner_ray(address)
    else:
        daft.set_runner_native(num_threads=threads)


def measure(open_case: Callable[[str, int], Trial | None]) -> None:
    runs, threads, *cases = sys.argv[1:]
    for name in cases:
        trial = open_case(name, int(threads))
        if trial is None:
            continue
        run, answer = trial
        times = []
        for _ in range(int(runs) + 1):
            result = None
            started = time.perf_counter()
            result = run()
            times.append((time.perf_counter() - started) * 1000)
        measurement = {
            "name": name,
            "firstMs": times[0],
            "medianMs": statistics.median_high(times[1:] or times),
            "peakBytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024,
            "answer": answer(result),
        }
        print(json.dumps(measurement), flush=True)
