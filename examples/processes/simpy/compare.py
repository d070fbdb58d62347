"""Checks the example's models against their twins: their measures, and their lengths.

Usage: compare.py BINARY
"""

import json
import random
import statistics
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import simpy

import clinic
import fuel
import machine_shop

HERE = Path(__file__).parent
WARM_UP, UNTIL, REPLICATIONS = 1440, 29 * 1440, 10
STUDENT = 2.262  # for 95% and 9 degrees of freedom
MOST_LINES = 1.5


def replicate(twin, seed):
    random.seed(seed)
    env, seen = simpy.Environment(), defaultdict(list)
    env.process(twin.model(env, seen))
    env.run(WARM_UP)
    seen.clear()
    env.run(UNTIL)
    return seen


def lines(file):
    texts = (line.strip() for line in file.read_text().splitlines())
    return sum(bool(text) and not text.startswith(("//", "#", '"""')) for text in texts)


def check(binary, twin):
    name = twin.__name__
    command = [binary, name.replace("_", "-"), "--json"]
    ours = json.loads(subprocess.check_output(command))["measures"]
    runs = [replicate(twin, seed) for seed in range(REPLICATIONS)]
    passed = []
    for key in runs[0]:
        measure, summary = (key, sum) if key in ours else (f"{key}_mean", statistics.mean)
        values, own = [summary(run[key]) for run in runs], ours[measure]
        mean = statistics.mean(values)
        half_width = STUDENT * statistics.stdev(values) / REPLICATIONS**0.5
        print(f"{name} {measure}: {own['mean']:.4g} ± {own['half_width']:.2g}", end="")
        print(f", SimPy {mean:.4g} ± {half_width:.2g}")
        passed.append(abs(own["mean"] - mean) <= own["half_width"] + half_width)
    rust, python = lines(HERE / f"../src/{name}.rs"), lines(HERE / f"{name}.py")
    print(f"{name}: {rust} lines, SimPy {python}")
    return all(passed) and rust <= MOST_LINES * python


sys.exit(not all([check(sys.argv[1], twin) for twin in (clinic, machine_shop, fuel)]))
