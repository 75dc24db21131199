#!/usr/bin/env python3
"""Whether `wakeline watch` keeps up with a national network on one core, and whether its memory stays flat.

    python benches/feed.py [--wakeline BINARY] [--only speed|memory] [--vessels N]

The traffic is simulated: ships that sail both ways round rings in open sea, 200 to a ring, and now and then lose way.
The peer of the speed is the feed's own clock, and that of the tenth day's memory is the second day's.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from simulated import DEGREE, KNOT, START, measure

DAY, HOUR = 86_400, 3600
RING_SHIPS, RADIUS = 200, 100_000.0  # metres
VESSELS, INTERVAL, MINUTES = 20_000, 4, 20  # 5,000 messages a second
FLAT = 1.1  # the most that the tenth day's peak may be of the second's


def checked(text: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Rows of text, each with its checksum."""
    total, digits = np.bitwise_xor.reduce(text, axis=1), np.frombuffer(b"0123456789ABCDEF", np.uint8)
    return joined(text, b"*", digits[np.stack([total >> 4, total & 15], axis=1)])


def joined(*parts: bytes | NDArray[np.uint8]) -> NDArray[np.uint8]:
    rows = next(len(part) for part in parts if not isinstance(part, bytes))
    return np.hstack([np.tile(np.frombuffer(it, np.uint8), (rows, 1)) if isinstance(it, bytes) else it for it in parts])


def sentences(ships: int, start: int, end: int, interval: int) -> bytes:
    """Each ship's reports from one second after START to another, in order of time."""
    fleet, noise = np.random.default_rng(0), np.random.default_rng(start)
    speed, offset, phase = (fleet.uniform(low, high, ships) for low, high in [(10, 20), (500, 4000), (0, 2 * np.pi)])
    each = np.argsort(np.arange(ships) % interval, kind="stable")
    ticks = np.arange(start, end, interval)
    ship, seconds = np.tile(each, len(ticks)), (ticks[:, None] + each % interval).ravel()
    way, ring = 1 - 2 * (ship % 2), ship // RING_SHIPS
    # One ship in a hundred stops for the first hour of every six.
    stops, (spells, within) = ship % 100 == 7, np.divmod(seconds + 997 * ship, 6 * HOUR)
    lost, knots = stops * (spells * HOUR + np.minimum(within, HOUR)), speed[ship] * ~(stops & (within < HOUR))
    radius = RADIUS + way * offset[ship]
    angle = phase[ship] + way * (seconds - lost) * speed[ship] * KNOT / radius
    lat = -10 + 2 * (ring // 10) + (radius * np.cos(angle) + noise.normal(0, 3, len(ship))) / DEGREE
    lon = -135 + 2 * (ring % 10) + radius * np.sin(angle) / DEGREE
    course = (np.degrees(angle) + 90 * way + noise.normal(0, 0.5, len(ship))) % 360
    # A tenth of the fleet is new each day.
    mmsi = 219_000_001 + ship + ships * ((seconds // DAY + ship % 10) // 10)
    fields: list[tuple[Any, int]] = [(1, 6), (0, 2), (mmsi, 30), (0, 12), (10 * knots, 10), (0, 1)]
    fields += [(600_000 * lon, 28), (600_000 * lat, 27), (np.floor(10 * course), 12), (511, 9), (0, 31)]
    sixes, left = np.zeros((len(ship), 28), np.uint8), 0
    for value, width in fields:
        whole = np.round(value).astype(np.int64) & ((1 << width) - 1)
        for six in range(left // 6, (left + width - 1) // 6 + 1):
            shift = left + width - 6 * (six + 1)
            sixes[:, six] |= ((whole >> shift if shift >= 0 else whole << -shift) & 63).astype(np.uint8)
        left += width
    stamp = ((START + seconds)[:, None] // 10 ** np.arange(9, -1, -1) % 10 + 48).astype(np.uint8)
    sentence = joined(b"AIVDM,1,1,,A,", (sixes + 48 + 8 * (sixes > 39)).astype(np.uint8), b",0")
    return joined(b"\\", checked(joined(b"c:", stamp)), b"\\!", checked(sentence), b"\n").tobytes()


def write(path: Path, ships: int, spans: list[tuple[int, int]], interval: int) -> None:
    step = interval * max(1, 500_000 // ships)
    with path.open("wb") as log:
        for start, end in spans:
            for first in range(start, end, step):
                log.write(sentences(ships, first, min(first + step, end), interval))


def speed(wakeline: str, project: Path, vessels: int) -> bool:
    """Times a watch that begins with a day of each ship's past in hand, as one does that has long been running."""
    log, begins = project.with_name("feed.nmea"), 2 * DAY - 2 * HOUR
    # The past comes late, in five deliveries, which is the quickest way to record it.
    with project.with_name("past.nmea").open("w+b") as past:
        for end, hours, interval in [(19, 5, 180), (14, 5, 180), (9, 5, 180), (4, 5, 180), (0, 4, 60)]:
            last = begins - end * HOUR
            write(log, vessels, [(last - interval, last), (last - hours * HOUR, last - interval)], interval)
            with log.open("rb") as part:
                shutil.copyfileobj(part, past)
        past.seek(0)
        measure(wakeline, "watch", "-q", project, "-", "--every=1800", stdin=past)
    write(log, vessels, [(begins, begins + 60 * MINUTES)], INTERVAL)
    core = {min(os.sched_getaffinity(0))}
    with log.open("rb") as feed:
        run = measure(wakeline, "watch", project, "-", stdin=feed, preexec_fn=lambda: os.sched_setaffinity(0, core))
    scorings = sorted({json.loads(line)["raised"] for line in run.output.splitlines()})
    ratio = 60 * MINUTES / run.seconds
    print(
        f"{MINUTES} minutes of {vessels // INTERVAL:,} messages a second from {vessels:,} vessels took"
        f" {run.seconds:.0f} s on one core: {ratio:.1f} times as fast as they come."
        f" It was scored {len(scorings)} times, with a peak of {run.peak_bytes / 1e6:,.0f} MB."
    )
    return ratio >= 1


def memory(wakeline: str, project: Path, vessels: int) -> bool:
    command = [wakeline, "watch", "-q", str(project), "-", "--every=1800", "--alarm-rate=10"]
    peaks, scored = [0] * 10, [float(START + DAY)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as watch:
        assert watch.stdin and watch.stdout

        def listen() -> None:
            for line in watch.stdout or ():
                scored[0] = datetime.fromisoformat(json.loads(line)["raised"]).timestamp()

        threading.Thread(target=listen, daemon=True).start()
        for hour in range(24, 24 * 11):
            watch.stdin.write(sentences(vessels, hour * HOUR, (hour + 1) * HOUR, 30))
            watch.stdin.flush()
            # A real feed does not run days ahead of the detector.
            while True:
                pages = int(Path(f"/proc/{watch.pid}/statm").read_text().split()[1])
                peaks[hour // 24 - 1] = max(peaks[hour // 24 - 1], pages * os.sysconf("SC_PAGE_SIZE"))
                if scored[0] >= START + (hour - 6) * HOUR or watch.poll() is not None:
                    break
                time.sleep(0.02)
        watch.stdin.close()
        if watch.wait():
            sys.exit("watch failed")
    print(f"The peak of each day with {vessels:,} vessels, in MB:", ", ".join(f"{peak / 1e6:.0f}" for peak in peaks))
    print(f"The tenth is {peaks[9] / peaks[1]:.2f} times the second.")
    return peaks[9] <= FLAT * peaks[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wakeline", default="target/release/wakeline")
    parser.add_argument("--only", choices=["speed", "memory"])
    parser.add_argument("--vessels", type=int, help=f"in place of {VESSELS} for speed and {RING_SHIPS} for memory")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        history, learned, project = (Path(folder) / name for name in ("past.nmea", "learned.wakeline", "a.wakeline"))
        write(history, VESSELS, [(0, HOUR + HOUR // 2)], 180)
        measure(args.wakeline, "learn", "-q", history, "-o", learned)
        missed = []
        for name, run, vessels in [("speed", speed, VESSELS), ("memory", memory, RING_SHIPS)]:
            shutil.copy(learned, project)
            if args.only in (None, name) and not run(args.wakeline, project, args.vessels or vessels):
                missed.append(name)
    if missed:
        sys.exit(f"Missed the target for {' and '.join(missed)}")


if __name__ == "__main__":
    main()
