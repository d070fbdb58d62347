"""A walk-in clinic in SimPy: clinic.py ARRIVALS DEPARTURES SEED [DOCTORS].

An arrival is `id,arrival,class`, in minutes. Urgent patients skip the desk, and go first to the
doctors and the laboratory. Whoever was tested sees a doctor again.
"""

import csv
import math
import random
import sys
from collections.abc import Generator
from pathlib import Path

import simpy

# For each class: its priority, its mean minutes with a doctor, and its chance of a test.
CLASSES = {"urgent": (0, 20, 0.6), "standard": (1, 12, 0.3), "minor": (1, 6, 0.05)}
SPREAD = 0.5  # Of the logarithm of each time.

Steps = Generator[simpy.Event, object, None]


class Clinic:
    """The staff, and the departures so far."""

    def __init__(self, seed: int, doctors: int) -> None:
        self.env = simpy.Environment()
        self.random = random.Random(seed)
        self.desk, self.nurses, self.doctors, self.laboratory = (
            simpy.PriorityResource(self.env, staff) for staff in (2, 3, doctors, 4)
        )
        self.departures: list[tuple[str, float]] = []

    def visit(self, station: simpy.PriorityResource, priority: int, mean: float) -> Steps:
        """Wait for a station, and stay there."""
        with station.request(priority) as turn:
            yield turn
            yield self.env.timeout(
                self.random.lognormvariate(math.log(mean) - SPREAD**2 / 2, SPREAD)
            )

    def patient(self, row: dict[str, str]) -> Steps:
        """Take one patient through."""
        priority, minutes, test_chance = CLASSES[row["class"]]
        if priority > 0:
            yield from self.visit(self.desk, 0, 3)
        yield from self.visit(self.nurses, 0, 5)
        yield from self.visit(self.doctors, priority, minutes)
        if self.random.random() < test_chance:
            yield from self.visit(self.laboratory, priority, 20)
            yield from self.visit(self.doctors, priority, 4)
        self.departures.append((row["id"], self.env.now))

    def door(self, arrivals: Path) -> Steps:
        """Let the patients in."""
        with arrivals.open(newline="") as rows:
            for row in csv.DictReader(rows):
                yield self.env.timeout(max(0.0, float(row["arrival"]) - self.env.now))
                self.env.process(self.patient(row))


def main(arrivals: str, departures: str, seed: str, doctors: str = "5") -> None:
    """Run until the last patient has left."""
    clinic = Clinic(int(seed), int(doctors))
    clinic.env.process(clinic.door(Path(arrivals)))
    clinic.env.run()
    with Path(departures).open("w", newline="") as file:
        csv.writer(file).writerows([("id", "departure"), *clinic.departures])


if __name__ == "__main__":
    main(*sys.argv[1:])
