//! Rounded positions raise nothing, and hide nothing that they can still show.

use super::ship::*;
use super::*;
use crate::ais::{FixedBy, Precision, Quality, Report};
use crate::geo::LonLat;

fn round(report: &mut Report, steps: f64, precision: Precision) {
    let [lon, lat] = [report.at.lon, report.at.lat].map(|degrees| (degrees * steps).round() / steps);
    (report.at, report.quality) = (LonLat::new(lon, lat), Quality::new(FixedBy::Receiver, precision));
}

fn kinds(traffic: &Traffic) -> Vec<Kind> {
    listed(&learned_from(traffic), traffic, 1.0).iter().map(|finding| finding.kind).collect()
}

#[test]
fn a_rounded_passage_raises_nothing_but_its_stop() {
    // Nearly along a line of the grid, rounding makes a rare and sudden step to the side.
    let stopping = Ship::at(MID_ATLANTIC, 0.0).sail(24.0, 12.0, 88.0).sail(2.0, 0.0, 88.0).sail(12.0, 12.0, 88.0);
    let mut unmarked = Vec::new();
    for (steps, precision) in [(100.0, Precision::HundredthOfDegree), (10.0, Precision::TenthOfDegree)] {
        let mut traffic = heard(std::slice::from_ref(&stopping), 60.0);
        traffic.voyages[0].reports.iter_mut().for_each(|report| round(report, steps, precision));
        assert_eq!(kinds(&traffic), [Kind::Stop], "{precision:?}");
        traffic.voyages[0].reports.iter_mut().for_each(|report| report.quality = Quality::default());
        unmarked.extend(kinds(&traffic));
    }
    assert!(unmarked.iter().any(|&kind| kind != Kind::Stop), "the rounding would have done no harm");
}

#[test]
fn a_false_position_is_found_among_long_range_reports_and_says_how_it_was_fixed() {
    let quality = Quality::new(FixedBy::DeadReckoning, Precision::Full);
    let adrift = |_: &Report, report: &Report| Report { at: report.at.moved([0.0, 2500.0]), quality, ..*report };
    let mut traffic = heard(&[Ship::on_passage().resume().showing([24.0, 24.5], adrift)], 30.0);
    for report in traffic.voyages[0].reports.iter_mut().step_by(6) {
        round(report, 600.0, Precision::TenthOfMinute);
    }
    let found = listed(&learned_from(&traffic), &traffic, 1.0);
    assert!(matches!(&found[..], [only] if only.reason.contains("was by dead reckoning")), "{found:#?}");
}
