#!/usr/bin/env python3
"""What writing every vessel's logbook costs, beside only reading the same file.

python benches/logbook.py TRAFFIC [--wakeline BINARY]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from simulated import measure

ROUNDS = 3
TARGET = 5.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("traffic", type=Path)
    parser.add_argument("--wakeline", default="target/release/wakeline")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        commands = [["logbook", "-q", "--force", "-o", f"{folder}/logbook.csv"], ["inspect", "-q"]]
        turns = [[measure(args.wakeline, *words, args.traffic).seconds for words in commands] for _ in range(ROUNDS)]
    logbook, inspect = (min(seconds) for seconds in zip(*turns, strict=True))
    print("| `logbook` | `inspect` | Ratio |\n|--:|--:|--:|")
    print(f"| {logbook:.1f} s | {inspect:.1f} s | {logbook / inspect:.1f} |")
    if logbook > TARGET * inspect:
        sys.exit("The target was missed")


if __name__ == "__main__":
    main()
