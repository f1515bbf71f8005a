import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike
from typing import IO, Any

import pandas as pd

from lodm._errors import NotFoundError
from lodm._summary import Summary, parse_message, parse_time, part_subject

KINDS = ("od", "links")

# The apostrophe that keeps a spreadsheet from running an id as a formula. A signed number gets none.
_GUARD = re.compile(r"\A'(?=[' ]*[=+\-@\t\r\n])(?![' ]*[+-][0-9.]+\Z)")

_FLOW_COLUMNS = {"origin": str, "destination": str, "flow": float, "low": float, "high": float}
_LINK_COLUMNS = {
    "link": int,
    "volume": float,
    "flow": float,
    "unattributed": float,
    "sampled": int,
    "count": float,
    "residual": float,
    "prorated": bool,
    "low": float,
    "high": float,
}


@dataclass(frozen=True, eq=False)
class Tables:
    """A window's flows between scanners and between zones, and its links, indexed by link.

    `low` and `high` are the 80% interval, and NaN for a model that gives none. `count` is NaN on an uncounted link.
    """

    od: pd.DataFrame
    zones: pd.DataFrame
    links: pd.DataFrame


def join(summary: Summary, messages: Iterable[bytes | str]) -> Tables:
    """Put a summary's od and links messages together. They may be in any order, repeated, or among other windows'."""
    return join_parts(summary, map(parse_message, messages))


def join_parts(summary: Summary, parts: Iterable[Mapping[str, Any]]) -> Tables:
    own = {(part["kind"], part["part"]): part for part in parts if _belongs_to(part, summary)}
    rows: dict[str, list[Mapping[str, Any]]] = {"od": [], "zones": [], "links": []}
    for kind in KINDS:
        for number in range(1, own.get((kind, 1), {"parts": 1})["parts"] + 1):
            if (kind, number) not in own:
                raise NotFoundError(f"{part_subject(summary, kind, number)} is missing")
            for table, found in rows.items():
                found.extend(own[kind, number].get(table, ()))
    return Tables(
        od=_frame(rows["od"], _FLOW_COLUMNS),
        zones=_frame(rows["zones"], _FLOW_COLUMNS),
        links=_frame(rows["links"], _LINK_COLUMNS).set_index("link"),
    )


def _belongs_to(part: Mapping[str, Any], summary: Summary) -> bool:
    same = all(part.get(name) == getattr(summary, name) for name in ("region", "series", "run", "revision"))
    return same and "kind" in part and parse_time(part["start"]) == summary.start


def _frame(rows: list[Mapping[str, Any]], columns: Mapping[str, type]) -> pd.DataFrame:
    flat = [{"prorated": False, **row, **row.get("interval", {})} for row in rows]
    return pd.DataFrame(flat, columns=list(columns)).astype(columns)


def read_tensor(source: str | PathLike[str] | IO[bytes]) -> pd.DataFrame:
    """Read a lod.csv.gz as the columns origin, destination, link and flow. Scanner ids stay text."""
    frame = pd.read_csv(
        source,
        compression="gzip",
        dtype={"origin": "str", "destination": "str", "link": "int32", "flow": "float64"},
        na_filter=False,
    )
    for end in ("origin", "destination"):
        frame[end] = frame[end].map({text: _GUARD.sub("", text) for text in frame[end].unique()})
    return frame
