"""Simulated traffic for the benchmarks, made cheaply and a slice of time at a time."""

import os
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

START = 1_711_022_400  # 2024-03-21 12:00 UTC
INTERVAL = 6  # seconds between a ship's reports, as AIS has it from 14 to 23 knots
DEGREE, KNOT = 111_195.0, 1852 / 3600
LANE = 150_000.0  # metres


def traffic(ships: int, first_tick: int, ticks: int, seed: int = 0) -> pl.DataFrame:
    """Reports in order of time, from ships that shuttle along eight bent lanes in the North Sea.

    Each ship is heard for one passage and then lies silent for eight hours. One passage in fifty has a detour.
    """
    fleet, noise = np.random.default_rng(seed), np.random.default_rng([seed, first_tick])
    ship = np.arange(ships)
    speed, side = fleet.uniform(14, 20, ships) * KNOT, fleet.normal(1500, 300, ships)
    period = LANE / speed + 8 * 3600
    seconds = (first_tick + np.arange(ticks))[:, None] * INTERVAL + ship % INTERVAL
    passage, elapsed = np.divmod(seconds + fleet.uniform(0, 2, ships) * period, period)
    tick, ship = np.nonzero(elapsed * speed < LANE)
    passage, speed = passage[tick, ship], speed[ship]
    way = 1 - 2 * (passage % 2)
    east = way * (elapsed[tick, ship] * speed - LANE / 2)
    detour = ((ship + 7 * passage) % 50 == 0) * 2000 * np.exp(-(((east - 30_000) / 3000) ** 2))
    bend = np.sqrt(east**2 + 2000.0**2)
    north = 0.3 * bend + detour - way * side[ship] + 20_000 * (ship % 8) + noise.normal(0, 3, len(ship))
    slope = 0.3 * east / bend - detour * 2 * (east - 30_000) / 3000**2
    course = np.degrees(np.arctan2(way, way * slope)) + noise.normal(0, 0.5, len(ship))
    lat = 55 + north / DEGREE
    return pl.DataFrame({
        "mmsi": 219_000_001 + ship,
        "time": START + seconds[tick, ship],
        "lon": (4 + east / (DEGREE * np.cos(np.radians(lat)))).round(6),
        "lat": lat.round(6),
        "sog": (speed * np.hypot(1, slope) / KNOT + noise.normal(0, 0.1, len(ship))).round(1),
        "cog": (course % 360).round(1),
    })  # fmt: skip


def slices(ships: int, reports: int, seed: int = 0) -> Iterator[pl.DataFrame]:
    """Yields frames that have so many reports in all."""
    tick, ticks = 0, max(1, 2_000_000 // ships)
    while reports > 0:
        frame = traffic(ships, tick, ticks, seed).head(reports)
        yield frame
        tick, reports = tick + ticks, reports - len(frame)


@dataclass
class Run:
    seconds: float
    cpu_seconds: float
    peak_bytes: int
    output: str


def measure(*command: Any, **options: Any) -> Run:
    """Runs a command to its end. Its peak memory is never less than this process's own, so keep that small."""
    began = time.perf_counter()
    with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True, **options) as child:
        output = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{command[0]} failed with status {child.returncode}")
    return Run(time.perf_counter() - began, usage.ru_utime + usage.ru_stime, 1024 * usage.ru_maxrss, output)
