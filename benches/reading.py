#!/usr/bin/env python3
"""Reading and cleaning beside Polars, NMEA decoding beside pyais, and peak memory.

    python benches/reading.py [--wakeline BINARY] [--rows N] [--rounds N] [--work FOLDER]

The files are simulated. Wakeline and its peer take turns, and each time is the best of its rounds. Wakeline's time is
that of the whole `inspect` command. A peer's leaves out starting Python. Exits with 1 if a target is missed.
"""

import argparse
import json
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from simulated import Run, measure, slices

SHIPS, REPEATS = 8000, 0.25
SENTENCES, PEER_SENTENCES = 2_000_000, 100_000
# Those that Wakeline reads.
COLUMNS = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,SOG,COG,Heading,IMO,Callsign,Name,"
COLUMNS += "Ship type,Width,Length"


def write_danish(path: Path, rows: int) -> None:
    rng, ship, text = np.random.default_rng(1), pl.col("mmsi") % 100_000, pl.lit
    columns = {
        "# Timestamp": pl.from_epoch("time").dt.strftime("%d/%m/%Y %H:%M:%S"),
        "Type of mobile": text("Class A"),
        "MMSI": pl.col("mmsi"),
        "Latitude": pl.col("lat"),
        "Longitude": pl.col("lon"),
        "Navigational status": text("Under way using engine"),
        "ROT": text(0.0),
        "SOG": pl.col("sog"),
        "COG": pl.col("cog"),
        "Heading": pl.col("cog").cast(pl.Int32),
        "IMO": 9_000_000 + ship,
        "Callsign": pl.format("OX{}", ship),
        "Name": pl.format("SIMULATED {}", ship),
        "Ship type": pl.when(ship % 3 == 0).then(text("Tanker")).otherwise(text("Cargo")),
        "Cargo type": text(None),
        "Width": text(20),
        "Length": text(120),
        "Type of position fixing device": text("GPS"),
        "Draught": text(6.5),
        "Destination": text("AARHUS"),
        "ETA": text("22/03/2024 10:00:00"),
        "Data source type": text("AIS"),
        **{side: text(metres) for side, metres in zip("ABCD", [100, 20, 10, 10], strict=True)},
    }
    with path.open("wb") as out:
        for frame in slices(SHIPS, rows):
            # A second receiver hears some reports too.
            heard = np.repeat(np.arange(len(frame)), 1 + (rng.random(len(frame)) < REPEATS / (1 - REPEATS)))[:rows]
            frame[heard].select(**columns).write_csv(out, include_header=out.tell() == 0)
            if (rows := rows - len(heard)) == 0:
                return


def write_nmea(path: Path, sentences: int) -> None:
    """Type 1 messages behind tag blocks."""

    def summed(start: bytes, middle: np.ndarray, end: bytes) -> np.ndarray:
        def each(text: bytes) -> np.ndarray:
            return np.tile(np.frombuffer(text, np.uint8), (len(middle), 1))

        body = np.hstack([each(start), middle.astype(np.uint8), each(end)])
        total, digits = np.bitwise_xor.reduce(body[:, 1:], axis=1), np.frombuffer(b"0123456789ABCDEF", np.uint8)
        return np.column_stack([body, each(b"*"), digits[total >> 4], digits[total & 15]])

    with path.open("wb") as out:
        for frame in slices(SHIPS, sentences):
            fields = [(0, 6, 1), (8, 30, frame["mmsi"]), (50, 10, frame["sog"] * 10), (61, 28, frame["lon"] * 6e5)]
            fields += [(89, 27, frame["lat"] * 6e5), (116, 12, frame["cog"] * 10), (128, 9, frame["cog"])]
            six = np.zeros((28, len(frame)), np.uint8)
            for start, width, values in fields:
                whole = np.rint(np.asarray(values)).astype(np.int64)
                for place in range(start // 6, (start + width - 1) // 6 + 1):
                    shift = start + width - 6 * (place + 1)
                    six[place] |= ((whole >> shift if shift >= 0 else whole << -shift) & 63).astype(np.uint8)
            tags = summed(
                b"\\s:shore,c:", frame["time"].to_numpy()[:, None] // 10 ** np.arange(9, -1, -1) % 10 + 48, b""
            )
            sentence = summed(b"!AIVDM,1,1,,A,", (six + np.where(six < 40, 48, 56)).T, b",0")
            marks = [np.full(len(frame), ord(mark), np.uint8) for mark in "\\\n"]
            out.write(np.column_stack([tags, marks[0], sentence, marks[1]]).tobytes())


def polars(path: Path) -> tuple[float, int]:
    began = time.perf_counter()
    timed = pl.col("# Timestamp").str.to_datetime("%d/%m/%Y %H:%M:%S")
    key = ["MMSI", "# Timestamp"]
    frame = pl.scan_csv(path).select(COLUMNS.split(",")).with_columns(timed).unique(key).sort(key).collect()
    return time.perf_counter() - began, len(frame)


def pyais(path: Path) -> float:
    """Messages a second."""
    from pyais.stream import FileReaderStream

    began = time.perf_counter()
    with FileReaderStream(str(path)) as stream:
        count = sum(1 for _, message in zip(range(PEER_SENTENCES), stream, strict=False) if message.decode().mmsi)
    return count / (time.perf_counter() - began)


def hundredth(path: Path) -> str:
    """An area that holds one row in a hundred."""
    north = pl.scan_csv(path).select(pl.col("Latitude").quantile(0.01)).collect().item()
    return f"--area=-10,40,20,{north}"


def apart(function: Callable[..., Any], *arguments: Any) -> Any:
    """Calls a function in a new process, so that this one stays small."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def report(wakeline: str, work: Path, rows: int, rounds: int) -> bool:
    danish, log = work / f"danish-{rows}.csv", work / "log.nmea"
    for path, write, size in [(danish, write_danish, rows), (log, write_nmea, SENTENCES)]:
        if not path.exists():
            apart(write, path, size)

    def inspect(*arguments: Any) -> Run:
        return measure(wakeline, "inspect", "--json", "-q", *arguments)

    turns = [(inspect(danish), apart(polars, danish), inspect(log), apart(pyais, log)) for _ in range(rounds)]
    ours, (peer, peer_kept) = min((t[0] for t in turns), key=lambda run: run.seconds), min(t[1] for t in turns)
    rate, peer_rate = SENTENCES / min(t[2].seconds for t in turns), max(t[3] for t in turns)
    peak, filtered = max(t[0].peak_bytes for t in turns), inspect(danish, apart(hundredth, danish))
    kept, few, decoded = (json.loads(run.output)["kept"] for run in (ours, filtered, turns[0][2]))
    if kept != peer_kept or decoded != SENTENCES:
        raise SystemExit(f"Wakeline kept {kept} rows and {decoded} messages, not {peer_kept} and {SENTENCES}")

    allowed = 100 * kept + 300e6
    results = [
        (f"{rows:,} Danish rows, {danish.stat().st_size / 1e9:.1f} GB: {ours.seconds:.2f} s, Polars {peer:.2f} s, "
         f"{peer / ours.seconds:.1f} times as fast (target 1)", ours.seconds <= peer),
        (f"Peak memory with {kept:,} kept: {peak / 1e6:.0f} MB (target {allowed / 1e6:.0f})", peak < allowed),
        (f"Peak memory with {few:,} kept by area: {filtered.peak_bytes / 1e6:.0f} MB (target 400)",
         filtered.peak_bytes < 400e6),
        (f"NMEA: {rate:,.0f} a second, pyais {peer_rate:,.0f}, {rate / peer_rate:.0f} times as fast (target 30)",
         rate >= 30 * peer_rate),
    ]  # fmt: skip
    for line, met in results:
        print(line if met else f"{line} MISSED")
    return all(met for _, met in results)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--wakeline", default="target/release/wakeline")
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--work", type=Path, help="keep the generated files here, and use them again")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        work = args.work or Path(scratch)
        work.mkdir(parents=True, exist_ok=True)
        sys.exit(not report(args.wakeline, work, args.rows, args.rounds))


if __name__ == "__main__":
    main()
