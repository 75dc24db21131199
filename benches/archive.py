#!/usr/bin/env python3
"""`detect` on more traffic than fits in memory.

    python benches/archive.py [--wakeline BINARY] [--reports N] [--cap GB] [--work FOLDER]

Learns from two million simulated reports and scores an archive of others, while the kernel refuses the process any
memory beyond the cap. It first checks, on the archive's first files, that partitions give the findings of one pass.
Linux only. The full size needs 1 GB of disk for the archive and 4 GB in the temporary folder.
"""

import argparse
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from simulated import measure, slices

SHIPS, HISTORY = 4000, 2_000_000


def write(folder: Path, ships: int, reports: int, seed: int) -> None:
    if not folder.exists():
        folder.mkdir()
        for number, frame in enumerate(slices(ships, reports, seed)):
            frame.with_columns(frame["mmsi"] + 100_000 * seed).write_parquet(folder / f"{number:04}.parquet")


def report(wakeline: str, work: Path, reports: int, cap: int) -> None:
    history, archive, project = work / "history", work / f"archive-{reports}", work / "lanes.wakeline"
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        list(pool.map(write, [history, archive], [300, SHIPS], [HISTORY, reports], [1, 2]))
    if not project.exists():
        measure(wakeline, "learn", "-q", history, "-o", project)

    start = sorted(archive.iterdir())[:4]
    whole, parted = (
        measure(wakeline, "detect", "-q", project, *start, "--partition-size", size).output for size in (10**9, 300_000)
    )
    if whole != parted or whole.count("\n") < 2:
        raise SystemExit("partitions and one pass did not give the same findings, or gave none")
    print(f"Partitions and one pass give the same {len(whole.splitlines()) - 1:,} findings in {len(start)} files")

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (cap, cap))

    run = measure(wakeline, "detect", project, archive, preexec_fn=limit)
    print(
        f"{reports:,} reports under a cap of {cap / 1e9:g} GB: peak memory {run.peak_bytes / 1e6:.0f} MB, "
        f"{run.seconds:.0f} s ({run.cpu_seconds:.0f} s of CPU time), {len(run.output.splitlines()) - 1:,} findings"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wakeline", default="target/release/wakeline")
    parser.add_argument("--reports", type=int, default=100_000_000)
    parser.add_argument("--cap", type=float, default=2.0)
    parser.add_argument("--work", type=Path, help="keep the generated files and the project here, and use them again")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = args.work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        report(args.wakeline, work, args.reports, int(args.cap * 1e9))


if __name__ == "__main__":
    main()
