//! A vessel's particulars with the times at which it gave them, so that a change of identity can be seen.

use super::{Span, Vessel};

/// The most values kept for one vessel. More are a faulty transponder's, or a column that is no name.
const MOST_STATEMENTS: usize = 64;

/// One thing that a vessel says of itself.
#[derive(Debug, Clone, PartialEq, PartialOrd)]
pub enum Particular {
    Name(String),
    CallSign(String),
    Imo(u32),
    Length(f32),
    Width(f32),
}

impl Particular {
    /// Whether both are names, or both call signs, and so on.
    pub fn answers_the_same_as(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }
}

impl std::fmt::Display for Particular {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Name(name) => write!(out, "Name {name}"),
            Self::CallSign(call_sign) => write!(out, "Call sign {call_sign}"),
            Self::Imo(imo) => write!(out, "IMO {imo}"),
            Self::Length(metres) => write!(out, "Length {metres:.0} m"),
            Self::Width(metres) => write!(out, "Beam {metres:.0} m"),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Statement {
    pub particular: Particular,
    /// From the first time that it was heard to the last.
    pub span: Span,
}

/// Each value once.
#[derive(Debug, Clone, PartialEq, Default)]
pub struct Statements(pub Vec<Statement>);

impl Statements {
    /// Takes in a vessel's changes, and its other particulars as holding for a span.
    pub fn add(&mut self, vessel: &Vessel, span: Span) {
        let changes = &vessel.changes.0;
        let is_steady = |it: &Particular| !changes.iter().any(|change| change.particular.answers_the_same_as(it));
        let steady = vessel.particulars().filter(is_steady).map(|particular| Statement { particular, span });
        for new in changes.iter().cloned().chain(steady) {
            match self.0.iter().position(|old| old.particular == new.particular) {
                Some(old) => self.0[old].span = self.0[old].span.joined(new.span),
                None if self.0.len() < MOST_STATEMENTS => self.0.push(new),
                None => {}
            }
        }
    }

    /// Forgets what was said outside a span.
    pub(super) fn keep_to(&mut self, span: Span) {
        self.0.retain(|statement| statement.span.overlaps(span));
        self.0.iter_mut().for_each(|statement| statement.span = statement.span.shared_with(span));
    }

    /// Only those of a particular that has had more than one value, in order of time.
    pub fn changes(&self) -> Self {
        let are_rivals = |one: &Statement, other: &Statement| {
            one.particular != other.particular && one.particular.answers_the_same_as(&other.particular)
        };
        // A value that was heard at one moment only, while another was being given, is garbled or another ship's.
        let is_stray = |one: &Statement| {
            one.span.seconds() == 0.0
                && self.0.iter().any(|other| are_rivals(one, other) && other.span.covers(one.span))
        };
        let given: Vec<&Statement> = self.0.iter().filter(|one| !is_stray(one)).collect();
        let has_rival = |one: &&Statement| given.iter().any(|other| are_rivals(one, other));
        let mut changes: Vec<Statement> = given.iter().copied().filter(has_rival).cloned().collect();
        changes.sort_by(|a, b| {
            let by_value = a.particular.partial_cmp(&b.particular).unwrap_or(std::cmp::Ordering::Equal);
            a.span.start.total_cmp(&b.span.start).then(by_value)
        });
        Self(changes)
    }
}

impl Vessel {
    fn particulars(&self) -> impl Iterator<Item = Particular> {
        let all = [
            self.name.clone().map(Particular::Name),
            self.call_sign.clone().map(Particular::CallSign),
            self.imo.map(Particular::Imo),
            self.length.map(Particular::Length),
            self.width.map(Particular::Width),
        ];
        all.into_iter().flatten()
    }

    /// With the particulars that it was giving at a time.
    pub fn as_at(&self, time: f64) -> Self {
        let mut vessel = self.clone();
        let begun = || self.changes.0.iter().filter(|it| it.span.start <= time);
        // Later ones overwrite earlier ones, and one that is still being given overwrites any that has ceased.
        let in_order = self.changes.0.iter().rev().chain(begun()).chain(begun().filter(|it| it.span.contains(time)));
        for statement in in_order {
            match statement.particular.clone() {
                Particular::Name(name) => vessel.name = Some(name),
                Particular::CallSign(call_sign) => vessel.call_sign = Some(call_sign),
                Particular::Imo(imo) => vessel.imo = Some(imo),
                Particular::Length(metres) => vessel.length = Some(metres),
                Particular::Width(metres) => vessel.width = Some(metres),
            }
        }
        vessel
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn named(name: &str) -> Vessel {
        Vessel { name: Some(name.into()), length: Some(90.0), ..Vessel::default() }
    }

    #[test]
    fn only_what_changed_is_kept_and_each_time_has_its_own_value() {
        let mut said = Statements::default();
        for (name, start) in [("ALFA", 400.0), ("BRAVO", 200.0), ("ALFA", 0.0)] {
            said.add(&named(name), Span::new(start, start + 100.0));
        }
        let vessel = Vessel { changes: said.changes(), ..named("BRAVO") };
        let spans: Vec<_> = vessel.changes.0.iter().map(|it| [it.span.start, it.span.end]).collect();
        assert_eq!(spans, [[0.0, 500.0], [200.0, 300.0]]);
        let names = [-50.0, 50.0, 250.0, 450.0].map(|time| vessel.as_at(time).label());
        assert_eq!(names, ["ALFA", "ALFA", "BRAVO", "ALFA"]);
    }
}
