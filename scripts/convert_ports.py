#!/usr/bin/env python3
"""Makes assets/ports/ports.tsv from the World Port Index.

    convert_ports.py PORTS.csv > assets/ports/ports.tsv
"""

import csv
import re
import sys

SIZES = ["Very Small", "Small", "Medium", "Large"]


def main() -> None:
    with open(sys.argv[1], encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in sorted(rows, key=lambda row: (row["Main Port Name"], row["Latitude"])):
        size = SIZES.index(row["Harbor Size"]) if row["Harbor Size"] in SIZES else 0
        name = re.sub(r" Si$", " (Staten Island)", " ".join(row["Main Port Name"].split()))
        print(f"{name}\t{float(row['Longitude']):.3f}\t{float(row['Latitude']):.3f}\t{size}")


if __name__ == "__main__":
    main()
