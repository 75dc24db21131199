//! Reports counted by day, to find stray dates: a typing error or a wrong clock, far from the rest of its file.
//!
//! One report dated 2090 would otherwise become the end of the traffic, and "the last week" would hold nothing else.

use std::collections::{BTreeMap, BTreeSet};

use crate::ais::{Filters, Span};
use crate::words;

const DAY: f64 = 86_400.0;
/// Stray dates are at most one report in this many.
const RARITY: usize = 100;
/// A handful of reports may be strays in a small file too, if they are at most one in [`HANDFUL_RARITY`].
const HANDFUL: usize = 5;
const HANDFUL_RARITY: usize = 10;
/// Days from the rest beyond which a handful of reports is stray.
const HANDFUL_APART_DAYS: i64 = 7;
/// The same for more than a handful, which may well be a voyage that was added to the file on purpose.
const MANY_APART_DAYS: i64 = 365;
/// A stray date also lies this many times further off than any two days of the rest, so sparse records have none.
const TIMES_WIDEST_GAP: i64 = 10;
/// Dates that a warning lists.
const NAMED: usize = 3;

#[derive(Default)]
pub struct Calendar {
    /// By days since 1970.
    reports: BTreeMap<i64, usize>,
    in_this_file: BTreeMap<i64, usize>,
    /// The middle day of each file. A small file from another time was given on purpose.
    middles: BTreeSet<i64>,
    /// The day of the latest reports, and their count, which is not yet in the maps.
    run: (i64, usize),
}

/// The days that lie far from the rest.
pub struct Strays {
    /// All time but theirs.
    pub kept: Span,
    pub warning: String,
}

impl Calendar {
    #[inline]
    pub fn count(&mut self, time: f64) {
        // No time that is read lies more than a zone's offset before 1970.
        let day = time as i64 / DAY as i64;
        if day != self.run.0 {
            self.end_run();
            self.run.0 = day;
        }
        self.run.1 += 1;
    }

    fn end_run(&mut self) {
        if self.run.1 > 0 {
            *self.in_this_file.entry(self.run.0).or_default() += std::mem::take(&mut self.run.1);
        }
    }

    pub fn end_file(&mut self) {
        self.end_run();
        let file = std::mem::take(&mut self.in_this_file);
        self.middles.extend(day_after(file.iter(), file.values().sum::<usize>() / 2));
        for (day, reports) in file {
            *self.reports.entry(day).or_default() += reports;
        }
    }

    /// An end of the period that the analyst has set is left as it is.
    pub fn strays(&self, filters: &Filters) -> Option<Strays> {
        let total: usize = self.reports.values().sum();
        let most = (total / RARITY).max(HANDFUL.min(total / HANDFUL_RARITY));
        let first = day_after(self.reports.iter(), most)?.min(*self.middles.first()?);
        let last = day_after(self.reports.iter().rev(), most)?.max(*self.middles.last()?);
        let body: Vec<i64> = self.reports.range(first..=last).map(|(&day, _)| day).collect();
        let sparseness = TIMES_WIDEST_GAP * body.array_windows().map(|[a, b]| b - a - 1).max().unwrap_or(0);
        let early = beyond_gap(first, self.reports.range(..first).rev(), sparseness);
        let late = beyond_gap(last, self.reports.range(last + 1..), sparseness);
        let early = if filters.from.is_some() { Vec::new() } else { early };
        let late = if filters.to.is_some() { Vec::new() } else { late };

        let start = early.first().map_or(f64::NEG_INFINITY, |&day| (day + 1) as f64 * DAY);
        let end = late.first().map_or(f64::INFINITY, |&day| (day as f64 * DAY).next_down());
        let flags = [("--from", early.last()), ("--to", late.last())];
        let flags: Vec<String> =
            flags.iter().filter_map(|&(flag, day)| Some(format!("{flag} {}", date(*day?)))).collect();
        let days: Vec<i64> = early.into_iter().rev().chain(late).collect();
        let reports: usize = days.iter().map(|day| self.reports[day]).sum();
        let mut dates = days.iter().take(NAMED).map(|&day| date(day)).collect::<Vec<_>>().join(", ");
        if days.len() > NAMED {
            dates += &format!(" and {}", words::counted(days.len() - NAMED, "other day"));
        }
        let (was, them) = if reports == 1 { ("was", "it") } else { ("were", "them") };
        let warning = format!(
            "{} dated {dates} {was} left out, being far from all the others; {} keeps {them}.",
            words::counted(reports, "report"),
            flags.join(" ")
        );
        (reports > 0).then_some(Strays { kept: Span::new(start, end), warning })
    }
}

fn date(day: i64) -> String {
    words::time_as(day as f64 * DAY, "%Y-%m-%d")
}

/// The day of the report that comes after `skipped` others.
fn day_after<'a>(days: impl Iterator<Item = (&'a i64, &'a usize)>, skipped: usize) -> Option<i64> {
    let mut passed = 0;
    for (&day, reports) in days {
        passed += reports;
        if passed > skipped {
            return Some(day);
        }
    }
    None
}

/// Of the days that lead away from `edge`, those after the first gap that is too wide.
fn beyond_gap<'a>(mut edge: i64, days: impl Iterator<Item = (&'a i64, &'a usize)>, least_gap: i64) -> Vec<i64> {
    let days: Vec<(i64, usize)> = days.map(|(&day, &reports)| (day, reports)).collect();
    let mut further: usize = days.iter().map(|(_, reports)| reports).sum();
    for (index, &(day, reports)) in days.iter().enumerate() {
        let apart = if further <= HANDFUL { HANDFUL_APART_DAYS } else { MANY_APART_DAYS };
        if (day - edge).abs() > apart.max(least_gap) {
            return days[index..].iter().map(|&(day, _)| day).collect();
        }
        (edge, further) = (day, further - reports);
    }
    Vec::new()
}
