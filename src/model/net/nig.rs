//! The normal-inverse-gamma that an evidential network gives, and the Student-t that follows from it.

/// A normal-inverse-gamma over one value's mean and variance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Nig {
    pub gamma: f32,
    pub nu: f32,
    pub alpha: f32,
    pub beta: f32,
}

impl Nig {
    /// The scale of the predictive Student-t, which has 2α degrees of freedom.
    pub fn scale(&self) -> f32 {
        (self.beta * (1.0 + self.nu) / (self.nu * self.alpha)).sqrt()
    }

    /// The variance β/(α−1).
    pub fn aleatoric(&self) -> f32 {
        self.beta / (self.alpha - 1.0)
    }

    /// The variance β/(ν(α−1)).
    pub fn epistemic(&self) -> f32 {
        self.aleatoric() / self.nu
    }

    /// The value that this share of outcomes falls below.
    pub fn quantile(&self, share: f64) -> f32 {
        let tail = 2.0 * share.min(1.0 - share);
        if tail >= 1.0 {
            return self.gamma;
        }
        let distance = StudentT::new(self.alpha.into()).with_log_tail(tail.max(1e-30).ln());
        self.gamma + self.scale() * distance.copysign(share - 0.5) as f32
    }
}

struct StudentT {
    /// Half the degrees of freedom.
    half: f64,
    /// ln B(half, ½)
    ln_beta: f64,
}

impl StudentT {
    fn new(half: f64) -> Self {
        Self { half, ln_beta: libm::lgamma(half) + 0.5 * std::f64::consts::PI.ln() - libm::lgamma(half + 0.5) }
    }

    /// The two-sided tail is the regularised incomplete beta function I(half, ½) at df/(df + t²).
    fn log_tail(&self, t: f64) -> f64 {
        let (half, odds) = (self.half, (t * t / (2.0 * self.half)).min(1e300));
        let (x, front) = (1.0 / (1.0 + odds), self.ln_front(odds));
        if x < (half + 1.0) / (half + 2.5) {
            front + (continued_fraction(half, 0.5, x) / half).ln()
        } else {
            (-2.0 * front.exp() * continued_fraction(0.5, half, odds * x)).ln_1p()
        }
    }

    /// The logarithm of |t| times the density at t.
    fn ln_front(&self, odds: f64) -> f64 {
        0.5 * odds.ln() - (self.half + 0.5) * odds.ln_1p() - self.ln_beta
    }

    /// Newton's method on ln t, in which the log tail is concave, so it closes in from any start.
    fn with_log_tail(&self, wanted: f64) -> f64 {
        let mut t = (-2.0 * wanted).sqrt();
        for _ in 0..60 {
            let found = self.log_tail(t);
            let step = (found - wanted) / (2.0 * (self.ln_front(t * t / (2.0 * self.half)) - found).exp());
            t *= step.exp();
            if step.abs() < 1e-5 {
                break;
            }
        }
        t
    }
}

/// The incomplete beta function's continued fraction (DLMF 8.17.22), by the recurrence of its convergents.
fn continued_fraction(a: f64, b: f64, x: f64) -> f64 {
    let (mut value, mut upper, mut lower) = (1.0, 0.0, 1.0);
    for m in (0..2000).map(f64::from) {
        let odd = -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
        let even = (m + 1.0) * (b - m - 1.0) * x / ((a + 2.0 * m + 1.0) * (a + 2.0 * m + 2.0));
        let (numerator, denominator) = (value + odd * upper, 1.0 + odd * lower);
        let scale = 1.0 / (denominator + even);
        let next = (numerator + even * value) * scale;
        let settled = (next - value).abs() <= 1e-10 * next.abs() || next.is_nan();
        (value, upper, lower) = (next, numerator * scale, denominator * scale);
        if settled {
            break;
        }
    }
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Centred on 1 with a scale of 2.
    fn with_freedom(degrees: f32) -> Nig {
        Nig { gamma: 1.0, nu: 1.0, alpha: degrees / 2.0, beta: degrees }
    }

    #[test]
    fn variances_are_the_papers() {
        let nig = Nig { gamma: 0.0, nu: 0.5, alpha: 3.0, beta: 4.0 };
        assert_eq!([nig.aleatoric(), nig.epistemic(), nig.scale()], [2.0, 4.0, 2.0]);
    }

    #[test]
    fn tails_match_scipy() {
        // log(2) + scipy.stats.t.logsf(t, df)
        let cases = [
            (2.2, 0.3, -0.235_493),
            (3.0, 2.5, -2.433_758),
            (7.0, 40.0, -20.259_395),
            (400.0, 1.9, -2.844_695),
            (60.0, 1e4, -432.067_233),
        ];
        for (degrees, t, wanted) in cases {
            assert!((StudentT::new(degrees / 2.0).log_tail(t) / wanted - 1.0).abs() < 1e-5, "{degrees} {t}");
        }
        assert_eq!(StudentT::new(2.5).log_tail(0.0), 0.0);
    }

    #[test]
    fn quantiles_match_scipy() {
        // scipy.stats.t.ppf(share, df)
        let cases = [
            (2.2, 0.95, 2.746_77),
            (3.0, 0.6, 0.276_671),
            (7.0, 0.001, -4.785_29),
            (400.0, 0.975, 1.965_912),
            (9.0, 0.5, 0.0),
        ];
        for (degrees, share, t) in cases {
            assert!((with_freedom(degrees).quantile(share) - (1.0 + 2.0 * t)).abs() < 2e-5, "{degrees} {share}");
        }
    }
}
