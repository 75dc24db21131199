#!/usr/bin/env python3
"""Runs every benchmark in docs/performance.md, each beside its peer.

    python benches/all.py TRAFFIC [--only NAME...]

TRAFFIC is an AIS file of about a million reports, for the lanes and the scaling. Needs benches/requirements.txt.
"""

import argparse
import json
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent


def built() -> dict[str, str]:
    """The path of each program, by name."""
    command = ["cargo", "build", "--release", "--bin=wakeline", "--bench=inner", "--message-format=json"]
    messages = map(json.loads, subprocess.check_output(command, cwd=HERE.parent).splitlines())
    return {message["target"]["name"]: message["executable"] for message in messages if message.get("executable")}


def commands(traffic: Path, wakeline: str, inner: str) -> dict[str, list[str | Path]]:
    return {
        "training": [sys.executable, HERE / "training.py", "--inner", inner],
        "reading": [sys.executable, HERE / "reading.py", "--wakeline", wakeline],
        "lanes": [sys.executable, HERE / "lanes.py", traffic, "--wakeline", wakeline, "--inner", inner],
        "scaling": [sys.executable, HERE / "scaling.py", traffic, "--wakeline", wakeline],
        "edits": [inner, "edits", traffic],
        "encounters": [inner, "encounters"],
        "feed": [sys.executable, HERE / "feed.py", "--wakeline", wakeline],
        "findings": [sys.executable, HERE / "findings.py", traffic, "--wakeline", wakeline, "--inner", inner],
        "logbook": [sys.executable, HERE / "logbook.py", traffic, "--wakeline", wakeline],
        "frames": [inner, "frames"],
        "growth": [sys.executable, HERE / "growth.py", "--wakeline", wakeline],
        "archive": [sys.executable, HERE / "archive.py", "--wakeline", wakeline],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("traffic", type=Path)
    parser.add_argument("--only", nargs="+", choices=list(commands(Path(), "", "")))
    args = parser.parse_args()
    programs, failed = built(), []
    for name, command in commands(args.traffic, programs["wakeline"], programs["inner"]).items():
        if not args.only or name in args.only:
            print(f"\n## {name.capitalize()}\n", flush=True)
            if subprocess.run(command).returncode:
                failed.append(name)
    if failed:
        sys.exit(f"Failed, or missed a target: {', '.join(failed)}")


if __name__ == "__main__":
    main()
