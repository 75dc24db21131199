//! Density-based clustering, after Ester, Kriegel, Sander and Xu, KDD 1996.
//!
//! Points are sorted into cubes so small that any two in one cube are neighbours. A crowded cube is then all core
//! points with no distance measured, which keeps a busy harbour from costing the square of its points.

use rustc_hash::FxHashMap;

use super::{EARTH_RADIUS, LonLat};

type Point = (usize, [f64; 3]);

/// The core points of each cluster, in order of index. A core point has at least `least` points, itself included,
/// within `radius` metres along a great circle.
pub fn dbscan(positions: &[LonLat], radius: f64, least: usize) -> Vec<Vec<usize>> {
    let chord = 2.0 * EARTH_RADIUS * (radius / (2.0 * EARTH_RADIUS)).sin();
    let near =
        |a: &[f64; 3], b: &[f64; 3]| (0..3).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>() <= chord * chord;
    let (cubes, neighbours) = sort_into_cubes(positions, chord / 3f64.sqrt());
    let cores_of = |(cube, around): (&Vec<Point>, &Vec<usize>)| {
        let others = || around.iter().flat_map(|&other| &cubes[other]);
        let wanted = least.saturating_sub(cube.len());
        let is_core = |(_, at): &&Point| others().filter(|(_, other)| near(at, other)).take(wanted).count() == wanted;
        cube.iter().filter(is_core).copied().collect::<Vec<_>>()
    };
    let cores: Vec<_> = cubes.iter().zip(&neighbours).map(cores_of).collect();
    let boxes: Vec<_> = cores.iter().map(|points| bounds(points)).collect();
    let facing = |cube: usize, other: usize| {
        let [low, high] = boxes[other];
        let closest = move |at: &[f64; 3]| std::array::from_fn(|axis| at[axis].max(low[axis]).min(high[axis]));
        cores[cube].iter().map(|(_, at)| at).filter(move |at| near(at, &closest(at)))
    };
    let mut waiting: Vec<_> = cores.iter().map(|points| !points.is_empty()).collect();
    let mut clusters = Vec::new();
    for first in 0..cores.len() {
        if !std::mem::take(&mut waiting[first]) {
            continue;
        }
        let (mut members, mut frontier) = (Vec::new(), vec![first]);
        while let Some(cube) = frontier.pop() {
            members.extend(cores[cube].iter().map(|&(index, _)| index));
            for &other in &neighbours[cube] {
                if waiting[other] && facing(cube, other).any(|a| facing(other, cube).any(|b| near(a, b))) {
                    waiting[other] = false;
                    frontier.push(other);
                }
            }
        }
        members.sort_unstable();
        clusters.push(members);
    }
    clusters.sort_unstable();
    clusters
}

/// The points in each occupied cube, and for each the other cubes that may hold their neighbours.
fn sort_into_cubes(positions: &[LonLat], side: f64) -> (Vec<Vec<Point>>, Vec<Vec<usize>>) {
    let mut placed: Vec<_> = positions.iter().map(|at| at.cartesian()).enumerate().collect();
    let place = |(_, at): &Point| at.map(|metres| (metres / side).floor() as i64);
    placed.sort_by_cached_key(place);
    let cubes: Vec<_> = placed.chunk_by(|a, b| place(a) == place(b)).map(<[Point]>::to_vec).collect();
    let mut columns = FxHashMap::<[i64; 2], Vec<(i64, usize)>>::default();
    for (index, [x, y, z]) in cubes.iter().map(|cube| place(&cube[0])).enumerate() {
        columns.entry([x, y]).or_default().push((z, index));
    }
    let around = |(index, cube): (usize, &Vec<Point>)| {
        let [x, y, z] = place(&cube[0]);
        let nearby =
            (-2..=2).flat_map(|dx| (-2..=2).map(move |dy| [x + dx, y + dy])).filter_map(|key| columns.get(&key));
        nearby.flatten().filter(|&&(level, other)| (level - z).abs() <= 2 && other != index).map(|c| c.1).collect()
    };
    let neighbours = cubes.iter().enumerate().map(around).collect();
    (cubes, neighbours)
}

fn bounds(points: &[Point]) -> [[f64; 3]; 2] {
    [f64::min, f64::max]
        .map(|pick| std::array::from_fn(|axis| points.iter().map(|(_, at)| at[axis]).reduce(pick).unwrap_or(0.0)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::geo::wrap_180;

    #[test]
    fn clusters_match_scikit_learn() {
        let position = |i: f64| {
            let r = (i * 0.618034 % 1.0).powi(2) * 0.05;
            LonLat::new(wrap_180(179.95 + 0.07 * (i % 4.0) + 2.0 * r * i.cos()), 60.0 + 0.02 * (i % 3.0) + r * i.sin())
        };
        let positions: Vec<_> = (0..600).map(|i| position(i.into())).collect();
        // The number of core points in each cluster, and the sum of their indices, from DBSCAN(metric="haversine").
        let found = |radius, least| -> (Vec<usize>, Vec<usize>) {
            dbscan(&positions, radius, least).iter().map(|cores| (cores.len(), cores.iter().sum::<usize>())).unzip()
        };
        let (sizes, sums) = found(500.0, 12);
        assert_eq!(sizes, [14, 15, 15, 19, 18, 18, 18, 17, 13, 15, 13, 13]);
        assert_eq!(sums, [3580, 4193, 4275, 5331, 5398, 5338, 5727, 5403, 4030, 4296, 4136, 3774]);
        assert_eq!(found(900.0, 30), (vec![10], vec![2965]));
        assert_eq!(
            found(250.0, 3).0,
            [13, 16, 11, 19, 13, 14, 16, 9, 3, 12, 12, 12, 13, 1, 4, 3, 1, 5, 3, 3, 2, 2, 2, 2, 2, 1, 1]
        );
        assert!(dbscan(&[], 500.0, 1).is_empty());
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..<_>::default() })]

        #[test]
        fn cubes_change_nothing(offsets in prop::collection::vec([0.0..6000.0, 0.0..6000.0], 0..120), least in 1..8usize) {
            let positions: Vec<_> = offsets.iter().map(|&offset| LonLat::new(-40.0, 35.0).moved(offset)).collect();
            let near = |a: usize, b: usize| positions[a].distance(positions[b]) <= 700.0;
            let clusters = dbscan(&positions, 700.0, least);
            let cluster = |point| clusters.iter().position(|cores| cores.contains(&point));
            for a in 0..positions.len() {
                let neighbours: Vec<_> = (0..positions.len()).filter(|&b| near(a, b)).collect();
                prop_assert_eq!(cluster(a).is_some(), neighbours.len() >= least);
                prop_assert!(cluster(a).is_none() || neighbours.iter().all(|&b| cluster(b).is_none_or(|c| Some(c) == cluster(a))));
            }
        }
    }
}
