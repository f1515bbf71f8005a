"""Reads every export of a window with other people's tools, and compares it with the window's own files.

Usage: exports.py LODM OUTPUT_FOLDER WINDOW_FOLDER
"""

import contextlib
import csv
import io
import json
import math
import re
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import openmatrix
import openmatrix.validator
import pyarrow.csv
import pyarrow.parquet

Row = Mapping[str, Any]
Matrix = dict[tuple[str, str], float]

# od2trips rounds each cell to whole vehicles at random. Scaled up, no cell is off by more than 1/SCALE.
SCALE = 20


@dataclass
class Window:
    lodm: str
    output: str
    summary: Row
    by: str
    scratch: Path

    def export(self, name: str, *flags: str) -> Path:
        path = self.scratch / name
        choice = ["--at", self.summary["start"], "--by", self.by]
        subprocess.run([self.lodm, "export", self.output, *choice, "--out", path, *flags], check=True)
        return path


def read_csv(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_table(path: Path) -> list[Row]:
    if path.suffix == ".geojson":
        return [feature["properties"] for feature in json.loads(path.read_text())["features"]]
    table = pyarrow.parquet.read_table(path) if path.suffix == ".parquet" else pyarrow.csv.read_csv(path)
    return list(table.to_pylist())


def matrix_of(rows: Iterable[Row]) -> Matrix:
    return {(row["origin"], row["destination"]): float(row["flow"]) for row in rows}


def flow_by_link(rows: Iterable[Row], link: str = "link") -> dict[int, float]:
    flows: dict[int, float] = {}
    for row in rows:
        flows[int(row[link])] = flows.get(int(row[link]), 0) + float(row["flow"])
    return flows


def same(what: str, got: Mapping[Any, float], want: Mapping[Any, float], within: float = 1e-3) -> None:
    assert want, f"{what}: there is nothing to compare"
    for key in got.keys() | want.keys():
        assert abs(got.get(key, 0) - want.get(key, 0)) <= within, f"{what} {key}: {got.get(key)} != {want.get(key)}"
    print(f"  {what}: {sum(got.values()):.2f}")


def check_tables(window: Window, od: Matrix, links: dict[int, float]) -> None:
    for suffix in ("csv", "parquet", "geojson"):
        same(f"od.{suffix}", matrix_of(read_table(window.export(f"od.{suffix}", "--table", "od"))), od)
        for table in ("links",) if suffix == "geojson" else ("links", "lod"):
            rows = read_table(window.export(f"{table}.{suffix}", "--table", table))
            same(f"{table}.{suffix}", flow_by_link(rows), links)
    about = pyarrow.parquet.read_metadata(window.scratch / "od.parquet").metadata
    assert about[b"lodm.network"].decode() == window.summary["network"]


def check_omx(window: Window, od: Matrix) -> dict[str, str]:
    """Returns the name that goes with each number."""
    path = str(window.export("od.omx"))
    with contextlib.redirect_stdout(io.StringIO()) as verdict:
        openmatrix.validator.run_checks(path)
    assert re.search(r"Overall : +Pass", verdict.getvalue()), verdict.getvalue()
    # Modellers add their own matrices to a file, which must leave ours intact.
    with openmatrix.open_file(path, "a") as file:
        file["twice"] = 2 * file["flow"][:]
    with openmatrix.open_file(path) as file:
        names = [name.decode() for name in file.map_entries("name")]
        flows = file["flow"][:]
        assert file.shape() == flows.shape == (len(names), len(names))
        assert (file["twice"][:] == 2 * flows).all()
        same("omx", {(a, b): flows[i, j] for i, a in enumerate(names) for j, b in enumerate(names)}, od)
        return dict(zip(map(str, file.map_entries("id")), names, strict=True))


def check_gmns(window: Window, od: Matrix, links: dict[int, float], names: dict[str, str]) -> None:
    folder = window.export("gmns", "--format", "gmns")
    nodes, roads, zones, demand = (read_csv(folder / f"{name}.csv") for name in ("node", "link", "zone", "demand"))
    assert {zone["zone_id"]: zone["name"] for zone in zones} == names
    node_ids = {node["node_id"] for node in nodes}
    assert len(node_ids) == len(nodes) and len({road["link_id"] for road in roads}) == len(roads)
    assert all(node["zone_id"] in {"", *names} for node in nodes)
    for road in roads:
        assert {road["from_node_id"], road["to_node_id"]} <= node_ids and road["directed"] == "true"
        assert road["geometry"].startswith("LINESTRING") and 0 <= float(road["free_speed"] or 0) <= 200
    same("gmns demand", {(names[r["o_zone_id"]], names[r["d_zone_id"]]): float(r["volume"]) for r in demand}, od)
    same("gmns links", flow_by_link(roads, "link_id"), links)


def check_od2trips(window: Window, od: Matrix, option: str, matrix: Path, names: dict[str, str]) -> None:
    tazs, trips_file = window.scratch / "tazs.xml", window.scratch / "trips.xml"
    districts = "".join(f'<taz id="{taz}" edges="e{i}"/>' for i, taz in enumerate(names))
    tazs.write_text(f"<tazs>{districts}</tazs>")
    quiet = ["--xml-validation", "never", "--no-step-log"]
    subprocess.run(["od2trips", *quiet, "-n", tazs, option, matrix, "-o", trips_file, "-s", str(SCALE)], check=True)
    trips = [trip.attrib for trip in ElementTree.parse(trips_file).getroot()]
    vehicles = Counter((names[trip["fromTaz"]], names[trip["toTaz"]]) for trip in trips)
    same(f"od2trips {matrix.name}", {pair: n / SCALE for pair, n in vehicles.items()}, od, within=1.001 / SCALE)
    start = datetime.fromisoformat(window.summary["start"])
    departures = [float(trip["depart"]) - 3600 * start.hour - 60 * start.minute for trip in trips]
    assert 0 <= min(departures) < 60 and 3540 < max(departures) <= 3600


def main() -> None:
    lodm, output, folder = sys.argv[1], sys.argv[2], Path(sys.argv[3])
    summary = json.loads((folder / "summary.json").read_text())
    links = flow_by_link(read_csv(folder / "links.csv"))
    for by, file in (("scanner", "od.csv"), ("zone", "zone_od.csv")):
        od = matrix_of(read_csv(folder / file))
        assert math.isclose(sum(od.values()), summary["trips"], abs_tol=0.01)
        with tempfile.TemporaryDirectory() as scratch:
            window = Window(lodm, output, summary, by, Path(scratch))
            check_tables(window, od, links)
            names = check_omx(window, od)
            check_gmns(window, od, links, names)
            check_od2trips(window, od, "--od-matrix-files", window.export("od.mtx"), names)
            taz_ids = {name.replace(" ", "_"): name for name in names.values()}
            check_od2trips(window, od, "--tazrelation-files", window.export("od.xml"), taz_ids)


if __name__ == "__main__":
    main()
