#!/usr/bin/env python3
"""How soon findings come: the first list beside a plain rule, and `learn` with `detect` beside an earlier release.

    python benches/findings.py TRAFFIC --inner BINARY [--wakeline BINARY] [--earlier BINARY] [--incidents KNOWN.csv]

The rule is what an analyst might try in a notebook. Both programs read the same cleaned Parquet file.
--rule FILE.py:FUNCTION times another, which is given TRAFFIC, a Parquet file, as a data frame.
The first list has a target beside that one alone. It is meant for open sea, since such rules look for no encounters.
"""

import argparse
import importlib
import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from simulated import measure
from sklearn.neighbors import BallTree

ROUNDS = 5
FIRST_LIST_TARGET = 5.0
AT_ANCHOR, MOORED = 1, 5
SLOW_SHARE, PASSAGE_KNOTS = 0.6, 5.0
SAME_SPELL = pd.Timedelta(hours=3)
NEARBY_RADIANS = np.radians(0.5)


def plain_rule(path: Path) -> pd.DataFrame:
    """Spells well under a ship's own speed, ranked by their length and by how few ships have had one nearby."""
    reports = pd.read_parquet(path, columns=["mmsi", "timestamp", "lon", "lat", "sog", "nav_status"])
    slots = reports.groupby(["mmsi", reports.timestamp.dt.floor("10min")]).agg(
        {"sog": "median", "nav_status": "first", "lon": "first", "lat": "first"}
    )
    usual = slots.sog.where(slots.sog > PASSAGE_KNOTS).groupby("mmsi").transform("median")
    slow = slots[(slots.sog < SLOW_SHARE * usual) & ~slots.nav_status.isin([AT_ANCHOR, MOORED])].reset_index()
    begins = ~(slow.groupby("mmsi").timestamp.diff() < SAME_SPELL)
    spells = slow.groupby(begins.cumsum()).agg({"mmsi": "first", "lat": "first", "lon": "first", "sog": "size"})
    places = np.radians(spells[["lat", "lon"]].to_numpy())
    nearby = BallTree(places, metric="haversine").query_radius(places, NEARBY_RADIANS, count_only=True)
    return spells.assign(score=spells.sog / nearby).sort_values("score", ascending=False)


def rule_in(place: str) -> Callable[[Path], object]:
    file, name = place.rsplit(":", 1)
    sys.path.insert(0, str(Path(file).parent))
    function = getattr(importlib.import_module(Path(file).stem), name)
    return lambda path: function(pd.read_parquet(path))


def first_list(inner: str, peer: Callable[[Path], object], traffic: Path, incidents: Path | None) -> float:
    own, rule = [], []
    for _ in range(ROUNDS):
        own.append(json.loads(measure(inner, "first-list", traffic, *filter(None, [incidents])).output))
        began = time.perf_counter()
        peer(traffic)
        rule.append(time.perf_counter() - began)
    best = min(own, key=lambda run: run["seconds"])
    ratio: float = best["seconds"] / min(rule)
    print(f"| The first list | {best['seconds']:.1f} s | The rule, {min(rule):.1f} s | {ratio:.1f} |")
    if incidents:
        print(f"| Known incidents in its top | {best['in_top']} | | |")
    return ratio


def learn_and_detect(wakeline: str, traffic: Path, work: Path) -> float:
    with tempfile.TemporaryDirectory(dir=work) as folder:
        project = Path(folder) / "learned.wakeline"
        learning = measure(wakeline, "learn", "-q", traffic, "-o", project)
        return learning.seconds + measure(wakeline, "detect", "-q", project, "-o", Path(folder) / "found.csv").seconds


def whole(wakeline: str, earlier: str, traffic: Path, work: Path, rounds: int) -> bool:
    turns = [[learn_and_detect(program, traffic, work) for program in (wakeline, earlier)] for _ in range(rounds)]
    now, before = (min(seconds) for seconds in zip(*turns, strict=True))
    print(f"| `learn` and `detect` | {now:.1f} s | The earlier release, {before:.1f} s | {now / before:.2f} |")
    return bool(now <= before)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("traffic", type=Path)
    parser.add_argument("--inner", required=True)
    parser.add_argument("--wakeline", default="target/release/wakeline")
    parser.add_argument("--earlier", help="the binary of an earlier release")
    parser.add_argument("--incidents", type=Path, help="counts those that come at the top of the first list")
    parser.add_argument("--rule", type=rule_in, help="FILE.py:FUNCTION, in place of the plain rule")
    parser.add_argument("--rounds", type=int, default=2, help="of `learn` and `detect`")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        traffic = work / "clean.parquet"
        measure(args.wakeline, "convert", "-q", args.traffic, "-o", traffic)
        print("| Work | Wakeline | Peer | Ratio |\n|---|--:|--:|--:|")
        met = []
        if args.rule:
            met.append(first_list(args.inner, args.rule, args.traffic, args.incidents) <= FIRST_LIST_TARGET)
        else:
            first_list(args.inner, plain_rule, traffic, args.incidents)
        met += [whole(args.wakeline, args.earlier, traffic, work, args.rounds)] if args.earlier else []
    if not all(met):
        sys.exit("A target was missed")


if __name__ == "__main__":
    main()
