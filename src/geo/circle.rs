//! The circle through scattered points.

use super::Xy;

#[derive(Debug, Clone, Copy)]
pub struct Circle {
    pub centre: Xy,
    pub radius: f64,
}

impl Circle {
    /// Kåsa's algebraic least-squares fit. `None` if the points lie on a line.
    pub fn fit(points: &[Xy]) -> Option<Self> {
        let count = points.len() as f64;
        let mean = points.iter().fold(Xy::default(), |sum, &point| sum + point) * (1.0 / count);
        let sum = |term: fn(Xy) -> f64| points.iter().map(|&point| term(point - mean)).sum::<f64>();
        let (xx, xy, yy) = (sum(|p| p.x * p.x), sum(|p| p.x * p.y), sum(|p| p.y * p.y));
        let (u, v, determinant) = (sum(|p| p.x * p.dot(p)), sum(|p| p.y * p.dot(p)), xx * yy - xy * xy);
        let centre = Xy::new(u * yy - v * xy, v * xx - u * xy) * (0.5 / determinant);
        let radius = (centre.dot(centre) + (xx + yy) / count).sqrt();
        (determinant > 1e-9 * (xx + yy).powi(2)).then_some(Self { centre: centre + mean, radius })
    }

    /// How far a point lies from the circumference.
    pub fn miss(&self, point: Xy) -> f64 {
        ((point - self.centre).length() - self.radius).abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_of_a_3_4_5_triangle_give_their_circle_and_a_line_gives_none() {
        let points = [(3.0, 4.0), (5.0, 0.0), (4.0, -3.0), (0.0, 5.0)].map(|(x, y)| Xy::new(x + 100.0, y - 7.0));
        let circle = Circle::fit(&points).unwrap();
        assert!((circle.centre - Xy::new(100.0, -7.0)).length() < 1e-9 && (circle.radius - 5.0).abs() < 1e-9);
        assert!(Circle::fit(&[0.0, 1.0, 5.0].map(|x| Xy::new(x, 2.0 * x))).is_none());
    }
}
