//! Ports and coastal towns, from `assets/towns`.

use std::sync::LazyLock;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::LonLat;

/// Up to so many metres away, a place is named after a town with no larger one within so many. A village is no
/// landmark from the open ocean.
const LANDMARKS_M: [(f64, f64); 4] = [(10e3, 0.0), (60e3, 15e3), (400e3, 40e3), (f64::INFINITY, 150e3)];

#[derive(Debug)]
pub struct Town {
    pub name: &'static str,
    pub country: &'static str,
    pub at: LonLat,
    /// Metres to the nearest larger town.
    pub isolation: f64,
}

static TEXT: LazyLock<Vec<u8>> =
    LazyLock::new(|| zstd::decode_all(&include_bytes!("../../assets/towns/towns.tsv.zst")[..]).unwrap_or_default());

static TOWNS: LazyLock<Vec<Town>> = LazyLock::new(|| {
    let town = |line: &'static str| {
        let [country, name, lon, lat, km] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
        let at = LonLat::new(lon.parse().ok()?, lat.parse().ok()?);
        Some(Town { name, country, at, isolation: 1e3 * km.parse::<f64>().ok()? })
    };
    let mut towns: Vec<Town> = str::from_utf8(&TEXT).unwrap_or_default().lines().filter_map(town).collect();
    towns.sort_by(|a, b| b.isolation.total_cmp(&a.isolation));
    towns
});

type Index = RTree<GeomWithData<[f64; 3], &'static Town>>;

static LANDMARKS: LazyLock<[Index; LANDMARKS_M.len()]> = LazyLock::new(|| {
    LANDMARKS_M.map(|(_, metres)| {
        RTree::bulk_load(towns_apart(metres).iter().map(|it| GeomWithData::new(it.at.cartesian(), it)).collect())
    })
});

/// The towns with no larger one within so many metres, the most prominent first.
pub fn towns_apart(metres: f64) -> &'static [Town] {
    &TOWNS[..TOWNS.partition_point(|town| town.isolation >= metres)]
}

/// The town from which to give a position's bearing and distance.
pub fn landmark(at: LonLat) -> Option<&'static Town> {
    let nearest = |index: &Index| Some(index.nearest_neighbor_iter_with_distance_2(at.cartesian()).next()?.0.data);
    let mut by_prominence = LANDMARKS.iter().zip(LANDMARKS_M);
    by_prominence.find_map(|(index, (reach, _))| nearest(index).filter(|town| town.at.distance(at) <= reach))
}
