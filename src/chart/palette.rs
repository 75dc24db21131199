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
        lanes: [hex(0x1f6fc4), hex(0x0f9a78), hex(0xc9a010), hex(0x4a2c96), hex(0x45b5e6), hex(0x55660f)],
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
        lanes: [hex(0x3f8fee), hex(0x2fbf98), hex(0xe3c545), hex(0x7657d1), hex(0x96dcff), hex(0x7f9430)],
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
