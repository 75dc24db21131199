//! Which way round the Earth a side goes whose ends are written more than 180° apart.
//!
//! RFC 7946 says that it runs straight between the numbers, however far. Many files instead jump from 179° to -179° and
//! mean the short way. Sides that are meant as written get corners added here, so that afterwards every side goes the
//! short way round and nothing else need ask.

use super::Shape;
use crate::geo::{LonLat, area_to_equator, wrap_180};

/// A side whose short way is at most so many degrees plainly jumps across 180°.
const PLAIN_JUMP_DEG: f64 = 10.0;
/// One whose short way is longer than this is taken as written.
const LONGEST_JUMP_DEG: f64 = 90.0;
/// A ring that lies wholly beyond this latitude may be meant to circle the pole.
const POLAR_DEG: f64 = 45.0;
/// The longest of the pieces that a long side is cut into.
const PIECE_DEG: f64 = 90.0;

#[derive(Clone, Copy, PartialEq)]
enum Path {
    Line,
    Outline,
    Hole,
}

/// Returns a warning if the shape could have been meant another way.
pub fn settle(shape: &mut Shape) -> Option<String> {
    match shape {
        Shape::Point(at) => {
            at.lon = wrap_180(at.lon);
            None
        }
        Shape::Positions(line) if line.len() > 3 && line.first() == line.last() => settle_path(line, Path::Outline),
        Shape::Line(line) | Shape::Positions(line) => settle_path(line, Path::Line),
        Shape::Polygon(rings) => {
            let mut doubt = None;
            for (index, ring) in rings.iter_mut().enumerate() {
                if ring.first() != ring.last() {
                    ring.push(ring[0]);
                }
                doubt = doubt.or(settle_path(ring, if index == 0 { Path::Outline } else { Path::Hole }));
            }
            doubt
        }
    }
}

/// A ring must end where it began.
fn settle_path(corners: &mut Vec<LonLat>, path: Path) -> Option<String> {
    let mut doubt = None;
    if corners.array_windows().any(|side| span(side) >= 180.0) {
        corners.dedup();
        let jumps;
        (jumps, doubt) = choose_jumps(corners, path);
        let mut cut = vec![corners[0]];
        for (side @ &[from, to], is_jump) in corners.array_windows().zip(jumps) {
            let pieces = if is_jump || span(side) < 180.0 { 1.0 } else { (span(side) / PIECE_DEG).ceil() };
            let between = (1..pieces as u32).map(|piece| f64::from(piece) / pieces);
            cut.extend(between.map(|share| {
                LonLat::new(from.lon + share * (to.lon - from.lon), from.lat + share * (to.lat - from.lat))
            }));
            cut.push(to);
        }
        *corners = cut;
    }
    corners.iter_mut().for_each(|at| at.lon = wrap_180(at.lon));
    doubt
}

/// Degrees of longitude between a side's ends, as they are written.
fn span([from, to]: &[LonLat; 2]) -> f64 {
    (to.lon - from.lon).abs()
}

/// For each side, whether it jumps across 180° in place of running as it is written.
fn choose_jumps(corners: &[LonLat], path: Path) -> (Vec<bool>, Option<String>) {
    let sides: Vec<[LonLat; 2]> = corners.array_windows().copied().collect();
    // A side along a pole has no length, whichever way it goes.
    let may_jump =
        |side: &[LonLat; 2]| span(side) > 180.0 && span(side) < 360.0 && side.iter().any(|at| at.lat.abs() < 90.0);
    let is_plain = |side: &[LonLat; 2]| may_jump(side) && 360.0 - span(side) <= PLAIN_JUMP_DEG;
    let long: Vec<[LonLat; 2]> = sides.iter().copied().filter(may_jump).collect();
    let longest_way = long.iter().map(|side| 360.0 - span(side)).fold(0.0, f64::max);

    // RFC 7946 has outlines run anticlockwise and holes clockwise. Crossing 180° the other way turns a ring over.
    let area = area_to_equator(corners);
    let is_proper_as_written = path == Path::Outline && area < 0.0 || path == Path::Hole && area > 0.0;
    let is_polar = path != Path::Line && long.len() == 1 && circles_a_pole(&sides, longest_way);
    let doubtful_ones_jump = is_polar || longest_way <= LONGEST_JUMP_DEG && !is_proper_as_written;
    let mut jumps: Vec<bool> =
        sides.iter().map(|side| is_plain(side) || may_jump(side) && doubtful_ones_jump).collect();
    settle_seams(&sides, path, &mut jumps);

    // A box from -179° to 179° is also how people write the whole world.
    let is_wide_box = is_proper_as_written && sides.len() == 4 && long.len() == 2;
    let doubt = long.iter().find(|side| is_wide_box || !is_plain(side)).map(|side @ [from, to]| {
        let (degrees, other) = match is_plain(side) || doubtful_ones_jump {
            true => (360.0 - span(side), "long"),
            false => (span(side), "short"),
        };
        format!(
            "the side from longitude {} to {} was read as {degrees:.0}° long; if it goes the {other} way round, add a corner \
             halfway along it",
            from.lon, to.lon
        )
    });
    (jumps, doubt)
}

/// Whether a ring's one long side, which is so many degrees the short way, is one more step round a pole.
fn circles_a_pole(sides: &[[LonLat; 2]], short_way: f64) -> bool {
    let longest_step = sides.iter().map(span).filter(|&degrees| degrees <= 180.0).fold(0.0, f64::max);
    let is_polar = |sign: f64| sides.iter().all(|[from, _]| (POLAR_DEG..90.0).contains(&(sign * from.lat)));
    (is_polar(1.0) || is_polar(-1.0)) && short_way <= longest_step
}

/// A side from -180° to 180° spans the world if the path turns along the meridian there, as a band's outline does. If
/// the path goes straight on, it has only named one place twice.
fn settle_seams(sides: &[[LonLat; 2]], path: Path, jumps: &mut [bool]) {
    let seams: Vec<usize> = (0..sides.len()).filter(|&index| span(&sides[index]) == 360.0).collect();
    for &seam in &seams {
        let neighbours = match path {
            Path::Line => [seam.wrapping_sub(1), seam + 1],
            _ => [seam + sides.len() - 1, seam + 1].map(|index| index % sides.len()),
        };
        jumps[seam] = neighbours.iter().all(|&index| sides.get(index).is_some_and(|side| span(side) > 0.0));
    }
    // A ring that has jumped one way comes back, if it can.
    let jumped: f64 = sides
        .iter()
        .zip(&*jumps)
        .filter(|(_, is_jump)| **is_jump)
        .map(|([from, to], _)| (to.lon - from.lon).signum())
        .sum();
    let way_back =
        seams.into_iter().find(|&seam| !jumps[seam] && (sides[seam][1].lon - sides[seam][0].lon).signum() == -jumped);
    if let Some(seam) = way_back.filter(|_| path != Path::Line) {
        jumps[seam] = true;
    }
}
