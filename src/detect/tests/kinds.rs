//! Each kind of incident on a track of its own, heard every 30 seconds and every hour, with little or no history.

use super::ship::*;
use super::*;
use crate::ais::{Cadence, Report};
use crate::geo::{KNOT, LonLat, NAUTICAL_MILE, Xy, distance_to_shore};

/// At both rates the ships raise one finding: the first ship's, of this kind, over about these hours, in these words.
#[track_caller]
fn assert_found(ships: &[Ship], kind: Kind, [start, end]: [f64; 2], says: &str) {
    for interval in RATES {
        let found = findings(ships, interval);
        let slack = interval + 0.1 * (end - start) * HOUR + 900.0;
        let fits = |it: &Finding| (it.start - start * HOUR).abs() <= slack && (it.end - end * HOUR).abs() <= slack;
        let is_right = matches!(&found[..], [only] if (only.mmsi, only.kind) == (1, kind) && fits(only) && only.reason.contains(says));
        assert!(is_right, "every {interval} s: {found:#?}");
    }
}

fn steady() -> Ship {
    Ship::on_passage().resume()
}

#[test]
fn an_ordinary_passage_raises_nothing_at_any_rate() {
    let ship = Ship::on_passage().sail(20.0, 11.0, 105.0).sail(30.0, 12.5, 95.0);
    for interval in [30.0, 900.0, HOUR, 6.0 * HOUR] {
        assert_eq!(findings(std::slice::from_ref(&ship), interval), [], "{interval}");
        assert_eq!(findings(&followers(8), interval), [], "{interval}");
    }
}

#[test]
fn a_stop_is_one_finding_from_its_start_to_its_end() {
    assert_found(&[Ship::on_passage().sail(3.0, 0.0, 90.0).resume()], Kind::Stop, [24.0, 27.0], "lay still");
    let brief = findings(&[Ship::on_passage().sail(0.37, 0.0, 90.0).resume()], RATES[0]);
    assert_eq!(brief.iter().map(|found| found.kind).collect::<Vec<_>>(), [Kind::Stop], "ten minutes at rest");
}

#[test]
fn ten_days_adrift_are_one_finding_however_gently_they_began_and_across_gaps() {
    let easing = Ship::on_passage().steer(2.0, |last| (last.sog - 0.044, 90.0));
    let ship =
        easing.sail(120.0, 1.4, 200.0).sail(1.0, 9.0, 20.0).sail(117.0, 1.2, 170.0).resume().unheard([90.0, 100.0]);
    let ship = ship.showing([26.0, 264.0], |_, report| Report { status: Some(2), heading: Some(100), ..*report });
    assert_found(std::slice::from_ref(&ship), Kind::Drift, [24.0, 264.0], "not under command");
    assert_eq!(findings(&[ship], 6.0 * HOUR).iter().map(|found| found.kind).collect::<Vec<_>>(), [Kind::Drift]);
}

#[test]
fn a_long_loss_of_speed_is_found() {
    assert_found(&[Ship::on_passage().sail(6.0, 7.0, 90.0).resume()], Kind::Speed, [24.0, 30.0], "Slowed from 12");
}

#[test]
fn loitering_is_found() {
    let ship = (0..8).fold(Ship::on_passage(), |ship, leg| ship.sail(1.5, 11.0, [0.0, 175.0][leg % 2]));
    assert_found(&[ship.resume()], Kind::Loitering, [24.0, 36.0], "made good");
}

#[test]
fn a_turn_off_the_route_that_is_held_is_found_and_one_that_all_make_is_not() {
    let turning = |ship: Ship| ship.sail(24.0, 12.0, 90.0).sail(10.0, 12.0, 20.0);
    assert_found(
        &[turning(Ship::at(MID_ATLANTIC, 0.0))],
        Kind::Diversion,
        [24.0, 34.0],
        "to port from 090° and held 020°",
    );
    let all: Vec<Ship> =
        (0..12).map(|i| turning(Ship::at(MID_ATLANTIC.moved([0.0, 100.0 * f64::from(i)]), i.into()))).collect();
    for interval in RATES {
        assert_eq!(findings(&all, interval), [], "{interval}");
    }
}

#[test]
fn where_ships_wait_a_stop_is_ordinary_and_the_ships_that_queue_behind_one_do_not_excuse_it() {
    let waiting = |hour: u32, hours: f64| {
        Ship::at(MID_ATLANTIC.moved([0.0, 60.0 * f64::from(hour % 17)]), hour.into())
            .sail(24.0, 12.0, 90.0)
            .sail(hours, 0.0, 90.0)
            .resume()
    };
    for interval in RATES {
        let roadstead: Vec<Ship> = (0..30).map(|i| waiting(10 * i, 3.0)).collect();
        assert_eq!(findings(&roadstead, interval), [], "{interval}");
        let queue: Vec<Ship> = (0..8).map(|i| waiting(i, 20.0 - f64::from(i))).collect();
        assert_eq!(findings(&queue, interval).first().map(|found| found.mmsi), Some(1), "{interval}");
    }
}

#[test]
fn a_ship_that_stops_dead_in_a_fairway_is_found() {
    let stopped = Ship::on_passage().steer(6.0, |_| (0.0, 90.0));
    assert_found(&[vec![stopped], followers(8)].concat(), Kind::Stop, [24.0, 30.0], "the last");
}

#[test]
fn a_ship_that_runs_into_the_shore_is_found_and_one_that_anchors_off_it_is_not() {
    // Due east for the straight coast of Portugal, south of Figueira da Foz.
    let mut approach = Ship::at(LonLat::new(-13.0, 40.05), 0.0).sail(20.0, 12.0, 90.0);
    approach.0.truncate(approach.0.iter().position(|report| distance_to_shore(report.at, 1000.0) < 400.0).unwrap());
    let hour = approach.0[approach.0.len() - 1].time / HOUR;
    let saying = |status| move |_: &Report, report: &Report| Report { status: Some(status), ..*report };
    let aground = approach.clone().steer(8.0, |_| (0.0, 90.0));
    assert_found(
        &[aground.clone().showing([hour + 1.0, 99.0], saying(6))],
        Kind::Grounding,
        [hour, hour + 8.0],
        "aground",
    );
    // Unless it says so, only dense reports show how suddenly it stopped.
    let kinds =
        RATES.map(|interval| findings(std::slice::from_ref(&aground), interval).first().map(|found| found.kind));
    assert_eq!(kinds, [Some(Kind::Grounding), Some(Kind::Stop)]);

    approach.0.truncate(approach.0.len() - 20);
    let anchored = approach.sail(8.0, 0.0, 90.0).showing([hour + 0.3, 99.0], saying(1));
    assert_eq!(findings(&[anchored], HOUR), []);
}

#[test]
fn a_track_that_ends_while_others_are_heard_is_found_and_the_end_of_the_data_is_not() {
    assert_found(&[vec![Ship::on_passage()], followers(8)].concat(), Kind::TrackEnd, [24.0, 24.0], "not heard again");
    let cut: Vec<Ship> = followers(8).into_iter().map(|ship| ship.unheard([40.0, 99.0])).collect();
    for interval in RATES {
        assert_eq!(findings(&cut, interval), [], "{interval}");
    }
}

#[test]
fn a_silence_is_long_for_the_rate_at_which_the_ship_was_heard() {
    assert_found(
        &[vec![steady().unheard([20.0, 32.0])], followers(8)].concat(),
        Kind::Silence,
        [20.0, 32.0],
        "Silent for 1",
    );
    let kinds = RATES.map(|interval| findings(&[steady().unheard([20.1, 21.5])], interval).len());
    assert_eq!(kinds, [1, 0]);
}

#[test]
fn positions_that_freeze_or_creep_are_found() {
    for (share, says) in [(0.0, "froze"), (0.15, "crept")] {
        let ship = steady()
            .showing([20.0, 25.0], |first, report| Report { at: first.at.towards(report.at, share), ..*report });
        assert_found(&[ship], Kind::FalsePosition, [20.0, 25.0], says);
    }
}

#[test]
fn positions_that_circle_are_found_and_a_ship_swinging_at_anchor_is_not() {
    let circling = |knots: f32| {
        steady().showing([20.0, 32.0], move |first, report| {
            let round = (f64::from(knots) * KNOT * (report.time - first.time) / 400.0).to_degrees() as f32;
            let aside = Xy::heading(round) * 400.0;
            Report { at: first.at.moved([aside.x, aside.y]), sog: knots, cog: (round + 90.0) % 360.0, ..*report }
        })
    };
    assert_found(&[circling(21.0)], Kind::FalsePosition, [20.0, 32.0], "circle 800 m across");
    for interval in RATES {
        assert!(findings(&[circling(0.3)], interval).iter().all(|found| !found.reason.contains("circle")));
    }
}

#[test]
fn positions_that_leap_or_lie_on_land_are_found() {
    let shifted = |metres: f64| {
        let off_portugal = Ship::at(LonLat::new(-17.0, 40.0), 0.0).sail(28.0, 12.0, 90.0);
        [off_portugal.showing([20.0, 24.0], move |_, report| Report { at: report.at.moved([metres, 0.0]), ..*report })]
    };
    assert_found(&shifted(-90.0 * NAUTICAL_MILE), Kind::FalsePosition, [20.0, 24.0], "leapt 2 times");
    assert_found(&shifted(250.0 * NAUTICAL_MILE), Kind::FalsePosition, [20.0, 24.0], "inland");
}

#[test]
fn speeds_that_the_positions_deny_are_false_and_no_slowdown() {
    let wild = |_: &Report, report: &Report| Report {
        sog: if report.time % 600.0 == 0.0 { 100.7 } else { report.sog },
        ..*report
    };
    assert_found(
        &[steady().showing([20.0, 26.0], wild)],
        Kind::FalsePosition,
        [20.0, 26.0],
        "false speeds of up to 101 kn",
    );
    let once = heard(&[steady().showing([20.0, 20.1], |_, report| Report { sog: 100.7, ..*report })], RATES[0]);
    assert!(score(&learned_from(&once), &once).findings.iter().all(|found| !found.reason.contains("from 100")));
}

#[test]
fn many_ships_affected_at_once_are_one_finding_that_lists_them() {
    let frozen = |ship: &Ship| ship.clone().showing([20.0, 25.0], |first, report| Report { at: first.at, ..*report });
    let abreast =
        (0..5).map(|i| Ship::at(MID_ATLANTIC.moved([0.0, 9000.0 * f64::from(i)]), 0.0).sail(48.0, 12.0, 90.0));
    let ships: Vec<Ship> = abreast.enumerate().map(|(i, ship)| if i < 4 { frozen(&ship) } else { ship }).collect();
    for interval in RATES {
        let [found] = &findings(&ships, interval)[..] else { panic!("{interval}: {:#?}", findings(&ships, interval)) };
        let mut vessels = [&[found.mmsi][..], &found.others].concat();
        vessels.sort_unstable();
        assert_eq!((found.kind, vessels), (Kind::Interference, vec![1, 2, 3, 4]));
    }
}

#[test]
fn going_dark_or_spoofing_at_one_place_again_and_again_is_no_habit() {
    let spoofed = |ship: Ship, hour: f64| {
        ship.showing([hour, hour + 0.5], |_, report| Report { at: report.at.moved([0.0, 2000.0]), ..*report })
    };
    for misdeed in [spoofed, |ship: Ship, hour: f64| ship.unheard([hour, hour + 1.0])] {
        let trip = |day: u32| {
            misdeed(Ship::at(MID_ATLANTIC, 120.0 * f64::from(day)).sail(12.0, 12.0, 90.0), 120.0 * f64::from(day) + 6.0)
        };
        let learned = learned_from(&heard(&followers(4), RATES[0]));
        let rates = |trips: u32| {
            let traffic = heard(&[Ship((0..trips).flat_map(|day| trip(day).0).collect())], RATES[0]);
            let misdeeds = score(&learned, &traffic).findings.into_iter().filter(|found| found.kind != Kind::TrackEnd);
            misdeeds.map(|found| found.rate).take(trips as usize).fold(0.0, f64::max)
        };
        assert!(rates(1) < 1.0 && rates(6) < 1.5 * rates(1), "{} {}", rates(1), rates(6));
    }
}

#[test]
fn a_night_adrift_outranks_half_an_hour_unheard() {
    let ships = [steady().unheard([20.0, 20.5]), Ship::on_passage().sail(10.0, 1.0, 180.0).resume()];
    let kinds: Vec<Kind> = findings(&ships, RATES[0]).iter().map(|found| found.kind).collect();
    assert_eq!(kinds, [Kind::Drift, Kind::Silence]);
}

#[test]
fn a_ship_far_from_every_learned_track_is_off_the_routes_and_one_in_another_sea_is_still_judged() {
    for interval in RATES {
        let learned = learned_from(&heard(&followers(24), interval));
        let kinds = |ship: Ship| {
            listed(&learned, &heard(&[ship], interval), 1.0).iter().map(|found| found.kind).collect::<Vec<_>>()
        };
        assert_eq!(
            kinds(Ship::at(MID_ATLANTIC.moved([0.0, -20.0 * NAUTICAL_MILE]), 0.0).sail(12.0, 12.0, 90.0)),
            [Kind::OffLane]
        );
        let pacific = Ship::at(LonLat::new(178.0, 10.0), 0.0).sail(24.0, 12.0, 90.0).sail(5.0, 1.0, 0.0).resume();
        assert_eq!(kinds(pacific), [Kind::Drift]);
    }
}

#[test]
fn hourly_traffic_trains_an_hourly_forecaster() {
    let (traffic, ship) = (heard(&followers(40), HOUR), 0);
    let (learned, voyage) = (learned_from(&traffic), &traffic.voyages[ship]);
    assert!(learned.has_network() && (traffic.hours_under_way() - 40.0 * 48.0).abs() < 1e-6);
    assert_eq!(learned.cadence(Detector::Combined, &voyage.reports), Cadence::Hour);
    let points = learned.points(&traffic, voyage, Detector::Combined, Cadence::Hour);
    let miss = |point: &crate::model::Point| point.forecast.unwrap().at.distance(point.step.at);
    assert!(points.len() == 49 && points[1..].iter().all(|point| miss(point) < NAUTICAL_MILE));
    assert!(learned.normal_range(Detector::Combined, Cadence::Hour).epistemic[0][1] > 0.0);
    assert!(score(&learned, &traffic).notices.is_empty());
}

#[test]
fn little_history_is_owned_up_to() {
    let traffic = heard(&[steady()], RATES[0]);
    let learned = learned_from(&traffic);
    assert!(!learned.has_network() && score(&learned, &traffic).notices[0].contains("only 48 hours"));
}

#[test]
fn a_trawler_that_reports_no_type_is_at_work_where_a_ship_that_lies_quiet_is_adrift() {
    let tow = |ship: Ship, leg: usize| ship.sail(2.5, 3.2, [0.0, 180.0][leg % 2]).sail(0.5, 1.0, 90.0);
    let out = || Ship::at(MID_ATLANTIC, 0.0).sail(4.0, 12.0, 90.0);
    let rate = |ship: Ship| {
        let mut traffic = heard(&[ship], RATES[0]);
        (traffic.vessels[0].ship_type, traffic.vessels[0].length) = (None, None);
        let lasting =
            score(&learned_from(&traffic), &traffic).findings.into_iter().filter(|it| it.end - it.start > 12.0 * HOUR);
        lasting.map(|found| found.rate).fold(f64::INFINITY, f64::min)
    };
    let (trawler, adrift) = (rate((0..10).fold(out(), tow)), rate(out().sail(30.0, 2.0, 180.0)));
    assert!(adrift < 0.1 && trawler > 1.0, "{adrift} {trawler}");
}

#[test]
fn two_slow_runs_with_a_call_in_port_unheard_between_them_are_no_episode() {
    let ship =
        Ship::on_passage().sail(0.3, 7.0, 90.0).sail(72.0, 0.0, 90.0).sail(0.4, 7.0, 270.0).sail(24.0, 12.0, 270.0);
    let found = findings(&[ship.unheard([24.3, 96.5])], RATES[0]);
    assert!(found.iter().all(|found| found.kind != Kind::Speed || found.end - found.start < HOUR), "{found:#?}");
}
