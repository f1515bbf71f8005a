"""The message fixtures are those that the Go subscriber is tested against."""

import gzip
import io
import json
from datetime import datetime, timezone
from pathlib import Path

import pytest

import lodm

FIXTURES = Path(__file__).parents[3] / "result" / "testdata" / "messages"
SUMMARY = next(FIXTURES.glob("*.summary.*")).read_bytes()
PARTS = [path.read_bytes() for path in sorted(FIXTURES.glob("*.json")) if ".summary." not in path.name]


def changed(message, **fields):
    return json.dumps(json.loads(message) | fields)


def test_summary():
    summary = lodm.Summary.parse(SUMMARY)
    assert summary.start == datetime(2026, 3, 1, 21, tzinfo=timezone.utc)
    assert (summary.series, summary.revision, summary.final, summary.trips) == ("peak", 2, True, 60)
    assert summary.fields["health"]["sites"][0]["status"] == "dead"


def test_parts_join_in_any_order_among_repeats_and_strangers():
    strangers = [SUMMARY, *(changed(part, revision=1, od=[], links=[]) for part in PARTS)]
    tables = lodm.join(lodm.Summary.parse(SUMMARY), [*reversed(PARTS), *PARTS[:1], *strangers])
    assert tables.od.flow.sum() == tables.zones.flow.sum() == tables.links.flow.sum() == 60
    assert tables.od.iloc[0].tolist() == ["S0000", "S0001", 2.5, 1, 5]
    assert tables.zones.destination.tolist() == ['North, "old" town', "São João"]
    assert tables.links.index.tolist() == list(range(24))
    assert tables.links["count"].dropna().to_dict() == {1: 3}
    assert not tables.links.prorated.any()


def test_an_empty_window_keeps_its_columns():
    empty = [changed(part, parts=1, od=[], zones=[], links=[]) for part in PARTS]
    tables = lodm.join(lodm.Summary.parse(SUMMARY), empty)
    assert tables.od.empty
    assert tables.od.columns.tolist() == ["origin", "destination", "flow", "low", "high"]


@pytest.mark.parametrize("lost", range(len(PARTS)))
def test_a_missing_part_is_named(lost):
    part = json.loads(PARTS[lost])
    with pytest.raises(lodm.NotFoundError, match=rf"\.{part['kind']}\.20260301T210000Z\.2\.{part['part']} "):
        lodm.join(lodm.Summary.parse(SUMMARY), PARTS[:lost] + PARTS[lost + 1 :])


@pytest.mark.parametrize(
    ("message", "cause"),
    [(changed(SUMMARY, version=2), "upgrade"), ("[]", "not a result"), ("hello", "not a result"), (PARTS[0], "model")],
)
def test_other_messages_are_refused_with_the_cause(message, cause):
    with pytest.raises(lodm.FormatError, match=cause):
        lodm.Summary.parse(message)


def test_tensor():
    tensor = lodm.read_tensor(FIXTURES / "tensor.csv.gz")
    assert tensor.flow.sum() == 60
    assert tensor.iloc[1].tolist() == ["S0001", "S0002", 1, 2.5]


def test_scanner_ids_stay_text():
    written = {"007": "007", "NA": "NA", "'=1+1": "=1+1", "''=x": "'=x", "'-5": "'-5", "'a": "'a", '"a,b"': "a,b"}
    text = "origin,destination,link,flow\n" + "".join(f"{field},01,0,1\n" for field in written)
    tensor = lodm.read_tensor(io.BytesIO(gzip.compress(text.encode())))
    assert tensor.origin.tolist() == list(written.values())
    assert set(tensor.destination) == {"01"}
