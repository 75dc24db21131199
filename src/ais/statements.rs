//! A vessel's particulars with the times at which it gave them.
//!
//! They are of two sorts. Those of its identity seldom change, and each value is kept once. Those of its voyage come
//! round again, as a ferry's destinations do, so each spell of a value is kept. Each sort has a limit of its own.

use std::fmt;

use super::{Antenna, Eta, Span, Vessel};

/// The most names, numbers and sizes kept for one vessel. More are a faulty transponder's, or a column that is no name.
const MOST_OF_IDENTITY: usize = 64;
/// The most spells kept of a vessel's draught, of its destination, and so on: a ferry's month. The earliest go first.
const MOST_SPELLS: usize = 1024;

/// One thing that a vessel says of itself.
#[derive(Debug, Clone, PartialEq, PartialOrd)]
pub enum Particular {
    Name(String),
    CallSign(String),
    Imo(u32),
    Length(f32),
    Width(f32),
    Draught(f32),
    Destination(String),
    Eta(Eta),
    Antenna(Antenna),
}

impl Particular {
    /// Whether both are names, or both call signs, and so on.
    pub fn answers_the_same_as(&self, other: &Self) -> bool {
        std::mem::discriminant(self) == std::mem::discriminant(other)
    }

    /// Whether it says which ship this is. The others change in the ordinary course of a voyage.
    pub fn is_identity(&self) -> bool {
        matches!(self, Self::Name(_) | Self::CallSign(_) | Self::Imo(_) | Self::Length(_) | Self::Width(_))
    }

    fn is_rival_of(&self, other: &Self) -> bool {
        self.answers_the_same_as(other) && self != other
    }
}

impl fmt::Display for Particular {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Name(name) => write!(out, "Name {name}"),
            Self::CallSign(call_sign) => write!(out, "Call sign {call_sign}"),
            Self::Imo(imo) => write!(out, "IMO {imo}"),
            Self::Length(metres) => write!(out, "Length {metres:.0} m"),
            Self::Width(metres) => write!(out, "Beam {metres:.0} m"),
            Self::Draught(metres) => write!(out, "Draught {metres:.1} m"),
            Self::Destination(place) => write!(out, "Destination {place}"),
            Self::Eta(eta) => write!(out, "ETA {eta}"),
            Self::Antenna(antenna) => write!(out, "Antenna {antenna}"),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Statement {
    pub particular: Particular,
    /// From the first time that it was heard to the last.
    pub span: Span,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct Statements(pub Vec<Statement>);

impl Statements {
    /// Takes in the changes of a vessel that bear on a span, and its other particulars as holding for that span.
    pub fn add(&mut self, vessel: &Vessel, span: Span) {
        let changes = vessel.changes.during(span).0;
        let has_changed = |own: &Particular| changes.iter().any(|change| change.particular.answers_the_same_as(own));
        for particular in vessel.clone().into_particulars().filter(|own| !has_changed(own)) {
            self.insert(Statement { particular, span });
        }
        changes.into_iter().for_each(|change| self.insert(change));
    }

    /// [`Self::add`] for what a message or a row said, which has no changes.
    pub(super) fn hear(&mut self, told: Vessel, span: Span) {
        told.into_particulars().for_each(|particular| self.insert(Statement { particular, span }));
    }

    fn insert(&mut self, new: Statement) {
        let pause = |old: &Statement| Span::new(old.span.end.min(new.span.end), old.span.start.max(new.span.start));
        let same = self.0.iter().enumerate().filter(|(_, old)| old.particular == new.particular);
        let nearest = same.map(|(at, old)| (at, pause(old))).min_by(|a, b| a.1.seconds().total_cmp(&b.1.seconds()));
        let is_broken = |pause: Span| {
            let mut rivals = self.0.iter().filter(|other| other.particular.is_rival_of(&new.particular));
            rivals
                .any(|rival| [rival.span.start, rival.span.end].iter().any(|&end| pause.start < end && end < pause.end))
        };
        match nearest {
            Some((old, pause)) if new.particular.is_identity() || !is_broken(pause) => {
                self.0[old].span = self.0[old].span.joined(new.span);
            }
            _ if new.particular.is_identity() => {
                if self.of_identity().count() < MOST_OF_IDENTITY {
                    self.0.push(new);
                }
            }
            _ => {
                let spells =
                    self.0.iter().enumerate().filter(|(_, old)| old.particular.answers_the_same_as(&new.particular));
                let earliest = spells.clone().min_by(|a, b| a.1.span.end.total_cmp(&b.1.span.end));
                match earliest {
                    Some((at, _)) if spells.count() >= MOST_SPELLS => self.0[at] = new,
                    _ => self.0.push(new),
                }
            }
        }
    }

    pub fn of_identity(&self) -> impl Iterator<Item = &Statement> + Clone {
        self.0.iter().filter(|statement| statement.particular.is_identity())
    }

    /// Those of identity, and of the others only the spells in a span and the last before it.
    /// They must be in order of time, as [`Self::changes`] leaves them.
    pub(super) fn during(&self, span: Span) -> Self {
        let mut kept: Vec<Statement> = Vec::new();
        let mut known_at_start: Vec<&Particular> = Vec::new();
        for statement in self.0.iter().rev() {
            let particular = &statement.particular;
            let is_superseded = known_at_start.iter().any(|later| later.answers_the_same_as(particular));
            let is_last_before = statement.span.start <= span.start && !is_superseded;
            if is_last_before {
                known_at_start.push(particular);
            }
            if particular.is_identity() || is_last_before || statement.span.overlaps(span) {
                kept.push(statement.clone());
            }
        }
        kept.reverse();
        Self(kept)
    }

    /// Forgets what was said outside a span.
    pub(super) fn keep_to(&mut self, span: Span) {
        self.0.retain(|statement| statement.span.overlaps(span));
        self.0.iter_mut().for_each(|statement| statement.span = statement.span.shared_with(span));
    }

    /// Only those of a particular that has had more than one value, in order of time.
    pub fn changes(&self) -> Self {
        // A name that was heard at one moment only, while another was being given, is garbled or another ship's.
        let is_stray = |one: &Statement| {
            let covers =
                |other: &Statement| other.particular.is_rival_of(&one.particular) && other.span.covers(one.span);
            one.particular.is_identity() && one.span.seconds() == 0.0 && self.0.iter().any(covers)
        };
        let given: Vec<&Statement> = self.0.iter().filter(|one| !is_stray(one)).collect();
        let has_rival = |one: &&Statement| given.iter().any(|other| other.particular.is_rival_of(&one.particular));
        let mut changes: Vec<Statement> = given.iter().copied().filter(has_rival).cloned().collect();
        changes.sort_by(|a, b| {
            let by_value = a.particular.partial_cmp(&b.particular).unwrap_or(std::cmp::Ordering::Equal);
            a.span.start.total_cmp(&b.span.start).then(by_value)
        });
        Self(changes)
    }

    /// The particulars given at a time, where later ones overrule earlier. Before its first value, that one holds.
    fn at(&self, time: f64) -> impl Iterator<Item = &Particular> {
        let begun = self.0.iter().filter(move |statement| statement.span.start <= time);
        // One that is still being given overrules any that has ceased.
        let current = begun.clone().filter(move |statement| statement.span.contains(time));
        self.0.iter().rev().chain(begun).chain(current).map(|statement| &statement.particular)
    }
}

impl Vessel {
    fn into_particulars(self) -> impl Iterator<Item = Particular> {
        let all = [
            self.name.map(Particular::Name),
            self.call_sign.map(Particular::CallSign),
            self.imo.map(Particular::Imo),
            self.length.map(Particular::Length),
            self.width.map(Particular::Width),
            self.draught.map(Particular::Draught),
            self.destination.map(Particular::Destination),
            self.eta.map(Particular::Eta),
            self.antenna.map(Particular::Antenna),
        ];
        all.into_iter().flatten()
    }

    fn set(&mut self, particular: &Particular) {
        match particular {
            Particular::Name(name) => name.clone_into(self.name.get_or_insert_default()),
            Particular::CallSign(call_sign) => call_sign.clone_into(self.call_sign.get_or_insert_default()),
            Particular::Imo(imo) => self.imo = Some(*imo),
            Particular::Length(metres) => self.length = Some(*metres),
            Particular::Width(metres) => self.width = Some(*metres),
            Particular::Draught(metres) => self.draught = Some(*metres),
            Particular::Destination(place) => place.clone_into(self.destination.get_or_insert_default()),
            Particular::Eta(eta) => self.eta = Some(*eta),
            Particular::Antenna(antenna) => self.antenna = Some(*antenna),
        }
    }

    /// With the particulars that it was giving at a time.
    pub fn as_at(&self, time: f64) -> Self {
        let mut vessel = self.clone();
        self.changes.at(time).for_each(|particular| vessel.set(particular));
        vessel
    }

    /// With these changes, and with the latest of its draught, destination, ETA and antenna among them.
    pub(super) fn with_changes(mut self, changes: Statements) -> Self {
        let mut spells: Vec<&Statement> = changes.0.iter().filter(|spell| !spell.particular.is_identity()).collect();
        spells.sort_by(|a, b| a.span.end.total_cmp(&b.span.end));
        spells.into_iter().for_each(|spell| self.set(&spell.particular));
        Self { changes, ..self }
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

    #[test]
    fn endless_destinations_keep_the_latest_and_leave_room_for_a_new_name() {
        let mut said = Statements::default();
        for hour in 0..3000_u32 {
            let destination = Some(["ODDEN", "AARHUS"][hour as usize % 2].into());
            let (name, start) = (if hour < 2990 { "ALFA" } else { "BRAVO" }, 3600.0 * f64::from(hour));
            said.add(&Vessel { destination, ..named(name) }, Span::new(start, start + 3000.0));
        }
        let vessel = named("ALFA").with_changes(said.changes());
        assert_eq!((vessel.changes.0.len(), vessel.changes.of_identity().count()), (MOST_SPELLS + 2, 2));
        assert_eq!(vessel.destination.as_deref(), Some("AARHUS"));
        assert_eq!(vessel.as_at(2998.5 * 3600.0).destination.as_deref(), Some("ODDEN"));
    }
}
