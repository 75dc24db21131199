//! What makes one graph better than another, which differs between the open sea and a harbour.

/// Costs are in prices of one edge.
#[derive(Debug, Clone, Copy)]
pub struct FitCosts {
    /// The cost of a lane's end that meets no other.
    pub loose_end: f64,
    /// The cost of each piece of the graph that meets no other.
    pub piece: f64,
    /// The cost of each reach of length.
    pub length: f64,
    /// The share of a sample that a lane forfeits for running over what another explains.
    pub overlap: f32,
    /// How much less a sample at the side of a lane fits than one in the middle.
    pub centring: f32,
    /// A sample that fits one lane this well needs no other.
    pub explained: f32,
}

/// Traffic fans out and spreads, so lanes may run far and end anywhere.
const OPEN: FitCosts =
    FitCosts { loose_end: 0.3, piece: 3.0, length: 0.001, overlap: 0.01, centring: 0.03, explained: 0.85 };
/// Traffic follows fairways, so lanes keep to their middles and join up.
const CONFINED: FitCosts =
    FitCosts { loose_end: 4.0, piece: 6.0, length: 0.015, overlap: 0.15, centring: 0.35, explained: 0.55 };

impl FitCosts {
    /// For placing lanes once their number is settled.
    pub fn for_centring(self) -> Self {
        Self { overlap: 0.0, explained: 1.0, ..self }
    }

    /// From 0 to 1, as a fifth to a half of the sailing is close to land.
    pub fn confinement(inshore: f64) -> f64 {
        ((inshore - 0.2) / 0.3).clamp(0.0, 1.0)
    }

    /// For waters where this share of the sailing is close to land.
    pub fn of(inshore: f64) -> Self {
        let confinement = Self::confinement(inshore);
        let wide = |open: f64, confined: f64| open * (confined / open).powf(confinement);
        let narrow = |open: f32, confined: f32| wide(open.into(), confined.into()) as f32;
        Self {
            loose_end: wide(OPEN.loose_end, CONFINED.loose_end),
            piece: wide(OPEN.piece, CONFINED.piece),
            length: wide(OPEN.length, CONFINED.length),
            overlap: narrow(OPEN.overlap, CONFINED.overlap),
            centring: narrow(OPEN.centring, CONFINED.centring),
            explained: narrow(OPEN.explained, CONFINED.explained),
        }
    }
}
