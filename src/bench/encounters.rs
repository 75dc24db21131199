//! Finding the ships that met, among a fleet and among ten times as many at the same density: `encounters`.

use std::time::Instant;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::ais::{Report, Span, Traffic, Vessel};
use crate::encounters::Encounters;
use crate::error::{Error, Result};
use crate::geo::{KNOT, LonLat, Xy};
use crate::jobs::Progress;
use crate::words;

const FLEETS: [u32; 2] = [2_000, 20_000];
/// Metres along the side of the sea that each ship has to itself, about as in the Dover Strait.
const ROOM_M: f64 = 6000.0;
/// Each ship is heard once a minute for so many.
const MINUTES: u32 = 240;
const ROUNDS: usize = 5;
/// The most times as long that the larger fleet may take.
const TARGET: f64 = 11.0;

/// Simulated ships that each sail round a circle of their own, so that the density stays as it is.
fn fleet(ships: u32) -> Traffic {
    let (mut rng, half) = (StdRng::seed_from_u64(1), 0.5 * ROOM_M * f64::from(ships).sqrt());
    let ship = |mmsi: u32| {
        let centre = LonLat::new(-130.0, 0.0).moved([(); 2].map(|()| rng.random_range(-half..half)));
        let (radius, knots, first) =
            (rng.random_range(3000.0..8000.0), rng.random_range(8.0..20.0), rng.random_range(0.0..360.0));
        let report = |minute: u32| {
            let time = f64::from(60 * minute + mmsi % 60);
            let bearing: f64 = first + (time * knots * KNOT / radius).to_degrees();
            let offset = Xy::heading(bearing as f32) * radius;
            Report::new(time, centre.moved([offset.x, offset.y]), knots as f32, ((bearing + 90.0) % 360.0) as f32)
        };
        (Vessel { mmsi: mmsi.into(), ..Vessel::default() }, vec![(0..MINUTES).map(report).collect()])
    };
    Traffic::of_ships((1..=ships).map(ship).collect::<Vec<_>>())
}

pub fn run() -> Result<()> {
    let (fleets, mut best) = (FLEETS.map(fleet), [(f64::INFINITY, 0); 2]);
    for _ in 0..ROUNDS {
        for (traffic, (seconds, passes)) in fleets.iter().zip(&mut best) {
            let began = Instant::now();
            *passes = Encounters::of(traffic, Span::ALWAYS, Span::ALWAYS, &Progress::default())?.passes.len();
            *seconds = seconds.min(began.elapsed().as_secs_f64());
        }
    }
    println!("| Vessels | Passes | Seconds |\n|--:|--:|--:|");
    for (ships, (seconds, passes)) in FLEETS.into_iter().zip(best) {
        println!("| {} | {} | {seconds:.2} |", words::count(ships as usize), words::count(passes));
    }
    let ratio = best[1].0 / best[0].0;
    println!("\nTen times the vessels take {ratio:.1} times as long.");
    if ratio > TARGET { Err(Error::other(format!("that is over {TARGET}"))) } else { Ok(()) }
}
