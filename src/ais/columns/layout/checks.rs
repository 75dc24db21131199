//! Reasons to ask the analyst before reading a table.

use super::{Doubt, Identity, Layout, Sample, noun};
use crate::ais::columns::headers::Meaning;
use crate::ais::columns::time::{Date, Stamp, Zone};
use crate::ais::columns::{Cell, DateEvidence};
use crate::ais::{Answers, DateOrder, Role, Unit};

impl Layout {
    pub(super) fn check_complete(&self, sample: &Sample, meanings: &[Option<Meaning>]) -> Result<(), Doubt> {
        let is_missing = |&role: &Role| match role {
            Role::Mmsi => !self.has(role) && !matches!(self.identity, Identity::Assumed(_)),
            Role::Lon | Role::Lat => !self.has(role) && !self.has(Role::Point),
            _ => !self.has(role),
        };
        let missing: Vec<Role> =
            [Role::Mmsi, Role::Time, Role::Lon, Role::Lat].into_iter().filter(is_missing).collect();
        let Some((&last, others)) = missing.split_last() else { return Ok(()) };
        let flags: Vec<String> = missing.iter().map(|role| format!("--column {role}=NAME")).collect();
        let mut flag = format!("name {} with {}", if others.is_empty() { "it" } else { "them" }, flags.join(" "));
        if missing == [Role::Mmsi] {
            flag += ", or give the one vessel's with --assume-mmsi";
        }
        let named = |role| meanings.iter().position(|it| it.is_some_and(|it| it.role == role));
        let unfit = missing
            .iter()
            .find_map(|&role| Some((role, named(role).or(named(Role::Date).filter(|_| role == Role::Time))?)));
        let cause = match unfit {
            Some((role, column)) if missing.len() < 3 => {
                let wanted = if role == Role::Time { "date and time" } else { noun(role) };
                match sample.example(column).as_str() {
                    "" => format!("{} is empty", sample.title(column)),
                    example => format!("{} holds \"{example}\", which is no {wanted}", sample.title(column)),
                }
            }
            _ => {
                let others: Vec<&str> = others.iter().map(|&role| noun(role)).collect();
                let list = if others.is_empty() { String::new() } else { others.join(", ") + " or " };
                let verdict = if missing.len() > 2 { "it does not look like AIS: " } else { "" };
                format!("{verdict}no column was found for the {list}{}{}", noun(last), listed(&sample.names))
            }
        };
        Err((cause, flag))
    }

    pub(super) fn check_values(
        &mut self,
        sample: &Sample,
        meanings: &[Option<Meaning>],
        answers: &Answers,
    ) -> Result<(), Doubt> {
        if let Some(column) = self.column(Role::Mmsi)
            && sample.mostly(column, |cell| cell.number().is_some_and(|number| cell.is_rounded(number)))
        {
            let cause = format!("its MMSIs have lost digits in a spreadsheet, as in \"{}\"", sample.example(column));
            return Err((cause, "save them in full, or name another column with --column mmsi=NAME".into()));
        }
        // The largest ordinary value, and the share of values beyond it that shows another unit to be in use.
        let ranges = [(Role::Lat, 91.0, 0.5), (Role::Lon, 360.0, 0.5), (Role::Cog, 511.0, 0.2), (Role::Sog, 60.0, 0.3)];
        for (role, most, share) in ranges {
            let Some(column) = self.column(role).filter(|_| !answers.units.contains_key(&role)) else { continue };
            let units: Vec<String> = role.units().iter().map(Unit::to_string).collect();
            let flag = format!("give its unit with --unit {role}=UNIT, one of {}", units.join(", "));
            if meanings[column].is_some_and(|it| it.unclear && it.role == role) {
                return Err((format!("the unit of {} is not known", sample.title(column)), flag));
            }
            let numbers = sample.values(column).filter_map(Cell::coordinate).map(|it| it / self.divisor(role));
            let known: Vec<f64> =
                numbers.filter(|&it| it != 0.0 && (role != Role::Sog || !(102.0..103.0).contains(&it))).collect();
            // NOAA's negative speeds and a few aircraft are no sign of another unit.
            let is_beyond = |&&it: &&f64| if role == Role::Sog { it > most } else { it.abs() > most };
            let beyond: Vec<&f64> = known.iter().filter(is_beyond).collect();
            let whole = known.iter().all(|it| it.fract() == 0.0);
            if beyond.len() as f64 > share * known.len() as f64 && (role != Role::Sog || whole) {
                let (title, noun) = (sample.title(column), noun(role));
                let why = match role {
                    Role::Lat if !whole => "the columns are swapped, or it is not in degrees",
                    _ => "its decimal points were lost, or it has another unit",
                };
                return Err((format!("{title} holds {}, which is no {noun}: {why}", beyond[0]), flag));
            }
        }
        if let Some(column) = self.column(Role::Lon).filter(|_| self.divisor(Role::Lon) == 1.0) {
            let share = |range: std::ops::Range<f64>| {
                sample.share(column, |it| it.number().is_some_and(|it| range.contains(&it)))
            };
            // 181 is AIS's mark for no fix.
            if share(181.001..360.0) > Some(0.1) && share(-180.0..0.0) == Some(0.0) {
                self.eastward = true;
                self.warnings.push("longitudes were read as running from 0 to 360".into());
            }
        }
        self.choose_times(sample, meanings, answers)
    }

    fn choose_times(&mut self, sample: &Sample, meanings: &[Option<Meaning>], answers: &Answers) -> Result<(), Doubt> {
        let Some(time) = self.column(Role::Time) else { return Ok(()) };
        let date = self.column(Role::Date).unwrap_or(time);
        let stamps = |column| sample.values(column).filter_map(Stamp::of);
        let title = sample.title(time);
        if sample.values(time).next().is_some()
            && !(stamps(time).any(|it| it.seconds.is_some()) && stamps(date).any(|it| it.date.is_some()))
        {
            let cause = format!("{title} holds \"{}\", which is no date and time", sample.example(time));
            return Err((cause, "name the columns with --column date=NAME --column time=NAME".into()));
        }

        let zone_flag = || "give their zone with --time-zone, as in Europe/Oslo or +02:00".to_owned();
        let answered = answers.time_zone.as_ref().map(|zone| {
            Zone::parse(zone).ok_or_else(|| (format!("the time zone \"{zone}\" is not known"), zone_flag()))
        });
        self.times.zone = answered.transpose()?.or(meanings[time].and_then(|it| it.zone));
        if self.times.zone.is_none()
            && meanings[time].is_some_and(|it| it.unclear)
            && stamps(time).any(|it| it.offset.is_none())
        {
            return Err((format!("the times in {title} may not be UTC"), zone_flag()));
        }

        let mut evidence = DateEvidence::default();
        sample.values(date).for_each(|cell| evidence.see(cell));
        let published = (self.publisher == Some("Danish")).then_some(DateOrder::DayFirst);
        self.times.order =
            answers.date_order.or(evidence.order).or(meanings[date].and_then(|it| it.order)).or(published);
        self.probing = self.times.order.is_none() && stamps(date).any(|it| matches!(it.date, Some(Date::Unordered(_))));

        if stamps(time).next().is_some() && stamps(time).all(|it| it.coarse) {
            self.warnings.push(format!("{title} has no seconds, so only one report a minute is kept of each vessel"));
        }
        if sample.mostly(date, |cell| Stamp::of(cell).is_some_and(|it| it.serial)) {
            self.warnings.push(format!("{} was read as a spreadsheet's count of days", sample.title(date)));
        }
        Ok(())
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
