#!/usr/bin/env python3
"""Time and memory of `learn` and `detect` on some traffic, and on ten times as much.

    python benches/scaling.py TRAFFIC [--wakeline BINARY] [--times N]

The larger set is the traffic N times over. Each copy has MMSIs of its own, follows the last in time and is moved by
up to 100 m, so that no two reports coincide. Both sets are written as the same kind of Parquet file.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

WEEK_MS = 7 * 86_400_000


@dataclass
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float


def cost(command: list[str | Path]) -> Cost:
    began = time.monotonic()
    process = subprocess.Popen(command)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{command[1]} failed")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(time.monotonic() - began, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 1e6)


def repeat(source: Path, times: int, target: Path) -> None:
    import polars as pl

    reports = pl.read_parquet(source)
    clock = pl.col("timestamp")
    span = reports.select(clock.dt.epoch("ms").max() - clock.dt.epoch("ms").min()).item()
    weeks = span // WEEK_MS + 1
    vessel = pl.col("mmsi").rank("dense").cast(pl.Int64)
    vessels = reports["mmsi"].n_unique()
    copies = [
        reports.lazy().with_columns(
            (211_000_000 + copy * vessels + vessel).alias("mmsi"),
            clock + pl.duration(weeks=copy * weeks),
            pl.col("lon") + 0.0009 * math.sin(2.4 * copy) * copy / times,
            pl.col("lat") + 0.0009 * math.cos(2.4 * copy) * copy / times,
        )
        for copy in range(times)
    ]
    pl.concat(copies).sink_parquet(target, row_group_size=250_000)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("traffic", type=Path)
    parser.add_argument("--wakeline", default="target/release/wakeline")
    parser.add_argument("--times", type=int, default=10)
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.write:
        return repeat(args.traffic, args.times, args.write)

    costs: dict[str, list[Cost]] = {"learn": [], "detect": []}
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        subprocess.run([args.wakeline, "convert", "-q", args.traffic, "-o", work / "clean.parquet"], check=True)
        for times in (1, args.times):
            traffic, project = work / f"{times}.parquet", work / f"{times}.wakeline"
            # In a process of its own, since a child's peak memory starts from its parent's.
            writer = [sys.executable, __file__, str(work / "clean.parquet"), f"--times={times}", f"--write={traffic}"]
            subprocess.run(writer, check=True)
            costs["learn"].append(cost([args.wakeline, "learn", "-q", traffic, "-o", project]))
            costs["detect"].append(cost([args.wakeline, "detect", "-q", project, traffic, "-o", work / f"{times}.csv"]))

    print(f"| | Once | {args.times} times | Ratio |\n|---|---|---|---|")
    for command, (small, large) in costs.items():
        for name, field in [("time, s", "seconds"), ("CPU time, s", "cpu_seconds"), ("peak memory, MB", "megabytes")]:
            one, many = getattr(small, field), getattr(large, field)
            print(f"| `{command}` {name} | {one:,.1f} | {many:,.1f} | {many / one:.1f} |")


if __name__ == "__main__":
    main()
