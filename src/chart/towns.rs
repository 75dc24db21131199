//! Which towns a chart has room to name.

use super::Frame;
use crate::geo::towns_apart;

/// Pixels to the nearest larger town from which a town is named.
const ISOLATION_PX: f64 = 80.0;
/// Pixels that a letter, and a line of lettering, are taken to need.
const LETTER_PX: f64 = 6.5;
const LINE_PX: f64 = 16.0;

/// Each town's name and pixel. The name fits to the right of that.
pub fn town_names(frame: &Frame) -> Vec<(&'static str, [f64; 2])> {
    let (area, mut named) = (frame.area(), Vec::<(&str, [f64; 2])>::new());
    let width = |name: &str| LINE_PX + LETTER_PX * name.chars().count() as f64;
    for town in towns_apart(ISOLATION_PX * frame.metres_per_pixel()).iter().filter(|town| area.contains(town.at)) {
        let [x, y] = frame.project(town.at);
        let is_clear = |&(name, [left, middle]): &(&str, [f64; 2])| {
            (y - middle).abs() > LINE_PX || x > left + width(name) || left > x + width(town.name)
        };
        if x + width(town.name) <= frame.size[0] && named.iter().all(is_clear) {
            named.push((town.name, [x, y]));
        }
    }
    named
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::Area;

    #[test]
    fn a_small_town_is_named_only_on_a_large_scale() {
        let names = |degrees: f64| {
            let area = Area { west: -4.8 - degrees, south: 48.3, east: -4.8 + degrees, north: 48.5 };
            town_names(&Frame::around(area, [800.0, 600.0], 1.0)).into_iter().map(|it| it.0).collect::<Vec<_>>()
        };
        assert!(names(0.6).contains(&"Ouessant") && names(0.6).contains(&"Brest"));
        assert!(names(4.0).contains(&"Brest") && !names(4.0).contains(&"Ouessant"));
    }
}
