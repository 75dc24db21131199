//! A wash over the water of which the model knows little.

use rayon::prelude::*;

use super::{Frame, Palette, Picture, draw_land};
use crate::geo::LonLat;

/// Where nothing is known.
pub const UNKNOWN_OPACITY: f32 = 0.38;
/// Points between the places that are asked about. The wash is blended between them.
const SPACING: f64 = 6.0;

/// `unknown` gives from 0, for water that is well known, to 1. `zoom` is the screen's pixels in a point.
pub fn draw_unknown(frame: &Frame, palette: &Palette, zoom: f64, unknown: impl Fn(LonLat) -> f32 + Sync) -> Picture {
    let spacing = SPACING * zoom;
    let [columns, rows] = frame.size.map(|side| (side / spacing) as usize + 2);
    let place =
        |index: usize| frame.point([index % columns, index / columns].map(|step| step as f64 * spacing)).lon_lat();
    let grid: Vec<f32> = (0..columns * rows).into_par_iter().map(|index| unknown(place(index))).collect();
    // White land on black sea says how much of each pixel is land.
    let stencil = Palette { sea: [0; 3], inshore: [0; 3], land: [255; 3], shore: [255; 3], ..Palette::DAY };
    let land = draw_land(frame, &stencil, zoom);
    Picture::from_fn(frame.pixels(), |x, y| {
        let [(column, right), (row, down)] =
            [x, y].map(|pixel| pixel as f64 / spacing).map(|at| (at as usize, at.fract() as f32));
        let along =
            |row: usize| grid[row * columns + column] * (1.0 - right) + grid[row * columns + column + 1] * right;
        let sea = 1.0 - f32::from(land.rgba[4 * (y * land.size[0] + x)]) / 255.0;
        (palette.unknown, UNKNOWN_OPACITY * sea * (along(row) * (1.0 - down) + along(row + 1) * down))
    })
}
