#!/usr/bin/env python3
"""Writes tests/fixtures/shapes: an invented cable and reserve as GDAL saves them, and what PROJ makes of some systems.

    pip install geopandas
    python scripts/make_shape_fixtures.py
"""

import gzip
import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import pyproj
import shapely

OUT = Path(__file__).resolve().parent.parent / "tests" / "fixtures" / "shapes"
LINE = shapely.LineString([(-11.5, 54.35, 0), (-11.25, 54.5, 0), (-10.75, 54.525, 0)])
CABLE = gpd.GeoDataFrame({"name": ["Sund Ø"], "usually_one_way": [1]}, geometry=[LINE], crs=4326)
# Two parts that overlap, one with a hole.
HOLED = shapely.box(-11, 54.3, -10.6, 54.7).difference(shapely.box(-10.9, 54.4, -10.8, 54.6))
PARTS = shapely.MultiPolygon([HOLED, shapely.box(-10.7, 54.4, -10.4, 54.6)])
RESERVE = gpd.GeoDataFrame({"name": ["Reserve"], "rule": ["closed"]}, geometry=[PARTS], crs=4326)

DEGREES = [3824, 4081, 4148, 4152, 4167, 4171, 4258, 4269, 4283, 4326, 4490, 4612, 4617, 4619, 4674, 4737, 4747, 4755]
DEGREES += [4759, 5252, 5324, 6318, 6668, 7844]
UTM = [2133, 2135, 2955, 2957, 2958, 2962, 3006, 3040, 3049, 3067, 3097, 3101, 3154, 3157, 3158, 3160, 3178, 3189]
UTM += [3708, 3726, 3740, 3749, 4082, 4083, 6330, 6348, 6688, 6692, 6707, 6709, 7791, 7793, 23866, 23872, 23877]
UTM += [23884, 31965, 31976, 31977, 31985, 25832, 26918, 28355, 7856, 32631, 32756]
REFUSED = [4230, 4267, 4277, 4301, 4322, 23031, 26718, 27700, 2154, 3035, 3395, 2193, 4647, 2263, 4978]


def spellings(code: int) -> list[str]:
    crs = pyproj.CRS(code)
    texts = [crs.to_wkt(form) for form in ("WKT1_GDAL", "WKT2_2019")]
    return [f"EPSG:{code}", *texts, *([] if crs.is_geocentric else [crs.to_wkt("WKT1_ESRI")])]


def systems() -> str:
    lines = [f"refused\t{text}" for code in REFUSED for text in spellings(code)]
    for code in [*DEGREES, *UTM, 3857]:
        crs = pyproj.CRS(code)
        x, y = (12.5, 45.5) if crs.is_geographic else (450_000, 6_000_000)
        lon, lat = pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True).transform(x, y)
        lines += [f"{x} {y} {lon:.7f} {lat:.7f}\t{text}" for text in spellings(code)]
    return "\n".join(lines)


def main() -> None:
    OUT.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for layer, frame in (("cable", CABLE), ("reserve", RESERVE)):
            frame.to_crs(25829).to_file(folder / f"{layer}.shp")
            frame.to_crs(32629).to_file(folder / "layers.gpkg", layer=layer, SPATIAL_INDEX="NO")
            frame.to_file(folder / f"{layer}.kml", driver="KML")
        for archive, endings in (("utm.zip", ".shp .shx .dbf .prj .cpg"), ("earth.kmz", ".kml")):
            with zipfile.ZipFile(OUT / archive, "w", zipfile.ZIP_DEFLATED) as packed:
                for path in sorted(folder.iterdir()):
                    if path.suffix in endings.split():
                        packed.write(path, path.name)
        (OUT / "layers.gpkg.gz").write_bytes(gzip.compress((folder / "layers.gpkg").read_bytes(), mtime=0))
    (OUT / "systems.tsv.gz").write_bytes(gzip.compress(systems().encode(), mtime=0))
    collection = shapely.from_wkt("GEOMETRYCOLLECTION Z (POINT Z (1 2 3), POLYGON Z ((0 0 1, 1 0 1, 1 1 1, 0 0 1)))")
    (OUT / "collection.hex").write_text(shapely.to_wkb(shapely.set_srid(collection, 4326), hex=True, include_srid=True))


if __name__ == "__main__":
    main()
