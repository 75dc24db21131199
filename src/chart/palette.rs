//! Every colour of a chart, by its meaning.

pub type Rgb = [u8; 3];

/// Vermilion is kept for what is flagged, so no lane is red or orange.
#[derive(Debug, PartialEq)]
pub struct Palette {
    pub sea: Rgb,
    /// The band of tint along a shore. It is ornament, not a depth.
    pub inshore: Rgb,
    pub land: Rgb,
    pub shore: Rgb,
    /// Lettering, the scale bar and the lane graph.
    pub ink: Rgb,
    /// Behind lettering, and the casing of lines that must stand out.
    pub paper: Rgb,
    /// Traffic before there are lanes.
    pub track: Rgb,
    /// Traffic that no lane explains.
    pub outlier: Rgb,
    pub flagged: Rgb,
    /// The chosen vessel's track.
    pub chosen: Rgb,
    /// Magenta, as on a paper chart: zones, the ruler and other things drawn by hand.
    pub marking: Rgb,
    /// A wash over water of which the model knows little.
    pub unknown: Rgb,
    /// From ordinary epistemic uncertainty to very high, in steadily changing lightness.
    pub uncertainty: [Rgb; 5],
    pub lanes: [Rgb; 6],
    /// From the fewest tracks to the most, in steadily changing lightness.
    pub density: [Rgb; 5],
}

const fn hex(colour: u32) -> Rgb {
    [(colour >> 16) as u8, (colour >> 8) as u8, colour as u8]
}

impl Palette {
    pub const DAY: Self = Self {
        sea: hex(0xeef5f9),
        inshore: hex(0xcfe4f1),
        land: hex(0xf0e6c8),
        shore: hex(0x9a937c),
        ink: hex(0x22303c),
        paper: hex(0xffffff),
        track: hex(0x2a5d8f),
        outlier: hex(0x8a9096),
        flagged: hex(0xd9400b),
        chosen: hex(0x101c28),
        marking: hex(0xb0208c),
        unknown: hex(0x6b6280),
        uncertainty: [hex(0x16305c), hex(0x6a2c91), hex(0xc23b75), hex(0xf07a28), hex(0xf2c200)],
        lanes: [hex(0x1f6fc4), hex(0x2fa866), hex(0xd9ad0f), hex(0x45208a), hex(0x3fb4ee), hex(0x0b5a52)],
        density: [hex(0xa9d9c4), hex(0x4fb3b8), hex(0x2380b5), hex(0x28429a), hex(0x14114d)],
    };

    pub const NIGHT: Self = Self {
        sea: hex(0x0c1621),
        inshore: hex(0x142a3d),
        land: hex(0x2b2c27),
        shore: hex(0x5f6254),
        ink: hex(0xc9d4de),
        paper: hex(0x0a1119),
        track: hex(0x6fa8d6),
        outlier: hex(0x77808a),
        flagged: hex(0xff7038),
        chosen: hex(0xf4f8fb),
        marking: hex(0xe879cf),
        unknown: hex(0x8d84a8),
        uncertainty: [hex(0x4a6fb5), hex(0x9a68d0), hex(0xe8709f), hex(0xffa550), hex(0xfff06a)],
        lanes: [hex(0x3f97f0), hex(0x45cf94), hex(0xf0dc6a), hex(0x6f48d8), hex(0xa5e2ff), hex(0x267050)],
        density: [hex(0x2a3a78), hex(0x266f9c), hex(0x25a796), hex(0x8ad264), hex(0xfcf3a0)],
    };

    pub fn of(night: bool) -> &'static Self {
        if night { &Self::NIGHT } else { &Self::DAY }
    }

    /// The colour of an edge's traffic.
    pub fn lane(&self, edge: usize) -> Rgb {
        self.lanes[edge % self.lanes.len()]
    }

    /// The density colour a share of the way from the fewest tracks to the most.
    pub fn density_at(&self, share: f32) -> Rgb {
        let place = share.clamp(0.0, 1.0) * (self.density.len() - 1) as f32;
        let low = (place as usize).min(self.density.len() - 2);
        super::land::mix(self.density[low], self.density[low + 1], place - low as f32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Normal vision, protanopia and deuteranopia in linear RGB, after Viénot, Brettel and Mollon (1999).
    const EYES: [[[f32; 3]; 3]; 3] = [
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        [[0.11238, 0.88762, 0.0], [0.11238, 0.88762, 0.0], [0.00401, -0.00401, 1.0]],
        [[0.29275, 0.70725, 0.0], [0.29275, 0.70725, 0.0], [-0.02234, 0.02234, 1.0]],
    ];

    /// CIELAB.
    fn seen(colour: Rgb, eye: [[f32; 3]; 3]) -> [f32; 3] {
        let apply = |matrix: [[f32; 3]; 3], to: [f32; 3]| matrix.map(|row| (0..3).map(|i| row[i] * to[i]).sum::<f32>());
        let linear = colour.map(|part| (f32::from(part) / 255.0).powf(2.2));
        let over_white = [[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]];
        let [x, y, z] = apply(over_white, apply(eye, linear)).map(|part| part.max(0.0).cbrt());
        [116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z)]
    }

    #[test]
    fn colours_with_a_meaning_stay_apart_for_colour_blind_readers() {
        for (palette, eye) in [Palette::DAY, Palette::NIGHT].iter().flat_map(|palette| EYES.map(|eye| (palette, eye))) {
            let colours = [&palette.lanes[..], &[palette.outlier, palette.flagged, palette.sea]].concat();
            for (index, &first) in colours.iter().enumerate() {
                for &second in &colours[..index] {
                    let (a, b) = (seen(first, eye), seen(second, eye));
                    let difference = (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f32>().sqrt();
                    assert!(difference > 20.0, "{first:x?} and {second:x?} differ by {difference}");
                }
            }
            for ramp in [palette.density, palette.uncertainty] {
                let lightness = ramp.map(|colour| seen(colour, eye)[0]);
                assert!(lightness.is_sorted() || lightness.iter().rev().is_sorted(), "{lightness:?}");
            }
        }
    }
}
