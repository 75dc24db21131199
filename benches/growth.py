#!/usr/bin/env python3
"""What a verdict and a day cost in a large project, beside the same in a small one.

    python benches/growth.py [--wakeline BINARY] [--days N] [--work FOLDER]

The traffic is simulated: the same ships every day, with about a million reports a day. All three projects have the
models that were learned from the first 300,000 reports.
"""

import argparse
import csv
import io
import shutil
import sys
import tempfile
from pathlib import Path

from simulated import INTERVAL, Run, measure, traffic

SHIPS = 190
TICKS_A_DAY = 86_400 // INTERVAL
SMALL = 300_000  # reports
ROUNDS = 5
TARGET = 2.0


def day(number: int, path: Path) -> int:
    """Writes a day's file, and returns its number of reports."""
    frame = traffic(SHIPS, number * TICKS_A_DAY, TICKS_A_DAY)
    frame.write_parquet(path)
    return len(frame)


def build(wakeline: str, work: Path, days: int) -> None:
    small, large, empty, file = (work / name for name in ("small.wakeline", "large.wakeline", "empty.wakeline", "day"))
    traffic(SHIPS, 0, TICKS_A_DAY).head(SMALL).write_parquet(file)
    measure(wakeline, "learn", "-q", file, "-o", small)
    shutil.copy(small, empty)
    measure(wakeline, "batches", "-q", empty, "--remove=1")
    shutil.copy(small, large)
    for number in range(days):
        day(number, file)
        measure(wakeline, "add", "-q", large, file)


def judge(wakeline: str, project: Path, rounds: int) -> Run:
    """The best of several verdicts, each on a finding of its own."""
    listed = measure(wakeline, "detect", "-q", project, "--period=newest", "--alarm-rate=50").output
    verdicts, runs = project.with_suffix(".csv"), []
    for row in [row for row in csv.DictReader(io.StringIO(listed)) if not row["verdict"]][:rounds]:
        verdicts.write_text(f"id,verdict\n{row['id']},confirmed\n")
        runs.append(measure(wakeline, "judge", "-q", project, verdicts))
    return min(runs, key=lambda run: run.seconds)


def add(wakeline: str, project: Path, file: Path) -> Run:
    copy = project.with_name("copy.wakeline")
    shutil.copy(project, copy)
    # Otherwise the save would wait for the whole copy to reach the disk.
    measure("sync", copy)
    return measure(wakeline, "add", "-q", copy, file)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wakeline", default="target/release/wakeline")
    parser.add_argument("--days", type=int, default=31)
    parser.add_argument("--work", type=Path, help="keeps the projects here, and uses any that it finds")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work: Path = args.work or Path(folder)
        work.mkdir(exist_ok=True)
        small, large, empty = (work / f"{name}.wakeline" for name in ("small", "large", "empty"))
        if not large.exists():
            build(args.wakeline, work, args.days)
        verdicts = [judge(args.wakeline, project, ROUNDS) for project in (small, large)]
        added = day(args.days, work / "day")
        turns = [[add(args.wakeline, project, work / "day") for project in (empty, large)] for _ in range(ROUNDS)]
        days = [min(runs, key=lambda run: run.seconds) for runs in zip(*turns, strict=True)]
        megabytes = large.stat().st_size / 1e6
        print(f"The large project has {args.days} days of about {added:,} reports, in {megabytes:.0f} MB.")

    print("\n| | Small or empty | Large | Ratio |\n|---|--:|--:|--:|")
    results = {"Saving a verdict": verdicts, "Adding and scoring a day": days}
    for name, (little, much) in results.items():
        print(f"| {name} | {little.seconds:.3f} s | {much.seconds:.3f} s | {much.seconds / little.seconds:.2f} |")
    if any(much.seconds > TARGET * little.seconds for little, much in results.values()):
        sys.exit(f"A ratio is over {TARGET:g}")


if __name__ == "__main__":
    main()
