//! A stretch of time.

/// Unix seconds, with both ends included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub const ALWAYS: Self = Self { start: f64::NEG_INFINITY, end: f64::INFINITY };

    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    /// The shortest span that holds all of these.
    pub fn around(spans: impl IntoIterator<Item = Self>) -> Option<Self> {
        spans.into_iter().reduce(|a, b| Self::new(a.start.min(b.start), a.end.max(b.end)))
    }

    pub fn seconds(self) -> f64 {
        self.end - self.start
    }

    pub fn contains(self, time: f64) -> bool {
        self.start <= time && time <= self.end
    }

    pub fn covers(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }

    /// Longer by so many seconds at each end.
    pub fn widened(self, seconds: f64) -> Self {
        Self::new(self.start - seconds, self.end + seconds)
    }
}
