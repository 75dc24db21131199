//! Reasons to ask the analyst before reading a table.

use super::{Doubt, Identity, Layout, Sample, noun, unit_flag};
use crate::ais::columns::Cell;
use crate::ais::columns::headers::Meaning;
use crate::ais::{Answers, Role};

impl Layout {
    /// The roles that a report needs and no column fills.
    pub(super) fn missing(&self) -> Vec<Role> {
        let is_missing = |&role: &Role| match role {
            Role::Mmsi => !self.has(role) && !matches!(self.identity, Identity::Assumed(_)),
            Role::Time => !self.has_time() && !self.is_live,
            _ => !self.has(role) && !self.has(Role::Point),
        };
        [Role::Mmsi, Role::Time, Role::Lon, Role::Lat].into_iter().filter(is_missing).collect()
    }

    pub(super) fn check_complete(&self, sample: &Sample, meanings: &[Option<Meaning>]) -> Option<Doubt> {
        let missing = self.missing();
        let (&last, others) = missing.split_last()?;
        let flags: Vec<String> = missing.iter().map(|role| format!("--column {role}=NAME")).collect();
        let mut flag = format!("name {} with {}", if others.is_empty() { "it" } else { "them" }, flags.join(" "));
        if missing.contains(&Role::Mmsi) && missing.len() < 3 {
            flag += ", or give the one vessel's with --assume-mmsi";
        }
        let named = |role| meanings.iter().position(|it| it.is_some_and(|it| it.role == role));
        let unfit = missing
            .iter()
            .find_map(|&role| Some((role, named(role).or(named(Role::Date).filter(|_| role == Role::Time))?)));
        let unfit = unfit.filter(|_| missing.len() < 3);
        let mut causes = Vec::from_iter(unfit.map(|(role, column)| {
            let wanted = if role == Role::Time { "date and time" } else { noun(role) };
            match sample.example(column).as_str() {
                "" => format!("{} is empty", sample.title(column)),
                example => format!("{} holds \"{example}\", which is no {wanted}", sample.title(column)),
            }
        }));
        if unfit.is_none() || !others.is_empty() {
            let others: Vec<&str> = others.iter().map(|&role| noun(role)).collect();
            let list = if others.is_empty() { String::new() } else { others.join(", ") + " or " };
            let verdict = if missing.len() > 2 { "it does not look like AIS: " } else { "" };
            causes.push(format!("{verdict}no column was found for the {list}{}{}", noun(last), listed(&sample.names)));
        }
        Some((causes.join(", so "), flag))
    }

    pub(super) fn check_values(
        &mut self,
        sample: &Sample,
        meanings: &[Option<Meaning>],
        answers: &Answers,
    ) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        if let Some(column) = self.column(Role::Mmsi)
            && sample.mostly(column, |cell| cell.number().is_some_and(|number| cell.is_rounded(number)))
        {
            let cause = format!("its MMSIs have lost digits in a spreadsheet, as in \"{}\"", sample.example(column));
            doubts.push((cause, "save them in full, or name another column with --column mmsi=NAME".into()));
        }
        for role in [Role::Sog, Role::Cog] {
            let Some(column) = self.column(role).filter(|_| !answers.units.contains_key(&role)) else { continue };
            let is_unclear = meanings[column].is_some_and(|it| it.unclear && it.role == role);
            let cause = match is_unclear {
                true => Some(format!("the unit of {} is not known", sample.title(column))),
                false => self.implausible(sample, role, column),
            };
            self.open_units.extend(cause.map(|cause| (role, (cause, unit_flag(role)))));
        }
        doubts
    }

    /// Why a column of speeds or courses is unlikely to be in the unit that it is taken to be in.
    fn implausible(&self, sample: &Sample, role: Role, column: usize) -> Option<String> {
        /// Courses enough that, were they degrees, not all would lie within a few of north.
        const MANY: usize = 20;
        // The largest ordinary value, and the share of values beyond it that shows another unit to be in use.
        let (most, share) = if role == Role::Sog { (60.0, 0.3) } else { (511.0, 0.2) };
        let numbers = sample.values(column).filter_map(Cell::number).map(|it| it / self.divisor(role));
        let is_mark = |it: f64| it == 0.0 || (role == Role::Sog && (it == 63.0 || (102.0..103.0).contains(&it)));
        let known: Vec<f64> = numbers.filter(|&it| !is_mark(it)).collect();
        // NOAA's negative speeds and a few aircraft are no sign of another unit.
        let beyond: Vec<&f64> = known.iter().filter(|&&it| it > most).collect();
        let (title, noun) = (sample.title(column), noun(role));
        if beyond.len() as f64 > share * known.len() as f64
            && (role != Role::Sog || known.iter().all(|it| it.fract() == 0.0))
        {
            let why = "its decimal points were lost, or it has another unit";
            return Some(format!("{title} holds {}, which is no {noun}: {why}", beyond[0]));
        }
        let is_fine = |it: &f64| (it * 10.0 - (it * 10.0).round()).abs() > 1e-3;
        let is_radians = known.iter().all(|it| it.abs() <= std::f64::consts::TAU) && known.iter().any(is_fine);
        (role == Role::Cog && known.len() >= MANY && is_radians)
            .then(|| format!("no course in {title} is above 6.3, so they may be radians"))
    }
}

fn listed(names: &[String]) -> String {
    const SHOWN: usize = 12;
    let named: Vec<&str> = names.iter().map(String::as_str).filter(|name| !name.is_empty()).collect();
    match named.len() {
        0 => " (it has no header, so columns go by number)".into(),
        1..=SHOWN => format!(" (it has {})", named.join(", ")),
        _ => format!(" (it has {} and more)", named[..SHOWN].join(", ")),
    }
}
