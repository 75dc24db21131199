//! Sea, land and the shore between them.

use tiny_skia::{FillRule, Mask, PathBuilder, Transform};

use super::raster::{Raster, blur};
use super::{Frame, Palette, Picture, Rgb};
use crate::geo::coast;

pub const COAST_CREDIT: &str = "Shorelines GSHHG · Towns GeoNames · Not for navigation";
/// Points of tint along a shore.
const INSHORE: f64 = 12.0;

/// An opaque picture. `zoom` is the screen's pixels in a point.
pub fn draw_land(frame: &Frame, palette: &Palette, zoom: f64) -> Picture {
    // Land just outside the frame tints the sea inside it.
    let radius = (INSHORE * zoom / 2.0).round() as usize;
    let wide = frame.grown(2.0 * radius as f64);
    let size = wide.pixels();
    let (mut outline, mut shore) = (PathBuilder::new(), Raster::<1>::new(size));
    for (corner, rings) in coast::cells(wide.corners(), wide.scale) {
        for ring in rings {
            let vertices = ring.iter().map(|vertex| (wide.pixel(corner + vertex.offset()), vertex.shore));
            trace(vertices.collect(), &wide, zoom, &mut outline, &mut shore);
        }
    }
    let (Some(path), Some(mut mask)) = (outline.finish(), Mask::new(size[0] as u32, size[1] as u32)) else {
        return Picture::plain(frame.pixels(), palette.sea);
    };
    mask.fill_path(&path, FillRule::EvenOdd, true, Transform::identity());
    if shore.sums.iter().all(|&[ink]| ink == 0.0) {
        let plain = if mask.data()[size[1] / 2 * size[0] + size[0] / 2] > 127 { palette.land } else { palette.sea };
        return Picture::plain(frame.pixels(), plain);
    }
    let land: Vec<f32> = mask.data().iter().map(|&cover| f32::from(cover) / 255.0).collect();
    let mut near_land = land.clone();
    blur(&mut near_land, size, radius);
    Picture::from_fn(frame.pixels(), |x, y| {
        let index = (y + 2 * radius) * size[0] + x + 2 * radius;
        let sea = mix(palette.sea, palette.inshore, (2.0 * near_land[index]).max(0.0).sqrt());
        (mix(mix(sea, palette.land, land[index]), palette.shore, (0.85 * shore.sums[index][0]).min(0.9)), 1.0)
    })
}

/// Adds a ring to the outline and the shore, without the vertices that would change no pixel.
fn trace(ring: Vec<([f64; 2], bool)>, frame: &Frame, zoom: f64, outline: &mut PathBuilder, shore: &mut Raster<1>) {
    let beyond = |[x, y]: [f64; 2]| {
        u8::from(x < 0.0) | u8::from(y < 0.0) << 1 | u8::from(x > frame.size[0]) << 2 | u8::from(y > frame.size[1]) << 3
    };
    let Some(&(mut pen, _)) = ring.last() else { return };
    if ring.iter().fold(!0, |sides, &(point, _)| sides & beyond(point)) != 0 {
        return;
    }
    outline.move_to(pen[0] as f32, pen[1] as f32);
    for (i, &(point, is_shore)) in ring.iter().enumerate() {
        if let Some(&(next, next_is_shore)) = ring.get(i + 1) {
            let unseen = beyond(pen) & beyond(point) & beyond(next) != 0;
            let slight = is_shore && next_is_shore && (point[0] - pen[0]).abs() + (point[1] - pen[1]).abs() < 0.8;
            if unseen || slight {
                continue;
            }
        }
        outline.line_to(point[0] as f32, point[1] as f32);
        if is_shore {
            shore.line([pen, point], zoom.round().max(1.0) as i32, [1.0]);
        }
        pen = point;
    }
    outline.close();
}

/// The colour a share of the way from one to another.
pub(super) fn mix(from: Rgb, to: Rgb, share: f32) -> Rgb {
    let share = share.clamp(0.0, 1.0);
    std::array::from_fn(|i| (f32::from(from[i]) * (1.0 - share) + f32::from(to[i]) * share + 0.5) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geo::{LonLat, Xy, is_land};

    #[test]
    fn the_picture_agrees_with_the_shoreline_at_every_scale_and_across_180() {
        for (lon, lat, metres_a_pixel) in
            [(12.6, 56.05, 100.0), (180.0, -16.7, 600.0), (0.0, 30.0, 40_000.0), (-5.05, 48.46, 20.0)]
        {
            let frame = Frame { centre: Xy::of(LonLat::new(lon, lat)), scale: 1.0 / metres_a_pixel, size: [200.0; 2] };
            let picture = draw_land(&frame, &Palette::DAY, 1.0);
            let mut agreed = [0, 0];
            for (x, y) in (0..400).map(|i| (i % 20 * 10, i / 20 * 10)) {
                let [red, _, blue, _] = picture.pixel(x, y);
                let land = is_land(frame.point([x as f64 + 0.5, y as f64 + 0.5]).lon_lat());
                agreed[usize::from(land)] += usize::from((red > blue) == land);
            }
            assert!(agreed[0] > 20 && agreed[1] > 20 && agreed[0] + agreed[1] > 375, "{lon} {lat}: {agreed:?}");
        }
    }

    #[test]
    fn cells_leave_no_seam_inland() {
        let frame = Frame { centre: Xy::of(LonLat::new(10.013, 24.007)), scale: 1.0 / 700.0, size: [64.0; 2] };
        let picture = draw_land(&frame, &Palette::DAY, 1.0);
        assert!(picture.rgba.chunks(4).all(|pixel| pixel[..3] == Palette::DAY.land));
    }
}
