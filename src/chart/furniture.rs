//! The graticule and the scale bar, in round figures.

use super::Frame;
use crate::geo::{DEGREE, LonLat, NAUTICAL_MILE, Xy, wrap_180};

/// Steps between lines, in tenths of a minute, each with the parts into which the border divides it.
const STEPS: [(i64, i64); 16] = [
    (1, 2),
    (2, 2),
    (5, 5),
    (10, 5),
    (20, 4),
    (50, 5),
    (100, 5),
    (200, 4),
    (300, 6),
    (600, 6),
    (1200, 4),
    (3000, 5),
    (6000, 5),
    (12_000, 4),
    (18_000, 6),
    (36_000, 6),
];

/// A meridian or a parallel.
#[derive(Debug, PartialEq)]
pub struct GridLine {
    /// From the left for a meridian, and from the top for a parallel.
    pub pixel: f64,
    /// `None` for one that only divides the border.
    pub label: Option<String>,
    /// The border is dark from here to the next line east or north.
    pub dark: bool,
}

/// Meridians from the west, then parallels from the south, one beyond the frame at each end. Labelled ones are at least
/// `spacing` pixels apart.
pub fn graticule(frame: &Frame, spacing: f64) -> [Vec<GridLine>; 2] {
    let [low, high] = frame.corners();
    let lines =
        |degrees: [f64; 2], pixels_a_degree: f64, signs: [&str; 2], digits: usize, pixel: &dyn Fn(f64) -> f64| {
            let roomy = STEPS.iter().find(|(tenths, _)| *tenths as f64 / 600.0 * pixels_a_degree >= spacing);
            let &(step, parts) = roomy.unwrap_or(&STEPS[STEPS.len() - 1]);
            let part = step as f64 / 600.0 / parts as f64;
            let lines =
                ((degrees[0] / part).floor() as i64..=(degrees[1] / part).ceil() as i64).map(|index| GridLine {
                    pixel: pixel(index as f64 * part),
                    label: (index % parts == 0).then(|| label(index as f64 * part, step, signs, digits)),
                    dark: index % 2 == 0,
                });
            lines.collect()
        };
    let pixels_a_degree = frame.scale * DEGREE;
    [
        lines([low.x / DEGREE, high.x / DEGREE], pixels_a_degree, ["E", "W"], 3, &|lon| {
            frame.pixel(Xy::new(lon * DEGREE, 0.0))[0]
        }),
        lines(
            [low, high].map(|corner| corner.lon_lat().lat),
            pixels_a_degree / frame.centre.scale(),
            ["N", "S"],
            2,
            &|lat| frame.project(LonLat::new(0.0, lat))[1],
        ),
    ]
}

/// `054°N`, `011°50'E` or `011°50.5'E`, as fine as the step needs.
fn label(degrees: f64, step: i64, signs: [&str; 2], digits: usize) -> String {
    let signed = (wrap_180(degrees) * 600.0).round() as i64;
    let (whole, tenths) = (signed.abs() / 600, signed.abs() % 600);
    let sign = if signed % (180 * 600) == 0 { "" } else { signs[usize::from(signed < 0)] };
    match step {
        600.. => format!("{whole:0digits$}°{sign}"),
        10.. => format!("{whole:0digits$}°{:02}'{sign}", tenths / 10),
        _ => format!("{whole:0digits$}°{:02}.{}'{sign}", tenths / 10, tenths % 10),
    }
}

/// The longest round number of nautical miles within `room` pixels at the frame's centre: its pixels, and its label.
pub fn scale_bar(frame: &Frame, room: f64) -> (f64, String) {
    let most = room * frame.metres_per_pixel() / NAUTICAL_MILE;
    let exponent = most.log10().floor();
    let decade = 10_f64.powf(exponent);
    let miles = [5.0, 2.0].into_iter().map(|digit| digit * decade).find(|&miles| miles <= most).unwrap_or(decade);
    (room * miles / most, format!("{miles:.*} NM", -exponent.min(0.0) as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frame(lon: f64, lat: f64, pixels_a_degree: f64) -> Frame {
        Frame { centre: Xy::of(LonLat::new(lon, lat)), scale: pixels_a_degree / DEGREE, size: [500.0, 300.0] }
    }

    #[test]
    fn the_scale_bar_matches_a_minute_of_latitude() {
        // At 60°, 600 pixels a degree of longitude make 20 a minute of latitude, which is 1.0007 NM on our sphere.
        let (pixels, label) = scale_bar(&frame(0.0, 60.0, 600.0), 150.0);
        assert!((pixels - 99.93).abs() < 0.01 && label == "5 NM");
        assert_eq!(scale_bar(&frame(0.0, 60.0, 200_000.0), 150.0).1, "0.02 NM");
    }

    #[test]
    fn meridians_are_named_on_both_sides_of_180() {
        let [meridians, parallels] = graticule(&frame(180.0, -0.01, 400.0), 150.0);
        let named = |lines: Vec<GridLine>| {
            lines.into_iter().filter_map(|line| Some((line.pixel.round(), line.label?))).collect::<Vec<_>>()
        };
        assert_eq!(
            named(meridians),
            [(50.0, "179°30'E".into()), (250.0, "180°00'".into()), (450.0, "179°30'W".into())]
        );
        assert_eq!(named(parallels), [(146.0, "00°00'".into())]);
    }
}
