"""Runs SUMO's routeSampler on a problem file: its trajectories are the candidate routes, weighted by vehicles."""

import gzip
import json
import os
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections import Counter
from pathlib import Path

Cells = Counter[tuple[int, int, int]]

SCRIPT = Path(os.environ.get("SUMO_HOME", "/usr/share/sumo")) / "tools/routeSampler.py"


def solve(problem_file: Path) -> Cells:
    """Returns the vehicles by origin, destination and link."""
    with gzip.open(problem_file, "rt") as f:
        problem = json.load(f)
    ends: dict[str, tuple[int, int]] = {}
    weights: Counter[str] = Counter()
    for origin, destination, vehicles, links in problem["trajectories"]:
        edges = " ".join(map(str, links))
        ends[edges] = origin, destination
        weights[edges] += vehicles
    routes = ET.Element("routes")
    for number, (edges, weight) in enumerate(weights.items()):
        ET.SubElement(routes, "route", id=f"r{number}", edges=edges, probability=str(weight))
    counts = ET.Element("data")
    interval = ET.SubElement(counts, "interval", begin="0", end="3600")
    for link, count in problem["counts"]:
        ET.SubElement(interval, "edge", id=str(link), entered=str(round(count)))

    cells: Cells = Counter()
    for edges, vehicles in sample(routes, counts).items():
        for link in edges.split():
            cells[(*ends[edges], int(link))] += vehicles
    return cells


def sample(routes: ET.Element, counts: ET.Element) -> Counter[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for tree, file in ((routes, "routes.xml"), (counts, "counts.xml")):
            # routeSampler reads one element to a line.
            ET.indent(tree)
            ET.ElementTree(tree).write(folder / file)
        arguments = ["-r", "routes.xml", "-d", "counts.xml", "-o", "out.xml", "--weighted"]
        subprocess.run([sys.executable, SCRIPT, *arguments], cwd=folder, check=True, capture_output=True)
        return Counter(route.attrib["edges"] for route in ET.parse(folder / "out.xml").iter("route"))
