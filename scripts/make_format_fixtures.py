#!/usr/bin/env python3
"""Writes tests/fixtures/formats: two invented reports of one ship, as other programs save them.

    pip install geopandas duckdb pyarrow
    python scripts/make_format_fixtures.py
"""

import gzip
import io
import json
import shutil
import tarfile
import tempfile
import uuid
import zipfile
from pathlib import Path

import duckdb
import geopandas as gpd
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

OUT = Path(__file__).resolve().parent.parent / "tests" / "fixtures" / "formats"
REPORTS = pd.DataFrame(
    {
        "mmsi": [219000001] * 2,
        "timestamp": pd.to_datetime(["2024-03-21T12:00:00Z", "2024-03-21T12:01:00Z"]),
        "lon": [-11.5, -11.505],
        "lat": [54.25] * 2,
        "sog": [12.3, 12.5],
        "cog": [271.4, 270.0],
        "name": ["LÆSØ"] * 2,
    }
)
POINTS = gpd.GeoDataFrame(
    REPORTS.drop(columns=["lon", "lat"]), geometry=gpd.points_from_xy(REPORTS.lon, REPORTS.lat), crs=4326
)


class GeoArrowPoints(pa.ExtensionType):
    """pyarrow writes a column of this type with Parquet's own GEOMETRY type."""

    def __init__(self) -> None:
        super().__init__(pa.binary(), "geoarrow.wkb")

    def __arrow_ext_serialize__(self) -> bytes:
        return json.dumps({"crs": "EPSG:3857"}).encode()

    @classmethod
    def __arrow_ext_deserialize__(cls, storage: pa.DataType, serialized: bytes) -> "GeoArrowPoints":
        return cls()


def write_parquet() -> None:
    POINTS.to_parquet(OUT / "geopandas.parquet")
    POINTS.to_crs(32629).to_parquet(OUT / "geopandas-utm.parquet", geometry_encoding="geoarrow")
    zoned = REPORTS.assign(timestamp=REPORTS.timestamp.dt.tz_convert("+05:30"), name=REPORTS.name.astype("category"))
    zoned.assign(month=pd.Period("2024-03"), band=pd.Interval(0, 1)).set_index("timestamp").to_parquet(
        OUT / "pandas.parquet"
    )
    extras = f"'{uuid.UUID(int=7)}'::UUID AS row_key, INTERVAL 1 DAY AS age, [1, 2]::INT[2] AS pair"
    extras += ", MAP {1: 2} AS tags"
    port = "{'name': 'SLIGO', 'lon': -8.5, 'lat': 54.3} AS port"
    query = duckdb.from_df(REPORTS).select(f"{port}, * REPLACE (sog::DECIMAL(4, 1) AS sog), {extras}")
    query.write_parquet(str(OUT / "duckdb.parquet"))
    geometry = pa.ExtensionArray.from_storage(GeoArrowPoints(), pa.array(POINTS.to_crs(3857).geometry.to_wkb()))
    table = pa.Table.from_pandas(REPORTS.drop(columns=["lon", "lat"])).append_column("geometry", geometry)
    pq.write_table(table, OUT / "geometry-type.parquet")


def write_gis(scratch: Path) -> None:
    worded = POINTS.assign(timestamp=POINTS.timestamp.dt.strftime("%Y-%m-%d %H:%M:%S"))
    for name, crs, encoding in [("utm", 25829, "cp1252"), ("irish-grid", 2157, "utf-8")]:
        (scratch / name).mkdir()
        worded.to_crs(crs).to_file(scratch / name / "points.shp", encoding=encoding)
        shutil.make_archive(str(OUT / f"shapefile-{name}"), "zip", scratch / name)
    layers = scratch / "layers.gpkg"
    POINTS.to_crs(3857).to_file(layers, layer="reports")
    notes = gpd.GeoDataFrame({"label": ["area"]}, geometry=[POINTS.union_all().envelope], crs=4326)
    notes.to_file(layers, layer="notes")
    (OUT / "layers.gpkg.gz").write_bytes(gzip.compress(layers.read_bytes(), mtime=0))


def write_archives() -> None:
    text = REPORTS.to_csv(index=False).encode()
    with zipfile.ZipFile(OUT / "bzip2.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr("reports.csv", text)
    with tarfile.open(OUT / "pax.tar.bz2", "w:bz2", format=tarfile.PAX_FORMAT) as tape:
        entry = tarfile.TarInfo("a-long-folder/" * 9 + "reports.csv")
        entry.size = len(text)
        tape.addfile(entry, io.BytesIO(text))


def main() -> None:
    OUT.mkdir(exist_ok=True)
    write_parquet()
    write_archives()
    with tempfile.TemporaryDirectory() as scratch:
        write_gis(Path(scratch))


if __name__ == "__main__":
    main()
