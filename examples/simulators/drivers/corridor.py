"""A street with four traffic lights in SUMO: corridor.py ARRIVALS DEPARTURES SEED.

An arrival is `id,arrival,route`, in seconds. Its time includes any wait to enter the network.
"""

import csv
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import sumo

TOOLS = Path(sumo.SUMO_HOME, "bin")
# The junctions are A0 to D0, from west to east.
NETWORK = [
    "--grid",
    "--grid.x-number=4",
    "--grid.y-number=1",
    "--grid.length=300",
    "--grid.attach-length=300",
    "--tls.set=A0,B0,C0,D0",
    "--tls.cycle.time=60",
    "--no-turnarounds",
]
ROUTES = {
    "east": "left0A0 A0B0 B0C0 C0D0 D0right0",
    "west": "right0D0 D0C0 C0B0 B0A0 A0left0",
    "across": "top1B0 B0bottom1",
    "joining": "bottom2C0 C0D0 D0right0",
}


def write_routes(arrivals: Path, file: Path) -> None:
    """Turn the arrivals into SUMO's vehicles."""
    routes = ET.Element("routes")
    for name, edges in ROUTES.items():
        ET.SubElement(routes, "route", id=name, edges=edges)
    with arrivals.open(newline="") as rows:
        for row in csv.DictReader(rows):
            start = {"depart": row["arrival"], "departSpeed": "max"}
            ET.SubElement(routes, "vehicle", start, id=row["id"], route=row["route"])
    ET.ElementTree(routes).write(file)


def main(arrivals: str, departures: str, seed: str) -> None:
    """Run SUMO until the last vehicle has left."""
    with tempfile.TemporaryDirectory() as folder:
        network, routes, trips = (Path(folder, f"{name}.xml") for name in ("net", "rou", "trips"))
        write_routes(Path(arrivals), routes)
        subprocess.run([TOOLS / "netgenerate", *NETWORK, "-o", network], check=True)
        files: list[str | Path] = ["-n", network, "-r", routes, "--tripinfo-output", trips]
        options = ["--seed", seed, "--time-to-teleport=-1", "--no-step-log", "-X", "never"]
        subprocess.run([TOOLS / "sumo", *files, *options], check=True)
        with Path(departures).open("w", newline="") as file:
            out = csv.writer(file)
            out.writerow(["id", "departure"])
            out.writerows([it.get("id"), it.get("arrival")] for it in ET.parse(trips).getroot())


if __name__ == "__main__":
    main(*sys.argv[1:])
