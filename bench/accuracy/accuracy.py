"""Prints the tables of docs/accuracy.md.

DATA holds problems/ and sumo-city/, and SCORERS holds score_problem.py and score_city.py.
"""

import argparse
import csv
import gzip
import json
import runpy
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import routesampler

MODELS = ("uniform", "tensor", "routes")
# The last window of each set is scored, and routeSampler is run on those that it can finish in minutes.
PROBLEMS = (("town", 0, True), ("city-15m", 11, False), ("city-3h", 0, False))
Scores = dict[str, float]


@dataclass
class Bench:
    lodm: Path
    data: Path
    scorers: Path
    work: Path

    def score(self, scorer: str, *arguments: object) -> Any:
        return json.loads(run(sys.executable, self.scorers / scorer, *arguments))


def run(*command: object) -> str:
    return subprocess.run([str(part) for part in command], check=True, stdout=subprocess.PIPE, text=True).stdout


def read_rows(path: Path) -> list[dict[str, str]]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as f:
        return list(csv.DictReader(f))


def write_rows(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    with gzip.open(path, "wt") if path.suffix == ".gz" else path.open("w") as f:
        csv.writer(f).writerows([header.split(), *rows])


def print_table(title: str, columns: dict[str, Scores]) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for row in next(iter(columns.values())):
        print(f"| {row} | {' | '.join(f'{scores[row]:.3f}' for scores in columns.values())} |", flush=True)


def problems(bench: Bench) -> None:
    estimate = bench.work / "estimate.csv"
    for name, last, small in PROBLEMS:
        folder = bench.data / "problems" / name
        files = [folder / f"window-{k:02}.json.gz" for k in range(last + 1)]
        scoring = ("score_problem.py", files[-1], estimate, "--truth", folder / f"truth-{last:02}.json.gz")
        columns = {}
        for model in MODELS:
            run(bench.lodm, "solve", *(files if model == "routes" else files[-1:]), "--model", model, "--out", estimate)
            columns[model] = bench.score(*scoring)["error"]
        if small:
            cells = routesampler.solve(files[-1])
            write_rows(estimate, "origin destination link flow", ((*key, n) for key, n in cells.items()))
            columns["routeSampler"] = bench.score(*scoring)["error"]
        print_table(name, columns)


def write_config(path: Path, city: Path, series: dict[str, str]) -> None:
    """Writes hourly series, each with more keys as lines of YAML."""
    files = {"osm": "roads.osm.pbf", "scanners": "scanners.csv", "sites": "sites.csv", "zones": "zones.geojson"}
    network = json.dumps({key: str(city / name) for key, name in files.items()})
    lines = ["timezone: America/Sao_Paulo", f"network: {network}", "series:"]
    for name, keys in series.items():
        lines.append(f"  - name: {name}")
        lines += [f"    {line}" for line in ("length: 1h", "step: 15m", "withhold: 0", *keys.splitlines())]
    path.write_text("\n".join(lines) + "\n")


def city(bench: Bench) -> None:
    folder, config, out = bench.data / "sumo-city", bench.work / "lodm.yaml", bench.work / "out"
    day = max(path.name for path in folder.glob("2*"))
    inputs = ("-c", config, "--detections", folder / "*/detections.csv.gz", "--counts", folder / "*/counts.csv.gz")
    series = {"uniform": "model: uniform", "tensor": "model: tensor"}
    write_config(config, folder, series)
    print("\n" + run(bench.lodm, "validate", *inputs, "--score-from", day))
    tuned = run(bench.lodm, "tune", *inputs, "--to", day)
    print(tuned)
    series |= {"corrected": "eta: corrected", "tuned": tuned}
    write_config(config, folder, series)
    run(bench.lodm, "replay", *inputs, "--from", day, "--out", out)
    write_config(config, folder, {"routes": "model: routes"})
    run(bench.lodm, "replay", *inputs, "--out", out)
    columns = {name: bench.score("score_city.py", "windows", folder, day, out, name) for name in (*series, "routes")}
    print_table("sumo-city", columns)
    print_table("80% intervals", {"coverage": coverage(bench, folder, out, day)})


def windows_of(series: Path, day: str) -> list[Path]:
    return [
        path.parent
        for path in sorted(series.glob("*/summary.json"))
        if json.loads(path.read_text())["start"][:10] == day
    ]


def coverage(bench: Bench, folder: Path, out: Path, day: str) -> Scores:
    """Returns the share of the routes model's intervals that hold the truth."""
    truth = runpy.run_path(str(bench.scorers / "score_city.py"))["City"](folder, day, out / "network.geojson")
    crossings = [
        (datetime.fromisoformat(r["time"]), r["site_id"], float(r["count"]))
        for r in read_rows(folder / day / "truth/flows.csv.gz")
    ]
    held: dict[str, list[bool]] = defaultdict(list)

    def note(kind: str, row: dict[str, str], value: float) -> None:
        held[kind].append(float(row["low"]) <= value <= float(row["high"]))

    for window in windows_of(out / "routes", day):
        summary = json.loads((window / "summary.json").read_text())
        start, end = (datetime.fromisoformat(summary[key]) for key in ("start", "end"))
        if start < crossings[0][0] or end.timestamp() > max(time for time, _, _ in crossings).timestamp() + 300:
            continue
        trips = [
            (v["origin"], v["destination"]) for v in truth.vehicles if start.timestamp() <= v["start"] < end.timestamp()
        ]
        for name, table in (
            ("od", Counter(trips)),
            ("zone_od", Counter((truth.zone[i], truth.zone[j]) for i, j in trips)),
        ):
            for row in read_rows(window / f"{name}.csv"):
                for least in (0, 1, 10):
                    if float(row["flow"]) >= least:
                        note(f"{name}, flow >= {least}", row, table[row["origin"], row["destination"]])
        links = {row["link"]: row for row in read_rows(window / "links.csv")}
        volumes: dict[str, float] = defaultdict(float)
        for time, site, count in crossings:
            volumes[site] += count * (start <= time < end)
        for site, link in truth.link_of.items():
            note(
                "volume, counted links" if links[link]["count"] else "volume, uncounted links",
                links[link],
                volumes[site],
            )
    return {kind: sum(hits) / len(hits) for kind, hits in sorted(held.items())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("lodm", type=Path, help="the lodm program")
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("scorers", type=Path, metavar="SCORERS")
    parser.add_argument("--only", choices=("problems", "city"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(args.lodm.resolve(), args.data.resolve(), args.scorers.resolve(), Path(work))
        for part in (problems, city):
            if args.only in (None, part.__name__):
                part(bench)


if __name__ == "__main__":
    main()
