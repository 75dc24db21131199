//! Which columns give a table's times, and in what order of dates and zone.

use super::{Doubt, Layout, Sample};
use crate::ais::columns::headers::{Meaning, normal};
use crate::ais::columns::time::{Date, Stamp, Zone};
use crate::ais::columns::{Cell, DateEvidence, scope};
use crate::ais::{Answers, DateOrder, Role};
use crate::stats::median;
use crate::words;

/// Seconds of which every zone's offset is a multiple, and the largest offset.
const ZONE_STEP: f64 = 900.0;
const WIDEST_ZONE: f64 = 14.0 * 3600.0;
/// Seconds by which two records of one moment may differ, as when one has no seconds.
const SAME_MOMENT: f64 = 60.0;
/// Seconds between two time columns beyond which the choice between them matters.
const FAR_APART: f64 = 3600.0;

pub fn is_time(cell: Cell) -> bool {
    Stamp::of(cell).is_some_and(|it| it.date.is_some() && it.seconds.is_some() && !it.serial)
}

/// Of unnamed time columns, drops those of a record's keeping where there are others.
pub fn narrow(columns: &mut Vec<usize>, sample: &Sample) {
    if columns.iter().any(|&it| !sample.names_bookkeeping(it)) {
        columns.retain(|&it| !sample.names_bookkeeping(it));
    }
    // A time that never changes is that of the export.
    let varies = |column| sample.values(column).any(|it| Some(it) != sample.values(column).next());
    columns.retain(|&it| varies(it) || !sample.names_bookkeeping(it));
}

impl Layout {
    pub fn has_time(&self) -> bool {
        let has_date = self.has(Role::Date) || Role::TIME_PARTS[..3].iter().all(|&role| self.has(role));
        self.has(Role::Time) || (has_date && self.has(Role::Hour) && self.has(Role::Minute))
    }

    /// Finds a date and a time of day that stand apart, each in one column or in three.
    pub(super) fn assign_split_time(&mut self, sample: &Sample, meanings: &[Option<Meaning>]) {
        let mut named: Vec<(usize, Meaning)> = (0..meanings.len())
            .filter_map(|column| Some((column, meanings[column]?)))
            .filter(|&(column, _)| !sample.is_of_other_thing(column) && sample.values(column).next().is_some())
            .collect();
        named.sort_by_key(|(_, meaning)| meaning.rank);
        let find = |roles: &[Role], test: &dyn Fn(usize) -> bool| {
            named.iter().find(|(column, it)| roles.contains(&it.role) && test(*column)).map(|it| it.0)
        };
        let stamps = |column, test: fn(Stamp) -> bool| sample.mostly(column, |it| Stamp::of(it).is_some_and(test));
        let at_midnight =
            |column| sample.values(column).filter_map(Stamp::of).all(|it| it.seconds.unwrap_or(0.0) == 0.0);
        let whole = self.column(Role::Time);
        if whole.is_some_and(|it| !at_midnight(it)) {
            return;
        }
        let is_compact = |column| {
            let numbers = || sample.values(column).map(Stamp::from_compact_clock);
            let has_hours = |cell: Cell| cell.number() >= Some(1e4) || matches!(cell, Cell::Text([_, _, _, _, _, _]));
            numbers().all(|it| it.is_some()) && sample.values(column).any(has_hours)
        };
        let either = [Role::Time, Role::Date];
        let date = find(&either, &|it| stamps(it, |it| it.date.is_some()) && at_midnight(it) && !is_compact(it))
            .or_else(|| find(&[Role::Date], &|it| stamps(it, |it| it.date.is_some())));
        let clock = find(&either, &|it| stamps(it, |it| it.date.is_none()) && (whole.is_none() || !at_midnight(it)));
        let compact = find(&[Role::Time], &|it| Some(it) != date && is_compact(it));

        // A base station's clock and a voyage's ETA have such parts too, but in only a few of the rows.
        let rows = self.column(Role::Lat).map_or(sample.rows.len(), |it| sample.values(it).count());
        let part = |roles: &[Role], most: f64, after: Option<usize>| {
            let fits = |it| {
                let is_sound = |cell: &Cell| cell.number().is_some_and(|it| (0.0..=most).contains(&it));
                let (sound, all) = (sample.values(it).filter(is_sound).count(), sample.values(it).count());
                sound > 0 && all - sound <= (all / 10).max(1) && 10 * all >= 9 * rows
            };
            find(roles, &|it| Some(it) > after && fits(it))
        };
        let (year, month) = (part(&[Role::Year], 2099.0, None), part(&[Role::Month], 12.0, None));
        let day = part(&[Role::Day, Role::Date], 31.0, None);
        let hour = part(&[Role::Hour], 24.0, None).or_else(|| part(&[Role::Time], 24.0, None));
        // `mm` is a month before the hour and a minute after it.
        let minute = part(&[Role::Minute], 59.0, None).or_else(|| part(&[Role::Month], 59.0, hour.max(month)));
        let second = part(&[Role::Second], 61.0, None);

        let dates = match (date, year, month, day) {
            (Some(date), ..) => vec![(Role::Date, date)],
            (_, Some(year), Some(month), Some(day)) => vec![(Role::Year, year), (Role::Month, month), (Role::Day, day)],
            _ => return,
        };
        let clocks = match (clock.filter(|&it| Some(it) != hour || minute.is_none()).or(compact), hour, minute) {
            (Some(clock), ..) => vec![(Role::Time, clock)],
            (_, Some(hour), Some(minute)) => [(Role::Hour, hour), (Role::Minute, minute)]
                .into_iter()
                .chain(second.map(|it| (Role::Second, it)))
                .collect(),
            _ => return,
        };
        self.times.compact_clock = clock.is_none() && compact.is_some();
        self.columns[Role::Time as usize].clear();
        dates.into_iter().chain(clocks).for_each(|(role, column)| self.columns[role as usize] = vec![column]);
    }

    /// Makes the guessed time columns fit those that the analyst named.
    pub(super) fn reconcile_time_columns(&mut self, sample: &Sample, answers: &Answers) {
        let is_answered = |role| answers.columns.contains_key(&role) && self.has(role);
        let (time, date, hour, year) =
            (is_answered(Role::Time), is_answered(Role::Date), is_answered(Role::Hour), is_answered(Role::Year));
        let mut clear = |roles: &[Role]| roles.iter().for_each(|&role| self.columns[role as usize].clear());
        for (named, rivals) in [
            (time, &Role::TIME_PARTS[3..]),
            (date, &Role::TIME_PARTS[..3]),
            (hour && !time, &[Role::Time][..]),
            (year && !date, &[Role::Date][..]),
        ] {
            if named {
                clear(rivals);
            }
        }
        match (self.column(Role::Time), self.column(Role::Date)) {
            // A date named alone may have its time of day within it.
            (None, Some(date)) if !self.has(Role::Hour) && sample.values(date).any(is_time) => {
                self.columns.swap(Role::Time as usize, Role::Date as usize);
            }
            (Some(clock), Some(_)) if time => {
                let is_compact = |cell: Cell| cell.number() >= Some(1e4) && Stamp::from_compact_clock(cell).is_some();
                let is_day = |cell| Stamp::of(cell).is_some_and(|it| it.serial && it.seconds.is_some());
                self.times.compact_clock = sample.values(clock).any(is_compact) && !sample.values(clock).any(is_day);
            }
            _ => {}
        }
    }

    fn date_column(&self) -> Option<usize> {
        self.column(Role::Date).or(self.column(Role::Time))
    }

    pub(super) fn date_evidence(&self, sample: &Sample) -> DateEvidence {
        let mut evidence = DateEvidence::default();
        self.date_column().into_iter().flat_map(|it| sample.values(it)).for_each(|cell| evidence.see(cell));
        evidence
    }

    pub(super) fn date_doubt(&self, sample: &Sample) -> Doubt {
        let example = self.date_column().map(|it| sample.example(it)).unwrap_or_default();
        let cause = format!("no date in it tells day from month, as in \"{example}\"");
        (cause, "say which with --date-order day-first or --date-order month-first".into())
    }

    pub(super) fn choose_times(
        &mut self,
        sample: &Sample,
        meanings: &[Option<Meaning>],
        answers: &Answers,
    ) -> Vec<Doubt> {
        let mut doubts = Vec::new();
        let zone_flag = || "give their zone with --time-zone, as in Europe/Oslo or +02:00".to_owned();
        if let Some(zone) = &answers.time_zone {
            self.times.zone = Zone::parse(zone);
            doubts.extend(
                self.times.zone.is_none().then(|| (format!("the time zone \"{zone}\" is not known"), zone_flag())),
            );
        }
        if !answers.columns.contains_key(&Role::Time) && !self.has(Role::Date) && !self.has(Role::Year) {
            doubts.extend(self.compare_time_columns(sample, meanings));
        }
        let Some(time) = self.column(Role::Time).or(self.column(Role::Hour)).filter(|_| self.has_time()) else {
            return doubts;
        };
        let date = self.date_column().filter(|_| !self.has(Role::Year));
        let stamps = |column| sample.values(column).filter_map(Stamp::of);
        let clocks: Vec<_> = (0..sample.rows.len()).filter_map(|row| self.clock(&self.cells(sample, row))).collect();
        let clocks = || clocks.iter();
        let title = sample.title(time);
        if sample.values(time).next().is_some()
            && !(clocks().any(|it| it.seconds.is_some())
                && date.is_none_or(|it| stamps(it).any(|it| it.date.is_some())))
        {
            let cause = format!("{title} holds \"{}\", which is no date and time", sample.example(time));
            doubts.push((cause, "name the columns with --column date=NAME --column time=NAME".into()));
            return doubts;
        }

        self.times.zone = self.times.zone.or(meanings[time].and_then(|it| it.zone));
        let is_unclear = answers.time_zone.is_none() && meanings[time].is_some_and(|it| it.unclear);
        if self.times.zone.is_none() && is_unclear && clocks().any(|it| it.offset.is_none()) {
            doubts.push((format!("the times in {title} may not be UTC"), zone_flag()));
        }
        if clocks().next().is_some() && clocks().all(|it| it.coarse) {
            self.warnings.push(format!("{title} has no seconds, so only one report a minute is kept of each vessel"));
        }
        let Some(date) = date else { return doubts };
        let published = (self.publisher == Some("Danish")).then_some(DateOrder::DayFirst);
        let (shown, named) = (self.date_evidence(sample).order, meanings[date].and_then(|it| it.order));
        self.times.order = answers.date_order.or(shown).or(named).or(published);
        self.probing = self.times.order.is_none() && stamps(date).any(|it| matches!(it.date, Some(Date::Unordered(_))));
        if sample.mostly(date, |cell| Stamp::of(cell).is_some_and(|it| it.serial)) {
            self.warnings.push(format!("{} was read as a spreadsheet's count of days", sample.title(date)));
        }
        doubts
    }

    /// Two columns a constant few hours apart give the same moments in different zones, and one of them is not UTC.
    fn compare_time_columns(&mut self, sample: &Sample, meanings: &[Option<Meaning>]) -> Option<Doubt> {
        let chosen = self.column(Role::Time)?;
        let order = self.date_evidence(sample).order;
        let read = |row: usize, column: usize| {
            let zone = self.times.zone.or(meanings[column].and_then(|it| it.zone));
            let reader = crate::ais::columns::TimeReader { order, zone, ..self.times };
            reader.read(sample.cell(row, column), Cell::Empty).map(|(time, _)| time)
        };
        // Above 0 where a column claims its zone, and below where its name says that it is local.
        let claim = |column: usize| {
            let name = normal(&sample.names[column]);
            let is_zoned = sample.mostly(column, |it| Stamp::of(it).is_some_and(|it| it.offset.is_some()));
            let is_named = ["utc", "gmt"].iter().any(|it| name.contains(it))
                || meanings[column].is_some_and(|it| it.zone.is_some());
            if name.contains("local") || meanings[column].is_some_and(|it| it.unclear) {
                -1
            } else {
                i32::from(is_zoned || is_named)
            }
        };
        let named = self.columns[Role::Time as usize][1..].to_vec();
        let is_rival = |&column: &usize| {
            scope::objects(&sample.names[column]) == scope::objects(&sample.names[chosen])
                && !sample.names_other_event(column)
                && !sample.names_bookkeeping(column)
                && sample.values(column).next().is_some_and(is_time)
        };
        for other in named.iter().copied().chain(self.free_columns(sample)).filter(is_rival) {
            let gaps: Vec<f64> =
                (0..sample.rows.len()).filter_map(|row| Some(read(row, other)? - read(row, chosen)?)).collect();
            let Some(typical) = median(gaps.iter().copied()) else { continue };
            let offset = (typical / ZONE_STEP).round() * ZONE_STEP;
            let is_constant =
                10 * gaps.iter().filter(|gap| (*gap - offset).abs() < SAME_MOMENT).count() >= 9 * gaps.len();
            let (own, rival) = (sample.title(chosen), sample.title(other));
            let cause = format!("{own} and {rival} are {} apart", words::duration(typical.abs()));
            if is_constant && offset != 0.0 && offset.abs() <= WIDEST_ZONE {
                if claim(other) == claim(chosen) {
                    return Some((cause, "name the one to use with --column time=NAME".into()));
                } else if claim(other) > claim(chosen) {
                    self.warnings.push(format!("{cause}, and the second was taken, since the first may be local time"));
                    self.columns[Role::Time as usize] = vec![other];
                    return None;
                }
            } else if typical.abs() > FAR_APART && named.contains(&other) && claim(other) >= 0 {
                self.warnings.push(format!("{cause}, and the first was taken; --column time=NAME takes another"));
                return None;
            }
        }
        None
    }
}
