//! A stretch of time.

/// Unix seconds, with both ends included.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    pub start: f64,
    pub end: f64,
}

impl Span {
    pub const ALWAYS: Self = Self { start: f64::NEG_INFINITY, end: f64::INFINITY };
    /// It overlaps nothing, and adds nothing to a span that it is joined to.
    pub const NEVER: Self = Self { start: f64::INFINITY, end: f64::NEG_INFINITY };

    pub fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    /// The shortest span that holds all of these.
    pub fn around(spans: impl IntoIterator<Item = Self>) -> Option<Self> {
        spans.into_iter().reduce(Self::joined)
    }

    /// The shortest span that holds both.
    pub fn joined(self, other: Self) -> Self {
        Self::new(self.start.min(other.start), self.end.max(other.end))
    }

    /// The time that both hold. It ends before it starts if there is none.
    pub fn shared_with(self, other: Self) -> Self {
        Self::new(self.start.max(other.start), self.end.min(other.end))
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
