//! However traffic arrives, the store gives back one traffic with every report once.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::ais::{Import, Report, Span, Traffic, Vessel};
use crate::geo::LonLat;
use crate::jobs::Progress;

/// Ships that sail east at 12 knots, each along its own parallel, and report every minute.
fn fleet(ships: &[(u64, u16, f64)], minutes: std::ops::Range<u32>) -> Traffic {
    Traffic::of_ships(ships.iter().map(|&(mmsi, ship, lat)| {
        let report = |minute: u32| {
            Report::new(60.0 * f64::from(minute), LonLat::new(f64::from(minute % 40_000) / 256.0, lat), 12.0, 90.0)
        };
        (Vessel { mmsi, ship, ..Vessel::default() }, vec![minutes.clone().map(report).collect()])
    }))
}

fn add(store: &mut Store, traffic: Traffic) -> Added {
    let (import, source) = (Import { traffic, ..Import::default() }, Source::Files(vec!["simulated.csv".into()]));
    let incoming = store.prepare(import, source, &Default::default(), &Progress::default()).unwrap();
    store.add(incoming, false)
}

fn load(store: &Store, span: Span) -> Traffic {
    Arc::unwrap_or_clone(store.load(|_| true, span, &Progress::default()).unwrap())
}

const TWO: &[(u64, u16, f64)] = &[(1, 0, 1.0), (2, 0, 2.0)];

#[test]
fn traffic_that_is_there_already_doubles_nothing() {
    let mut store = Store::default();
    assert_eq!(add(&mut store, fleet(TWO, 0..100)), Added::New { number: 1, repeats: 0 });
    assert_eq!(add(&mut store, fleet(TWO, 0..100)), Added::Same { number: 1, joined_history: false });
    assert_eq!(add(&mut store, fleet(TWO, 20..30)), Added::Contained);
    assert_eq!(add(&mut store, fleet(TWO, 90..150)), Added::New { number: 2, repeats: 20 });
    assert_eq!(load(&store, Span::ALWAYS), fleet(TWO, 0..150));
    store.remove(1);
    assert_eq!(load(&store, Span::ALWAYS), fleet(TWO, 90..150));
    assert_eq!(add(&mut store, fleet(TWO, 0..50)), Added::New { number: 3, repeats: 0 });
}

#[test]
fn ships_that_share_an_mmsi_keep_their_numbers_from_batch_to_batch() {
    let (mut store, both) = (Store::default(), [(7, 0, 1.0), (7, 1, 5.0)]);
    add(&mut store, fleet(&both, 0..100));
    // Each file numbers its ships by itself.
    add(&mut store, fleet(&[(7, 0, 5.0), (7, 1, 1.0)], 100..200));
    assert_eq!(load(&store, Span::ALWAYS), fleet(&both, 0..200));
    add(&mut store, fleet(&[(7, 0, 5.0)], 200..300));
    let all = load(&store, Span::ALWAYS);
    assert_eq!(all.voyages.iter().map(|voyage| voyage.reports.len()).collect::<Vec<_>>(), [200, 300]);
}

#[test]
fn a_second_ship_under_an_mmsi_is_told_apart_when_it_comes_in_another_file() {
    let mut store = Store::default();
    add(&mut store, fleet(&[(7, 0, 1.0)], 0..100));
    assert_eq!(add(&mut store, fleet(&[(7, 0, 5.0)], 0..100)), Added::New { number: 2, repeats: 0 });
    assert_eq!(load(&store, Span::ALWAYS), fleet(&[(7, 0, 1.0), (7, 1, 5.0)], 0..100));
}

#[test]
fn an_hour_of_a_long_batch_needs_one_chunk() {
    let mut store = Store::default();
    add(&mut store, fleet(TWO, 0..160_000));
    let hour = Span::new(600_000.0, 603_600.0);
    assert_eq!([Span::ALWAYS, hour].map(|span| store.chunks(|_| true, span).count()), [4, 1]);
    assert_eq!(load(&store, hour), fleet(TWO, 10_000..10_061));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Default::default() })]

    #[test]
    fn pieces_in_any_order_and_overlap_join_into_whole_voyages(pieces in prop::collection::vec((0..6_u32, 0..40_u32), 0..6)) {
        let mut store = Store::default();
        for (piece, extra) in pieces.into_iter().chain((0..6).rev().map(|piece| (piece, 0))) {
            add(&mut store, fleet(TWO, 50 * piece..(50 * (piece + 1) + extra).min(300)));
        }
        prop_assert_eq!(load(&store, Span::ALWAYS), fleet(TWO, 0..300));
    }
}
