#!/usr/bin/env python3
"""Prints the time to a verified result, and the other ratios of docs/performance.md to a release.

The two builds take turns, with a cold cache, and run the release's own pipelines.
"""

import argparse
import json
import re
import statistics
import tempfile
from pathlib import Path

from march import job_on, short_version
from whole_runs import OWN_PIPELINES, PIPELINES, Bench, Job, compare

DEEP_INTERIOR = "--set=stage.spacetime.stop.radius=0.03125"
LARGEST_STUDIES = ["rotating_pulse", "price_tail_dipole", "settling", "inflation_from_outside",
                   "far_corner"]


def with_bars(command: list[str]) -> list[str]:
    return [word for word in command if "error_bars" not in word]


def released_job(bench: Bench, release: str, pipeline: Path, *options: str, cores: int = 2) -> Job:
    job = job_on(bench, release, pipeline, *options)
    job.cores = cores
    return job


def time_verified(bench: Bench, release: str, source: Path) -> None:
    ratios = []
    for pipeline in sorted((source / "pipelines").rglob("*.toml")):
        text = re.sub("#.*", "", pipeline.read_text())
        if "accuracy" not in text and pipeline.stem != "quickstart":
            continue
        options = short_version(pipeline)
        own = Job([with_bars(bench.command(pipeline, *options))], 2)
        released = released_job(bench, release, pipeline, *options)
        bench.in_turns(own, released)
        compare(f"  {pipeline.parent.name}/{pipeline.stem}", own, released)
        ratios.append(own.best / released.best)
    print(f"with error bars over the release with none, geometric mean of {len(ratios)}: "
          f"{statistics.geometric_mean(ratios):.2f}, and median {statistics.median(ratios):.2f}",
          flush=True)


def time_one_solve(bench: Bench, release: str, source: Path) -> None:
    fixed = OWN_PIPELINES / "no_symmetry.toml"
    cases: list[tuple[str, Path, list[str], int]] = [
        ("no symmetry, L = 10", fixed, [], 1),
        ("no symmetry, L = 32", fixed, ["--set=lmax=32", "--set=n=3"], 1),
        ("a hole that settles", source / "pipelines/studies/settling.toml", [], 2),
        ("inside Schwarzschild to r = 1/32", OWN_PIPELINES / "interior.toml", [DEEP_INTERIOR], 2)]
    for label, pipeline, options, cores in cases:
        own = Job([bench.command(pipeline, *options)], cores)
        released = released_job(bench, release, pipeline, *options, cores=cores)
        bench.in_turns(own, released)
        compare(f"{label}, the release over this", released, own)


def compare_interior_errors(bench: Bench, release: str) -> None:
    options = [DEEP_INTERIOR, '--set=stage.error={ kind = "exact_error", solution = "spacetime" }']
    pipeline = OWN_PIPELINES / "interior.toml"
    for label, job in (("this build", Job([bench.command(pipeline, *options)], 2)),
                       ("the release", released_job(bench, release, pipeline, *options))):
        bench.time_once(job)
        stages = json.loads((bench.folder / "out/results.json").read_text())["cases"][0]["stages"]
        print(f"  {label}: {stages['spacetime']['tiles']} tiles, and a relative error of "
              f"{stages['error']['relative_max']:.1e}", flush=True)


def time_cores(bench: Bench, source: Path) -> None:
    fixed = OWN_PIPELINES / "no_symmetry.toml"
    one_tile = ["--set=n=1", "--set=stage.probe.at=[[-1,0]]",
                "--set=stage.spacetime.u.range=[-1,-0.85]",
                "--set=stage.spacetime.v.range=[0,0.15]"]
    cases: list[tuple[str, Path, list[str]]] = [
        ("refined, a few large tiles",
         source / "pipelines/converged/exp7_nonspherical_scalar.toml", []),
        ("refined, many small tiles", source / "pipelines/studies/light_to_gravity.toml",
         ["--set=charge=0.4"]),
        ("refined, spherical tiles", OWN_PIPELINES / "interior.toml", []),
        ("16 fixed tiles", fixed, ["--set=n=4", "--set=lmax=16"]),
        ("one tile, L = 24", fixed, [*one_tile, "--set=lmax=24"]),
        ("one tile, L = 64", fixed, [*one_tile, "--set=lmax=64"]),
        ("one tile of many elements", bench.shears,
         ['--set=stage.spacetime.tile=["all", "all"]', "--set=stage.spacetime.u.range=[-1, -0.7]",
          "--set=stage.probe.at=[[-0.7, 0.5]]"])]
    for label, pipeline, options in cases:
        one, two = (Job([with_bars(bench.command(pipeline, *options))], cores) for cores in (1, 2))
        bare = Job([bench.command(pipeline, *options, "--no-cache")], 1)
        bench.in_turns(one, two, bare)
        twins = min(bench.time_twins(pipeline, *options) for _ in range(bench.rounds))
        gain, limit = one.best / two.best, 2 * bare.best / twins
        print(f"{label}, {one.best:.2f} s: two cores gain {gain:.2f}, which is {gain / limit:.0%} "
              f"of the {limit:.2f} of two processes", flush=True)


def time_tightening(bench: Bench, source: Path) -> None:
    pipeline = source / "pipelines/examples/charged_scalar.toml"

    def command(accuracy: str) -> list[str]:
        return with_bars(bench.command(pipeline, f"--set=stage.spacetime.accuracy={accuracy}"))

    def solved(job: Job) -> tuple[int, bytes]:
        bench.time_once(job)
        return (int(json.loads((bench.folder / "out/run.json").read_text())["nodes"]["computed"]),
                (bench.folder / "out/results.json").read_bytes())

    cold = solved(Job([command("1e-11")], 2))
    solved(Job([command("1e-10")], 2))
    warm = solved(Job([command("1e-11")], 2, cold=False))
    print(f"ten times tighter on a warm cache: {warm[0]} of {cold[0]} nodes, "
          f"{'the same' if warm[1] == cold[1] else 'OTHER'} bits")


def measure_scaling(bench: Bench) -> None:
    for name in LARGEST_STUDIES:
        job = Job([bench.command(PIPELINES / f"studies/{name}.toml", "--only=spacetime",
                                 "--no-cache")], 2)
        bench.time_once(job)
        run, results = (json.loads((bench.folder / f"out/{file}.json").read_text())
                        for file in ("run", "results"))
        solved = results["cases"][0]["stages"]["spacetime"]
        print(f"{name}: {job.cpu_seconds[0]:.1f} s of CPU, parallelism {run['parallelism']:.1f}, "
              f"{solved['tiles']} tiles, {solved['edge_bytes'] / 1e6:.0f} MB on their edges",
              flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", help="the nullflow to time")
    parser.add_argument("source", type=Path, help="the release's tree, built in build/")
    parser.add_argument("--rounds", type=int, default=3)
    arguments = parser.parse_args()
    release = str(arguments.source / "build/nullflow")
    with tempfile.TemporaryDirectory(prefix="nullflow-bench-") as folder:
        bench = Bench(arguments.program, Path(folder), arguments.rounds)
        measure_scaling(bench)
        time_tightening(bench, arguments.source)
        time_cores(bench, arguments.source)
        time_one_solve(bench, release, arguments.source)
        compare_interior_errors(bench, release)
        time_verified(bench, release, arguments.source)


if __name__ == "__main__":
    main()
