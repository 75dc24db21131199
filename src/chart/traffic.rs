//! Traffic as a translucent picture: fine lines, or their density.

use super::raster::{Raster, blur};
use super::{Frame, Labels, Palette, Picture, Rgb, Tracks};
use crate::geo::{Area, NAUTICAL_MILE};

/// What an outlier's line counts for beside one on a lane, so that grey stays in the background.
const OUTLIER_WEIGHT: f32 = 0.7;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TrafficStyle {
    pub palette: &'static Palette,
    pub density: bool,
    pub unexplained_only: bool,
    /// The screen's pixels in a point.
    pub zoom: f64,
}

impl Tracks {
    pub(super) fn measure_crowding(&self, waters: Area) -> (f64, f32) {
        let frame = Frame::around(waters, [400.0; 2], NAUTICAL_MILE);
        let mut raster = Raster::<1>::new(frame.pixels());
        for (piece, frame) in self.near(&frame, 0.0) {
            piece.legs(&frame, None, |_, leg, _| raster.line(leg, 1, [1.0]));
        }
        let mut sailed: Vec<f32> = raster.sums.into_flattened().into_iter().filter(|&tracks| tracks > 0.2).collect();
        (frame.scale, crate::stats::quantile(&mut sailed, 0.99).unwrap_or(1.0))
    }

    /// How many tracks pass through a busy point. It depends on the scale alone, so that tiles match.
    fn busy(&self, points_a_unit: f64) -> f32 {
        let (scale, tracks) = self.crowding;
        // Lanes have a width, so closing in spreads their tracks over more pixels, and drawing back soon stops piling them up.
        (tracks * ((scale / points_a_unit).min(4.0) as f32).powf(0.8)).max(3.0)
    }

    /// The tracks in a nautical mile of width at which the density scale ends, in a frame measured in points.
    pub fn densest(&self, frame: &Frame) -> f64 {
        f64::from(self.busy(frame.scale)) * NAUTICAL_MILE / frame.metres_per_pixel()
    }

    /// `None` where there is nothing to draw.
    pub fn draw(&self, frame: &Frame, labels: Option<&Labels>, style: TrafficStyle) -> Option<Picture> {
        let width = style.zoom.round().clamp(1.0, 4.0) as usize;
        let margin = if style.density { 4 * width } else { 0 };
        let wide = frame.grown(margin as f64);
        let mut pieces = self.near(&wide, width as f64 + 1.0).peekable();
        pieces.peek()?;
        let mut raster = Raster::<4>::new(wide.pixels());
        for (piece, frame) in pieces {
            piece.legs(&frame, labels, |_, leg, label| {
                if let Some(ink) = style.ink(label) {
                    raster.line(leg, width as i32, ink);
                }
            });
        }
        let busy = self.busy(frame.scale / width as f64);
        Some(if style.density {
            let mut tracks: Vec<f32> = raster.sums.iter().map(|sums| sums[3]).collect();
            blur(&mut tracks, wide.pixels(), margin / 2);
            let columns = wide.pixels()[0];
            Picture::from_fn(frame.pixels(), |x, y| style.shade(tracks[(y + margin) * columns + x + margin], busy))
        } else {
            // The more crowded the waters, the fainter a lone track.
            let (lone, log_busy, columns) = ((1.05 / busy.cbrt()).clamp(0.2, 0.7), busy.ln(), frame.pixels()[0]);
            Picture::from_fn(frame.pixels(), |x, y| {
                let [red, green, blue, tracks] = raster.sums[y * columns + x];
                let opacity = if tracks <= 1.0 {
                    lone * tracks
                } else {
                    lone + (0.92 - lone) * (tracks.ln() / log_busy).min(1.0)
                };
                ([red, green, blue].map(|sum| (sum / tracks + 0.5) as u8), opacity)
            })
        })
    }
}

impl TrafficStyle {
    /// A weighted colour and its weight, or `None` for a leg that is left out.
    fn ink(self, label: Option<u16>) -> Option<[f32; 4]> {
        let (colour, weight) = match label {
            None => (self.palette.track, 1.0),
            Some(u16::MAX) if self.unexplained_only => (self.palette.ink, 1.0),
            Some(u16::MAX) => (self.palette.outlier, if self.density { 1.0 } else { OUTLIER_WEIGHT }),
            Some(_) if self.unexplained_only => return None,
            Some(edge) => (self.palette.lane(edge.into()), 1.0),
        };
        Some([colour[0], colour[1], colour[2], 1].map(|part| f32::from(part) * weight))
    }

    fn shade(self, tracks: f32, busy: f32) -> (Rgb, f32) {
        let share = (4.0 * tracks.max(0.0)).ln_1p() / (4.0 * busy).ln_1p();
        (self.palette.density_at(share), (share * 4.0).min(0.92))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::{Report, Traffic, Vessel, Voyage};
    use crate::chart::{Pick, strokes, waters};
    use crate::geo::{LonLat, Xy};
    use crate::jobs::Progress;

    const LINES: TrafficStyle =
        TrafficStyle { palette: &Palette::DAY, density: false, unexplained_only: false, zoom: 1.0 };

    /// One voyage east along the equator across 180°, a report a minute, unheard from report 100 to 150.
    fn crossing() -> (Traffic, Frame) {
        let at = |i: u32| LonLat::new(179.0, 0.0).moved([f64::from(i) * 500.0, 0.0]);
        let reports = (0..=100).chain(150..400).map(|i| Report::new(f64::from(i) * 60.0, at(i), 16.0, 90.0)).collect();
        let traffic = Traffic { vessels: vec![Vessel::default()], voyages: vec![Voyage { vessel: 0, reports }] };
        // Report i is at pixel i, on row 10.
        (traffic, Frame { centre: Xy::of(at(200)), scale: 1.0 / 500.0, size: [400.0, 21.0] })
    }

    fn inked(picture: &Picture) -> Vec<usize> {
        (0..picture.size[0]).filter(|&x| picture.pixel(x, 10)[3] > 40).collect()
    }

    #[test]
    fn a_track_crosses_180_and_leaves_its_gap_open() {
        let (traffic, frame) = crossing();
        let tracks = Tracks::new(&traffic, &Progress::default()).unwrap();
        for turn in [-2.0, 0.0, 1.0] {
            let frame = Frame { centre: frame.centre + Xy::new(turn * crate::geo::EQUATOR, 0.0), ..frame };
            assert_eq!(inked(&tracks.draw(&frame, None, LINES).unwrap()), (0..100).chain(150..399).collect::<Vec<_>>());
            let (lines, gaps) = strokes(&frame, &traffic.voyages[0].reports);
            assert_eq!((lines.len(), gaps.len(), gaps[0].map(|end| end[0].round())), (2, 1, [100.0, 150.0]));
        }
        assert!(tracks.draw(&Frame { centre: Xy::default(), ..frame }, None, LINES).is_none());
        assert!(waters(&traffic).unwrap().width() < 2.0);
    }

    #[test]
    fn colour_changes_where_the_edge_does_even_along_a_straight_line() {
        let (traffic, frame) = crossing();
        let tracks = Tracks::new(&traffic, &Progress::default()).unwrap();
        let labels = [(0..351).map(|i| if (40..60).contains(&i) { u16::MAX } else { 1 }).collect::<Vec<_>>()];
        let picture = tracks.draw(&frame, Some(&labels), LINES).unwrap();
        let shows = |x: usize, colour: Rgb| {
            let pixel = picture.pixel(x, 10).map(f32::from);
            (0..3).all(|i| (pixel[i] * 255.0 / pixel[3] - f32::from(colour[i])).abs() < 3.0)
        };
        assert!(shows(38, Palette::DAY.lane(1)) && shows(41, Palette::DAY.outlier) && shows(61, Palette::DAY.lane(1)));
        let alone = tracks.draw(&frame, Some(&labels), TrafficStyle { unexplained_only: true, ..LINES }).unwrap();
        assert_eq!(inked(&alone), (40..60).collect::<Vec<_>>());
        assert_eq!(tracks.pick(&frame, [300.0, 13.0], 6.0, None), Some(Pick { voyage: 0, report: 251 }));
        assert_eq!(tracks.pick(&frame, [300.0, 13.0], 6.0, Some(&labels)), None);
        assert_eq!(tracks.pick(&frame, [125.0, 10.0], 6.0, None), None);
    }

    #[test]
    fn tiles_join_without_a_seam() {
        let traffic = crate::samples::Baltic::TINY.simulate().traffic;
        let tracks = Tracks::new(&traffic, &Progress::default()).unwrap();
        let whole = Frame::around(waters(&traffic).unwrap(), [200.0, 100.0], 1.0);
        let east = Frame { centre: whole.point([150.0, 50.0]), size: [100.0; 2], ..whole };
        for density in [false, true] {
            let [whole, east] =
                [whole, east].map(|frame| tracks.draw(&frame, None, TrafficStyle { density, ..LINES }).unwrap());
            assert!((0..100).any(|y| east.pixel(0, y)[3] > 100));
            assert!(
                (0..10_000)
                    .all(|i| east.pixel(i % 100, i / 100)[3].abs_diff(whole.pixel(100 + i % 100, i / 100)[3]) <= 2)
            );
        }
    }
}
