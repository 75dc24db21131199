//! The closest approach of two moving points.

/// The time and the distance at which two vessels were nearest, from one's offsets in metres from the other.
///
/// Between two offsets both are taken to move in straight lines, so each leg's least distance has a closed form.
pub fn closest_approach(offsets: &[(f64, [f64; 2])]) -> Option<(f64, f64)> {
    let legs = offsets.array_windows().map(|&[(from, [x, y]), (to, [next_x, next_y])]| {
        let (dx, dy) = (next_x - x, next_y - y);
        let share = (-(x * dx + y * dy) / (dx * dx + dy * dy).max(1e-9)).clamp(0.0, 1.0);
        (from + share * (to - from), (x + share * dx).hypot(y + share * dy))
    });
    legs.min_by(|a, b| a.1.total_cmp(&b.1))
}
