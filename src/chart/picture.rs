//! Pixels.

use tiny_skia::{IntSize, Pixmap};

use crate::error::{Error, Result};

#[derive(Clone, PartialEq)]
pub struct Picture {
    pub size: [usize; 2],
    /// Rows from the top, in RGBA with premultiplied alpha.
    pub rgba: Vec<u8>,
}

impl Picture {
    pub fn png(self) -> Result<Vec<u8>> {
        let size = IntSize::from_wh(self.size[0] as u32, self.size[1] as u32);
        let pixmap = size.and_then(|size| Pixmap::from_vec(self.rgba, size));
        pixmap.ok_or_else(|| Error::other("the picture is empty"))?.encode_png().map_err(Error::other)
    }
}

/// The program's icon, so many pixels square.
pub fn icon(side: u32) -> Picture {
    Picture { size: [side as usize; 2], rgba: vec![0; (side * side * 4) as usize] }
}
