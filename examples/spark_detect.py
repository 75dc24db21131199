#!/usr/bin/env python3
"""Shares `wakeline detect` out over a Spark cluster, by vessel, and merges the findings.

    spark-submit examples/spark_detect.py PROJECT FILES... -o findings.csv [--parts N] [--wakeline BINARY] [--check]

Run with plain `python`, it uses Spark's local mode. On a cluster, every worker needs the program, the project and the
files at the same paths. Each task reads all the files and scores one share of the vessels.
"""

import argparse
import csv
import io
import subprocess
from pathlib import Path

from pyspark.sql import SparkSession


def findings(command: list[str]) -> list[list[str]]:
    """The header, then a row for each finding."""
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    return list(csv.reader(io.StringIO(printed)))


def merged(tables: list[list[list[str]]]) -> list[list[str]]:
    """Scores compare across the parts, so the findings only need ranking again."""
    header = tables[0][0]
    score, mmsi, start = (header.index(name) for name in ("score", "mmsi", "start"))
    rows = [row for table in tables for row in table[1:]]
    rows.sort(key=lambda row: (-float(row[score]), int(row[mmsi]), row[start]))
    return [header, *([str(rank), *row[1:]] for rank, row in enumerate(rows, 1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("project", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--parts", type=int, default=4)
    parser.add_argument("--wakeline", default="wakeline")
    parser.add_argument("--check", action="store_true", help="compare with one run of the whole")
    args = parser.parse_args()

    detect = [args.wakeline, "detect", "--quiet", *(str(path.resolve()) for path in [args.project, *args.files])]
    commands = [[*detect, "--part", f"{part}/{args.parts}"] for part in range(1, args.parts + 1)]
    with SparkSession.builder.appName("wakeline detect").getOrCreate() as spark:
        table = merged(spark.sparkContext.parallelize(commands, args.parts).map(findings).collect())
    with args.output.open("w", newline="", encoding="utf-8") as out:
        csv.writer(out, lineterminator="\n").writerows(table)
    if args.check and table != merged([findings(detect)]):
        raise SystemExit("the parts do not add up to the whole")
    print(f"{len(table) - 1} findings{', the same as in one run' if args.check else ''}")


if __name__ == "__main__":
    main()
