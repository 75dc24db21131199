//! The names of ports, from the World Port Index in `assets/ports`.

use std::sync::LazyLock;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geo::{LonLat, landmark};

/// Metres from its charted position to a port's furthest berths, for the Index's four sizes of harbour.
const REACH_M: [f64; 4] = [6000.0, 10_000.0, 16_000.0, 25_000.0];
/// A port's anchorages and pilot stations lie up to this many times as far out as its berths.
const APPROACHES: f64 = 3.0;

struct Port {
    name: &'static str,
    reach: f64,
}

static PORTS: LazyLock<RTree<GeomWithData<[f64; 3], Port>>> = LazyLock::new(|| {
    let port = |line: &'static str| {
        let [name, lon, lat, size] = line.split('\t').collect::<Vec<_>>().try_into().ok()?;
        let (at, reach) =
            (LonLat::new(lon.parse().ok()?, lat.parse().ok()?), *REACH_M.get(size.parse::<usize>().ok()?)?);
        Some(GeomWithData::new(at.cartesian(), Port { name, reach }))
    };
    RTree::bulk_load(include_str!("../../assets/ports/ports.tsv").lines().filter_map(port).collect())
});

/// The port that a position lies furthest within, as a share of that port's reach, up to `most_reaches`.
fn port_within(at: LonLat, most_reaches: f64) -> Option<&'static str> {
    let furthest = most_reaches * REACH_M[REACH_M.len() - 1];
    let nearest = PORTS.nearest_neighbor_iter_with_distance_2(at.cartesian());
    let near = nearest.take_while(|&(_, squared)| squared <= furthest * furthest);
    let shares = near.map(|(port, squared)| (squared.sqrt() / port.data.reach, port.data.name));
    shares.filter(|&(share, _)| share <= most_reaches).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, name)| name)
}

/// The port of a berth. Most marinas and fishing harbours are not in the Index, and go by a town nearby.
pub fn harbour_at(at: LonLat) -> Option<&'static str> {
    let town = || landmark(at).filter(|town| town.at.distance(at) <= REACH_M[1]).map(|town| town.name);
    port_within(at, 1.0).or_else(town)
}

/// The port in whose approaches a position lies.
pub fn port_off(at: LonLat) -> Option<&'static str> {
    port_within(at, APPROACHES)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_berth_has_its_ports_name_and_the_open_sea_has_none() {
        assert_eq!(PORTS.size(), include_str!("../../assets/ports/ports.tsv").lines().count());
        assert_eq!(harbour_at(LonLat::new(9.95, 53.53)), Some("Hamburg"));
        let roads = LonLat::new(-9.0, 36.6);
        assert!(harbour_at(roads).is_none() && port_off(LonLat::new(-30.0, 45.0)).is_none());
    }
}
