//! Pixels.

use tiny_skia::{IntSize, Pixmap};

use super::Rgb;
use crate::error::{Error, Result};

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub size: [usize; 2],
    /// Rows from the top, in RGBA with premultiplied alpha.
    pub rgba: Vec<u8>,
}

impl Picture {
    pub(super) fn plain(size: [usize; 2], [red, green, blue]: Rgb) -> Self {
        Self { size, rgba: [red, green, blue, 255].repeat(size[0] * size[1]) }
    }

    /// From each pixel's colour and opacity.
    pub(super) fn from_fn(size: [usize; 2], pixel: impl Fn(usize, usize) -> (Rgb, f32)) -> Self {
        let mut rgba = Vec::with_capacity(4 * size[0] * size[1]);
        for y in 0..size[1] {
            for x in 0..size[0] {
                let ([red, green, blue], opacity) = pixel(x, y);
                rgba.extend([red, green, blue, 255].map(|part| (f32::from(part) * opacity + 0.5) as u8));
            }
        }
        Self { size, rgba }
    }

    #[cfg(test)]
    pub fn pixel(&self, x: usize, y: usize) -> [u8; 4] {
        self.rgba.as_chunks().0[y * self.size[0] + x]
    }

    /// Lays a picture of the same size over this one.
    pub fn cover(&mut self, above: &Self, opacity: f32) {
        for (below, above) in self.rgba.chunks_exact_mut(4).zip(above.rgba.chunks_exact(4)) {
            let through = 1.0 - opacity * f32::from(above[3]) / 255.0;
            for (below, &above) in below.iter_mut().zip(above) {
                *below = (f32::from(*below) * through + f32::from(above) * opacity + 0.5) as u8;
            }
        }
    }

    pub fn png(self) -> Result<Vec<u8>> {
        let size = IntSize::from_wh(self.size[0] as u32, self.size[1] as u32);
        let pixmap = size.and_then(|size| Pixmap::from_vec(self.rgba, size));
        pixmap.ok_or_else(|| Error::other("the picture is empty"))?.encode_png().map_err(Error::other)
    }
}
