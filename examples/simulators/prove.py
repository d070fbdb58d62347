"""Lump ns-3, SUMO and SimPy with `devs-lump`, and compare each model with its simulator.

It needs Debian's libns3-dev, and requirements.txt in the Python that runs it.
"""

import argparse
import json
import random
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DRIVERS = Path(__file__).resolve().parent / "drivers"
SAMPLE_JOBS = 10_000
STATISTICS = ("mean", "p95", "p99")

Json = dict[str, Any]


@dataclass
class Case:
    """A simulator, and the arrivals that it is given."""

    name: str
    rate: float
    decimals: int
    column: str
    shares: dict[str, int]
    compared_jobs: int
    compared_runs: int = 2
    stations: int = 0

    def write_arrivals(self, file: Path, rate: float, jobs: int, seed: int) -> Path:
        """Write Poisson arrivals."""
        chance, now = random.Random(seed), 0.0
        with file.open("w") as out:
            out.write(f"id,arrival,{'station,' * bool(self.stations)}{self.column}\n")
            for job in range(jobs):
                now += chance.expovariate(rate)
                [value] = chance.choices(list(self.shares), list(self.shares.values()))
                station = f"{chance.randrange(self.stations)}," if self.stations else ""
                out.write(f"{job},{now:.{self.decimals}f},{station}{value}\n")
        return file

    def command(self, folder: Path) -> str:
        """Build the driver if it needs that, and say how it is started."""
        words = [sys.executable, str(DRIVERS / f"{self.name}.py")]
        if self.stations:
            words = [str(folder / self.name)]
            libraries = [f"-lns3-{part}" for part in ("core", "network", "mobility", "wifi")]
            source = ["-O2", "-std=c++17", f"{self.name}.cc", "-o", *words, *libraries]
            subprocess.run(["g++", *source], cwd=DRIVERS, check=True)
        return f"{shlex.join(words)} {{arrivals}} {{departures}} {{seed}}"


ROUTES = {"east": 35, "west": 35, "across": 20, "joining": 10}
CASES = [
    Case("wifi_cell", 1500, 6, "bytes", {"200": 3, "1000": 3, "1500": 4}, 100_000, 4, stations=20),
    Case("corridor", 0.33, 2, "route", ROUTES, 40_000),
    Case("clinic", 0.28, 3, "class", {"urgent": 15, "standard": 50, "minor": 35}, 200_000),
]


def worst(errors: list[tuple[float, float | None]]) -> str:
    """Show the largest error, with its interval if it has one."""
    error, half_width = max(errors, key=lambda pair: abs(pair[0]))
    return f"{error:+.1%}" + (f" ± {half_width:.1%}" if half_width else "")


def row(comparison: Json, naive: Json) -> str:
    """Show the worst class in each statistic, for the model and for the naive one.

    The naive model draws each job's time from those of its class in the sample, so its measures
    are the simulator's on the sample.
    """
    own, base = comparison["errors"], comparison["base"]["measures"]
    names = [
        [it for it in own if it.startswith(f"sojourn_{s} of ") and "=" in it] for s in STATISTICS
    ]
    cells = [
        worst([(own[it]["error"]["mean"], own[it]["error"]["half_width"]) for it in group])
        for group in names
    ]
    cells += [
        worst([(naive[it]["mean"] / base[it]["mean"] - 1, None) for it in group]) for group in names
    ]
    alarm = ", outside the frame" if comparison["outside_frame"] else ""
    return " | ".join([*cells, comparison["verdict"] + alarm])


def prove(case: Case, tool: Path, folder: Path, short: bool) -> bool:
    """Print the table of one simulator, and say whether its model holds at the sample's load."""
    model, command = folder / f"{case.name}.lump", case.command(folder)
    runs = 2 if short else case.compared_runs

    def devs_lump(*words: str | Path) -> Json:
        kept = ["--command", command, "--runs", str(model.with_suffix(".runs")), "--json"]
        done = subprocess.run([tool, *words, *kept], stdout=subprocess.PIPE, check=True)
        answer: Json = json.loads(done.stdout)
        return answer

    def compare(arrivals: Path, tolerance: str = "0.05") -> Json:
        flags = ["--tolerance", tolerance, "--report", str(arrivals.with_suffix(".html"))]
        return devs_lump("compare", model, arrivals, "--replications", str(runs), *flags)

    sample = folder / f"{case.name}.csv"
    case.write_arrivals(sample, case.rate, SAMPLE_JOBS // (5 if short else 1), seed=1)
    began = time.monotonic()
    brief = ["--jobs", "120000", "--method", "tree"] if short else []
    found = devs_lump("explore", sample, "-o", model, *brief)
    print(
        f"\n{case.name}: `{found['method']}` from {found['runs']} runs,",
        f"in {time.monotonic() - began:.0f} s; {found['verdict']};",
        f"capacity {found['capacity']:.4g}; pays from {found['break_even_jobs']:.2g} jobs",
    )
    print("rate | mean | p95 | p99 | naive mean | naive p95 | naive p99 | verdict")
    naive, high = compare(sample)["base"]["measures"], 0.9 * found["capacity"]
    rates = [case.rate] + ([] if short else [case.rate / 2, (case.rate + high) / 2, high])
    jobs, comparisons = case.compared_jobs // (10 if short else 1), []
    for seed, rate in enumerate(rates, start=2):
        file = case.write_arrivals(folder / f"{case.name}-{seed}.csv", rate, jobs, seed)
        comparisons.append(compare(file, "0.05" if rate == case.rate else "0.1"))
        print(f"{rate:.4g} | {row(comparisons[-1], naive)}", flush=True)
    print(f"a job in the simulator: {comparisons[0]['base']['seconds'] / jobs / runs * 1e6:.0f} µs")
    # A short exploration is held only to the mean of all jobs, at three times the tolerance.
    error: float = comparisons[0]["errors"]["sojourn_mean"]["error"]["mean"]
    return abs(error) < 0.15 if short else bool(comparisons[0]["valid"])


def main() -> None:
    """Prove the simulators that are asked for."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tool", type=Path, help="the path of devs-lump")
    parser.add_argument("folder", type=Path, help="where the files, runs and models are kept")
    parser.add_argument("--only", choices=[case.name for case in CASES])
    parser.add_argument("--short", action="store_true", help="a quick check that each works")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    cases = [case for case in CASES if options.only in (None, case.name)]
    folder = options.folder.resolve()
    failed = [it.name for it in cases if not prove(it, options.tool, folder, options.short)]
    if failed:
        sys.exit(f"not shown to hold at the sample's load: {', '.join(failed)}")


if __name__ == "__main__":
    main()
