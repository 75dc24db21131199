#!/usr/bin/env python3
"""Lane extraction and association, beside the same steps in Shapely, scikit-learn and NumPy.

    python benches/lanes.py --wakeline BINARY [--inner BINARY] [--rounds N] AIS_FILE

Both sides run the paper's Algorithms 1 and 2 on the same cleaned reports, already in memory, and their results are
printed side by side. Each time is the best of its rounds. Growth compares all vessels with every tenth.
"""

import argparse
import json
import subprocess
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from sklearn.cluster import DBSCAN

Array = NDArray[Any]
RADIUS = 6_371_008.8


def runs(mmsi: Array, seconds: Array, gap: float) -> list[slice]:
    cuts = np.flatnonzero((np.diff(mmsi) != 0) | (np.diff(seconds) > gap)) + 1
    return [slice(a, b) for a, b in pairwise([0, *cuts, len(mmsi)]) if b - a > 1]


def simplify(tracks: list[Array], tolerance: float) -> tuple[Array, Array]:
    """Every track's waypoints, with a third column that is carried along, and the track that each belongs to."""
    owners = np.repeat(np.arange(len(tracks)), [len(track) for track in tracks])
    whole = shapely.linestrings(np.concatenate(tracks), indices=owners)
    lines = shapely.simplify(whole, tolerance, preserve_topology=False)
    points, index = shapely.get_coordinates(lines, include_z=True, return_index=True)
    return points, index


def project(reports: pd.DataFrame) -> Array:
    """Mercator metres, true to scale at the median latitude."""
    lon, lat = np.radians(reports.lon.to_numpy()), np.radians(reports.lat.to_numpy())
    return np.asarray(RADIUS * np.cos(np.median(lat)) * np.column_stack([lon, np.arcsinh(np.tan(lat))]))


def extract(reports: pd.DataFrame) -> tuple[Array, Array]:
    keep = (reports.sog.fillna(0) <= 30) & (reports.nav_status.fillna(0) == 0)
    merchant = reports.ship_type.between(60, 89)
    keep = (keep & merchant if merchant.any() else keep).to_numpy(bool)
    points, seconds, tracks = project(reports)[keep], reports.seconds.to_numpy()[keep], []
    for run in runs(reports.mmsi.to_numpy()[keep], seconds, 3600):
        ticks = np.arange(np.ceil(seconds[run][0] / 60), np.floor(seconds[run][-1] / 60) + 1) * 60
        if len(ticks) > 1:
            tracks.append(np.column_stack([*(np.interp(ticks, seconds[run], axis) for axis in points[run].T), ticks]))
    waypoints, track = simplify(tracks, 1000)
    waypoints = waypoints[:, :2]
    found = DBSCAN(eps=1500, min_samples=20, n_jobs=-1).fit(waypoints)
    cores, labels = waypoints[found.core_sample_indices_], found.labels_[found.core_sample_indices_]
    clusters = [cores[labels == label] for label in range(labels.max() + 1)]
    nodes, gates = np.array([cluster.mean(0) for cluster in clusters]), []
    for cluster, node in zip(clusters, nodes, strict=True):
        covariance = (cluster - node).T @ (cluster - node) / max(len(cluster) - 1, 1) + np.eye(2)
        gates.append((((waypoints - node) @ np.linalg.inv(covariance)) * (waypoints - node)).sum(1))
    inside = np.min(gates, 0) < 9.2
    visit, track = np.argmin(gates, 0)[inside], track[inside]
    moved = (track[1:] == track[:-1]) & (visit[1:] != visit[:-1])
    counts = np.zeros((len(nodes), len(nodes)))
    np.add.at(counts, (visit[:-1][moved], visit[1:][moved]), 1)
    kept = counts / np.maximum(counts.sum(1, keepdims=True), 1) > 0.3
    return nodes, np.argwhere(np.triu(kept | kept.T))


def associate(reports: pd.DataFrame, nodes: Array, edges: Array) -> Array:
    points = project(reports)
    x, y = points.T.copy()
    least, nearest = np.full(len(x), 7000.0**2), np.full(len(x), len(edges))
    vectors = nodes[edges[:, 1]] - nodes[edges[:, 0]]
    for edge, ((x0, y0), (dx, dy)) in enumerate(zip(nodes[edges[:, 0]], vectors, strict=True)):
        along = np.clip(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy), 0, 1)
        squared = (x - x0 - along * dx) ** 2 + (y - y0 - along * dy) ** 2
        nearest[squared < least] = edge
        np.minimum(least, squared, out=least)
    numbered = np.column_stack([points, np.arange(len(x))])
    voyages = runs(reports.mmsi.to_numpy(), reports.seconds.to_numpy(), 6 * 3600)
    waypoints, voyage = simplify([numbered[run] for run in voyages], 500)
    within = voyage[1:] == voyage[:-1]
    legs, starts = np.diff(waypoints[:, :2], axis=0)[within], waypoints[:-1, 2][within]
    leg = np.maximum(np.searchsorted(starts, np.arange(len(x)), "right") - 1, 0)
    taken = np.zeros((len(legs), len(edges) + 1), bool)
    taken[leg, nearest] = True
    units = vectors / np.hypot(*vectors.T)[:, None]
    askew = np.abs(np.outer(legs[:, 0], units[:, 1]) - np.outer(legs[:, 1], units[:, 0]))
    askew = np.where(taken, np.column_stack([askew, np.full(len(legs), 1e18)]), np.inf)
    return np.asarray(askew.argmin(1)[leg])


def peer(reports: pd.DataFrame) -> dict[str, float]:
    began = time.perf_counter()
    nodes, edges = extract(reports)
    extracted = time.perf_counter()
    labels = associate(reports, nodes, edges)
    times = {"extraction": extracted - began, "association": time.perf_counter() - extracted}
    return times | {"nodes": len(nodes), "edges": len(edges), "associated": int((labels < len(edges)).sum())}


def best(rounds: list[dict[str, float]]) -> dict[str, float]:
    least = {key: min(result[key] for result in rounds) for key in rounds[0]}
    return least | {"both": least["extraction"] + least["association"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path)
    parser.add_argument("--wakeline", required=True)
    parser.add_argument("--inner", help="the built benches/inner.rs [default: through cargo bench]")
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    inner = [options.inner] if options.inner else ["cargo", "bench", "-q", "--bench", "inner", "--"]
    with tempfile.TemporaryDirectory() as folder:
        clean = Path(folder) / "clean.parquet"
        subprocess.run([options.wakeline, "convert", "-q", options.file, "-o", clean], check=True)
        reports = pd.read_parquet(clean).sort_values(["mmsi", "timestamp"])
        reports["seconds"] = (reports.timestamp - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        reports = reports.reindex(columns=["mmsi", "seconds", "lon", "lat", "sog", "nav_status", "ship_type"])
        reports = reports.astype(float)

        def ours(every: int) -> Any:
            return json.loads(subprocess.check_output([*inner, "lanes", str(clean), str(every)]))

        theirs, whole, tenth = zip(*[(peer(reports), ours(1), ours(10)) for _ in range(options.rounds)], strict=True)
    python, paper = best(list(theirs)), best([result["paper"] for result in whole])
    print(f"{whole[0]['reports']:,} reports\n{'':14}{'Python':>10}{'Wakeline':>10}")
    for key in ("nodes", "edges", "associated"):
        print(f"{key:14}{python[key]:10.0f}{paper[key]:10.0f}")
    for key in ("extraction", "association", "both"):
        print(f"{key + ', s':14}{python[key]:10.3f}{paper[key]:10.3f}{python[key] / paper[key]:7.1f} times as fast")
    growth = whole[0]["reports"] / tenth[0]["reports"]
    for method in ("paper", "default"):
        large, small = (best([result[method] for result in results]) for results in (whole, tenth))
        print(
            f"{method}: {large['extraction']:.3f} s to extract and {large['association']:.3f} s to associate; "
            f"{growth:.1f} times the reports take {large['both'] / small['both']:.1f} times as long"
        )


if __name__ == "__main__":
    main()
