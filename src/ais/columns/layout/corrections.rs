//! Applies what the movement of the positions showed about a table.

use super::{Layout, Sample, noun, unit_flag};
use crate::ais::columns::motion::{Assumptions, Fit, MOTION, Verdict};
use crate::ais::{Role, Unit};
use crate::error::Preview;

impl Layout {
    fn unit(&self, role: Role) -> Unit {
        self.units[role as usize].unwrap_or(role.units()[0])
    }

    pub fn assumptions(&self) -> Assumptions {
        let is_labelled = self.projection.is_some() || self.has(Role::NorthSouth) || self.has(Role::EastWest);
        Assumptions {
            units: MOTION.map(|role| self.has(role).then(|| self.unit(role))),
            given: self.given.units,
            may_swap: !(self.given.axes || self.swapped || is_labelled),
        }
    }

    /// Whether the table was read as this verdict would have it.
    pub fn stands(&self, verdict: Verdict) -> bool {
        let unit_stands = |(index, role): (usize, Role)| match verdict.fits[index] {
            _ if !self.has(role) || self.given.units[index] => true,
            Some(fit) => fit == Fit::Unit(self.unit(role)),
            None => self.open_units.iter().all(|(open, _)| *open != role),
        };
        (verdict.swapped != Some(true) || !self.assumptions().may_swap)
            && verdict.precision.is_none_or(|precision| precision == self.precision)
            && (self.eastward || !verdict.eastward)
            && MOTION.into_iter().enumerate().all(unit_stands)
    }

    /// Fails where the verdict leaves a doubt that only the analyst can settle.
    pub fn correct(&mut self, verdict: Verdict, sample: &Sample) -> Result<(), Box<Preview>> {
        if verdict.swapped == Some(true) && self.assumptions().may_swap {
            self.swap_axes(sample, "as the reported speeds and courses show");
        }
        if verdict.eastward {
            self.run_eastward();
        }
        self.precision = verdict.precision.unwrap_or(self.precision);
        let mut doubts = Vec::new();
        for (index, role) in MOTION.into_iter().enumerate() {
            let (Some(column), Some(fit), false) = (self.column(role), verdict.fits[index], self.given.units[index])
            else {
                continue;
            };
            let (title, noun) = (sample.title(column), noun(role));
            let was_open = self.open_units.iter().any(|(open, _)| *open == role);
            self.open_units.retain(|(open, _)| *open != role);
            match fit {
                Fit::Unit(unit) if unit == self.unit(role) => {}
                Fit::Roughly(unit) if !was_open => self.warnings.push(format!(
                    "the positions contradict the {noun}s in {title}; if those are in {unit}, say --unit {role}={unit}"
                )),
                Fit::Unit(unit) | Fit::Roughly(unit) => {
                    self.units[role as usize] = Some(unit);
                    self.warnings.push(format!(
                        "{title} was read in {unit}, as the movement of the positions shows; --unit {role}={} overrules \
                         that",
                        role.units()[0]
                    ));
                }
                Fit::Contradicted => doubts.push((
                    format!("the movement of the positions contradicts the {noun}s in {title}, in any known unit"),
                    format!(
                        "check the positions and times, leave it out with --column {role}=, or {}",
                        unit_flag(role)
                    ),
                )),
            }
        }
        if doubts.is_empty() && self.open_units.is_empty() { Ok(()) } else { Err(self.question(sample, doubts)) }
    }
}
