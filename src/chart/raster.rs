//! Lines that add up, so that a million of them cost little and their order does not matter.

use super::clip;

/// `N` sums for each pixel.
pub(super) struct Raster<const N: usize> {
    size: [usize; 2],
    pub sums: Vec<[f32; N]>,
}

impl<const N: usize> Raster<N> {
    pub fn new(size: [usize; 2]) -> Self {
        Self { size, sums: vec![[0.0; N]; size[0] * size[1]] }
    }

    fn add(&mut self, [x, y]: [i32; 2], ink: [f32; N], weight: f32) {
        if (x as usize) < self.size[0] && (y as usize) < self.size[1] {
            let sums = &mut self.sums[y as usize * self.size[0] + x as usize];
            *sums = std::array::from_fn(|i| sums[i] + ink[i] * weight);
        }
    }

    /// Adds `ink` for each pixel of a leg's length, smoothed as in Wu's method. Legs that meet add up to one line.
    pub fn line(&mut self, leg: [[f64; 2]; 2], width: i32, ink: [f32; N]) {
        // Shifted so that all are positive, and a cast rounds down.
        const SHIFT: i32 = 16;
        let Some(leg) = clip(leg, self.size.map(|side| side as f64), f64::from(width.min(SHIFT / 2))) else { return };
        let [a, b] = leg.map(|end| end.map(|part| part as f32 + SHIFT as f32));
        let steep = (b[1] - a[1]).abs() > (b[0] - a[0]).abs();
        let [a, b] = if steep { [[a[1], a[0]], [b[1], b[0]]] } else { [a, b] };
        let (from, to) = if a[0] <= b[0] { (a, b) } else { (b, a) };
        let slope = (to[1] - from[1]) / (to[0] - from[0]).max(f32::MIN_POSITIVE);
        let stretch = (1.0 + slope * slope).sqrt();
        for along in from[0] as i32..=to[0] as i32 {
            let (start, end) = (from[0].max(along as f32), to[0].min((along + 1) as f32));
            let side = from[1] + slope * ((start + end) / 2.0 - from[0]) - width as f32 / 2.0;
            let (first, weight) = (side as i32, (end - start) * stretch);
            let spill = side - first as f32;
            for step in 0..=width {
                let cover = if step == 0 {
                    1.0 - spill
                } else if step == width {
                    spill
                } else {
                    1.0
                };
                let (along, across) = (along - SHIFT, first + step - SHIFT);
                self.add(if steep { [across, along] } else { [along, across] }, ink, weight * cover);
            }
        }
    }
}

/// Softens a grid of values with two passes of a box, which reach `2 * radius` pixels.
pub(super) fn blur(values: &mut [f32], [width, height]: [usize; 2], radius: usize) {
    let mut totals = vec![0.0; width.max(height) + 1];
    let mut pass = |first: usize, stride: usize, length: usize| {
        for i in 0..length {
            totals[i + 1] = totals[i] + f64::from(values[first + i * stride]);
        }
        for i in 0..length {
            let sum = totals[(i + radius + 1).min(length)] - totals[i.saturating_sub(radius)];
            values[first + i * stride] = sum as f32 / (2 * radius + 1) as f32;
        }
    };
    for _ in 0..2 {
        (0..height).for_each(|row| pass(row * width, 1, width));
        (0..width).for_each(|column| pass(column, width, height));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_leaves_its_length_in_ink_however_it_is_divided() {
        for (to, width) in [([40.0, 30.0], 1), ([-6.0, 8.0], 1), ([0.0, 20.0], 2)] {
            for pieces in [1, 7, 300] {
                let mut raster = Raster::<1>::new([64, 64]);
                let at = |piece: i32| to.map(|part: f64| 10.3 + part * f64::from(piece) / f64::from(pieces));
                (0..pieces).for_each(|piece| raster.line([at(piece), at(piece + 1)], width, [1.0]));
                let ink: f32 = raster.sums.as_flattened().iter().sum();
                assert!((f64::from(ink) - to[0].hypot(to[1]) * f64::from(width)).abs() < 0.01);
            }
        }
    }
}
