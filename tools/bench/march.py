#!/usr/bin/env python3
"""Measures the march for docs/performance.md: its parallelism, its reuse, and its time.

Times are beside an earlier build, on two cores and a cold cache, with no error bars. The builds
take turns, and each ratio is the median over the rounds, since a shared host drifts.
"""

import argparse
import json
import re
import shlex
import statistics
import tempfile
from pathlib import Path

from whole_runs import OWN_PIPELINES, PIPELINES, Bench, Job

INTERIOR = OWN_PIPELINES / "interior.toml"
LONGER = OWN_PIPELINES / "longer.toml"


def job_on(bench: Bench, program: str, pipeline: Path, *options: str, cold: bool = True) -> Job:
    return Job([[program, *bench.command(pipeline, *options)[1:]]], 2, cold)


def short_version(pipeline: Path) -> list[str]:
    found = re.search(r"^# Short version: (.*)", pipeline.read_text(), re.MULTILINE)
    options = shlex.split(found[1]) if found else []
    return [option for option in options if option != "--no-error-bars"]


def time_ratio(bench: Bench, other: str, pipeline: Path, *options: str) -> float:
    """This build's time over the other's."""
    own, others = (job_on(bench, program, pipeline, *options) for program in (bench.program, other))
    bench.in_turns(own, others)
    ratio = statistics.median(a / b for a, b in zip(own.seconds, others.seconds))
    print(f"  {pipeline.parent.name}/{pipeline.stem}: {own.best:.2f} s, {others.best:.2f} s, "
          f"{ratio:.2f}", flush=True)
    return ratio


def measure_parallelism(bench: Bench) -> None:
    found = []
    for _ in range(bench.rounds):
        bench.time_once(job_on(bench, bench.program, INTERIOR))
        found.append(json.loads((bench.folder / "out/run.json").read_text())["parallelism"])
    print("parallelism inside Schwarzschild:", *(f"{value:.0f}" for value in found), flush=True)


def measure_reuse(bench: Bench) -> None:
    results = bench.folder / "out/results.json"
    cold, warm = (job_on(bench, bench.program, LONGER, "--set=last=4.4", cold=is_cold)
                  for is_cold in (True, False))
    for _ in range(bench.rounds):
        bench.time_once(cold)
        expected = results.read_bytes()
        bench.time_once(job_on(bench, bench.program, LONGER))
        bench.time_once(warm)
        if results.read_bytes() != expected:
            raise SystemExit("the longer range has other results than a cold run")
    print(f"from v = 4 to 4.4: {min(warm.cpu_seconds) / min(cold.cpu_seconds):.0%} of the CPU of a "
          f"cold run, with the same bytes; {bench.last_run('tiles', 'reused')} of "
          f"{bench.last_run('tiles', 'total')} tiles reused", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the nullflow to time")
    parser.add_argument("source", type=Path, help="the earlier release's tree, built in build/")
    parser.add_argument("--tbbmalloc", help="the same program as the first, on that allocator")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    earlier = str(arguments.source / "build/nullflow")
    with tempfile.TemporaryDirectory(prefix="nullflow-bench-") as folder:
        bench = Bench(arguments.program, Path(folder), arguments.rounds)
        measure_parallelism(bench)
        measure_reuse(bench)
        print("this build, the earlier one, and their ratio:")
        for pipeline in INTERIOR, LONGER:
            time_ratio(bench, earlier, pipeline)
        ratios = [time_ratio(bench, earlier, pipeline, *short_version(pipeline))
                  for pipeline in sorted((arguments.source / "pipelines").rglob("*.toml"))]
        print(f"the release's pipelines, as the tests run them: from {min(ratios):.2f} to "
              f"{max(ratios):.2f}, with a geometric mean of "
              f"{statistics.geometric_mean(ratios):.2f}")
        if arguments.tbbmalloc:
            print("this build, the same on tbbmalloc, and their ratio:")
            for pipeline in INTERIOR, LONGER, PIPELINES / "examples/collapse_map.toml":
                time_ratio(bench, arguments.tbbmalloc, pipeline)


if __name__ == "__main__":
    main()
