//! One pass over the sources: what every format reports to, and the account of each file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::linking::Linking;
use super::recheck::Recheck;
use super::{Fault, Outcome, Source, container};
use crate::ais::columns::{DateEvidence, Layout, Sample};
use crate::ais::gather::{Batch, Collector, Examples};
use crate::ais::{Answers, DateOrder, FileSummary, ReadOptions, Role, limits};
use crate::error::{Error, Preview, Result};
use crate::jobs::Progress;
use crate::words;

pub(super) struct Reading<'a, 'c> {
    pub options: &'a ReadOptions,
    pub progress: &'a Progress,
    collector: &'a mut Collector<'c>,
    recheck: &'a mut Recheck,
    linking: &'a mut Linking,
    /// The source being read, and how many files within it have been begun.
    place: (usize, usize),
    pub file: FileState,
    /// Files put off until the order of their dates is known, by place.
    postponed: BTreeMap<(usize, usize), (DateEvidence, Box<Preview>)>,
    /// The order that each layout's dates were seen to have: `None` where files disagree.
    orders: BTreeMap<String, Option<DateOrder>>,
    second_pass: bool,
    /// The layouts of which some file has a preview for its unused columns.
    previewed: BTreeSet<String>,
    /// Each warning with the first file that it concerns, and how many it does.
    warnings: Vec<(String, String, usize)>,
    failures: Vec<Error>,
}

#[derive(Default)]
pub(super) struct FileState {
    name: PathBuf,
    pub format: String,
    /// What a place in it is called: `line`, `row`, `record`.
    pub unit: &'static str,
    /// How many of those have been passed.
    pub lines: usize,
    pub warnings: Vec<String>,
    /// What to ask, if the whole import turns out to have no reports.
    pub last_resort: Option<Box<Preview>>,
    /// Whether some text was not UTF-8.
    pub legacy_text: bool,
    /// Columns and tables that were passed over, and the first table that had such a column.
    unused_columns: Vec<String>,
    pub unused_tables: Vec<String>,
    preview: Option<Preview>,
    /// The tables in it that have been begun.
    tables: usize,
    rows: usize,
    unreadable: Examples,
    odd_values: Examples,
    repeated_hours: usize,
    /// Set while it is only searched for a date that tells day from month.
    probe: Option<(DateEvidence, Box<Preview>)>,
}

/// Reads every source into the collector. Returns the likeliest cause, should no report have been found.
pub fn read_all(
    sources: &[Source],
    options: &ReadOptions,
    collector: &mut Collector,
    progress: &Progress,
) -> Result<Option<Error>> {
    let (mut recheck, mut linking) = (Recheck::default(), Linking::default());
    let mut failure = read_once(sources, options, collector, &mut recheck, &mut linking, progress)?;
    while linking.needs_another_reading() {
        collector.clear();
        recheck = Recheck::default();
        failure = read_once(sources, options, collector, &mut recheck, &mut linking, progress)?;
    }
    if !recheck.finds_fault() {
        return Ok(failure);
    }
    collector.clear();
    read_once(sources, options, collector, &mut recheck, &mut linking, progress)
}

fn read_once(
    sources: &[Source],
    options: &ReadOptions,
    collector: &mut Collector,
    recheck: &mut Recheck,
    linking: &mut Linking,
    progress: &Progress,
) -> Result<Option<Error>> {
    let (place, file, postponed, orders, second_pass, previewed, warnings, failures) = Default::default();
    let mut reading = Reading {
        options,
        progress,
        collector,
        recheck,
        linking,
        place,
        file,
        postponed,
        orders,
        second_pass,
        previewed,
        warnings,
        failures,
    };
    progress.stage("Reading", sources.iter().map(|source| source.size).sum());
    for (index, source) in sources.iter().enumerate() {
        let name = source.name.display().to_string();
        reading.collector.summary.files.push(FileSummary { name, bytes: source.size, ..FileSummary::default() });
        let stop = AtomicBool::new(false);
        let sha256 = std::thread::scope(|scope| {
            let hashing = scope.spawn(|| source.sha256(&stop, progress));
            let outcome = reading.source(index, source, sources.len());
            let file = &reading.collector.summary.files[index];
            // Nothing of a refused file is used, and it may be huge.
            stop.store(outcome.is_err() || (file.rows == 0 && file.fault.is_some()), Relaxed);
            outcome.map(|()| hashing.join().ok().flatten().filter(|_| !stop.load(Relaxed)))
        })?;
        reading.collector.summary.files[index].sha256 = sha256.unwrap_or_default();
    }

    reading.second_pass = true;
    let mut again: Vec<usize> = reading.postponed.keys().map(|&(source, _)| source).collect();
    again.dedup();
    if !again.is_empty() {
        progress.stage("Reading", again.iter().map(|&index| sources[index].size).sum());
        again.into_iter().try_for_each(|index| reading.source(index, &sources[index], sources.len()))?;
    }
    Ok(reading.conclude())
}

impl Reading<'_, '_> {
    fn source(&mut self, index: usize, source: &Source, of: usize) -> Result<()> {
        let short = source.name.file_name().unwrap_or_default().to_string_lossy();
        let position = if of > 1 { format!(" ({} of {})", index + 1, words::count(of)) } else { String::new() };
        self.progress.rename(format!("Reading {short}{position}"));
        self.place = (index, 0);
        let name = source.name.display().to_string();
        let opened = source.open().map_err(Fault::Damaged);
        let outcome = opened.and_then(|store| container::read(self, &name, &store, source));
        let is_hollow = self.place.1 == 0 && self.account().fault.is_none();
        let outcome = outcome
            .and_then(|()| if is_hollow { Err(Fault::Damaged("the archive has no files".into())) } else { Ok(()) });
        self.record(&name, outcome)
    }

    fn account(&mut self) -> &mut FileSummary {
        &mut self.collector.summary.files[self.place.0]
    }

    /// Notes an archive's own fault. The second pass would only meet the same ones again.
    pub fn record(&mut self, name: &str, outcome: Outcome) -> Result<()> {
        let met_before = self.second_pass && matches!(outcome, Err(Fault::Damaged(_)));
        self.fail(name, if met_before { Ok(()) } else { outcome }, 0)
    }

    fn fail(&mut self, name: &str, outcome: Outcome, rows: usize) -> Result<()> {
        // A cancelled read looks like a damaged file from within.
        self.progress.check()?;
        let (cause, error) = match outcome {
            Ok(()) | Err(Fault::DatesSettled) => return Ok(()),
            Err(Fault::Fatal(error)) => return Err(error),
            Err(Fault::Damaged(cause)) => (cause.clone(), Error::file(name, cause)),
            Err(Fault::Ambiguous(mut preview)) => {
                preview.path = name.into();
                let account = self.account();
                if account.fault.is_none() || account.preview.is_none() {
                    account.preview = Some((*preview).clone());
                }
                (format!("{}; {}", preview.cause, preview.flag), Error::Ambiguous(preview))
            }
        };
        let account = self.account();
        let inner = name.strip_prefix(&account.name).and_then(|inner| inner.strip_prefix('/'));
        account.fault.get_or_insert_with(|| inner.map_or(cause.clone(), |inner| format!("{inner}: {cause}")));
        self.collector.summary.warnings.push(match rows {
            0 => format!("{name} was left out: {cause}."),
            _ => format!("{name} was read only in part ({}): {cause}.", words::counted(rows, "row")),
        });
        self.failures.push(error);
        Ok(())
    }

    /// Has `read` read one file, and accounts for it.
    pub fn file(&mut self, name: &str, within: &[&str], read: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        self.place.1 += 1;
        if self.second_pass && !self.postponed.contains_key(&self.place) {
            return Ok(());
        }
        self.file = FileState { name: name.into(), unit: "line", ..FileState::default() };
        let mut outcome = read(self);
        self.recheck.end_table();
        self.collector.end_file();
        let mut file = std::mem::take(&mut self.file);
        if let Some((evidence, mut question)) = file.probe.take().filter(|_| !matches!(outcome, Err(Fault::Fatal(_)))) {
            question.path = name.into();
            self.postponed.insert(self.place, (evidence, question));
            return Ok(self.progress.check()?);
        }
        let account = self.account();
        account.rows += file.rows;
        let format = [&[file.format.as_str()], within].concat().join(" in ");
        if !file.format.is_empty() && !account.format.split(", ").any(|known| known == format) {
            account.format += &format!("{}{format}", if account.format.is_empty() { "" } else { ", " });
        }
        if file.rows == 0 && outcome.is_ok() {
            outcome = Err(Fault::Damaged("it has no rows of data".into()));
        }
        self.fail(name, outcome, file.rows)?;
        if file.rows == 0 {
            // What was assumed of a file that is left out no longer matters.
            return Ok(());
        }
        self.note_unused(name, &mut file);
        if let Some(mut question) = file.last_resort.take() {
            question.path = name.into();
            self.failures.push(Error::Ambiguous(question));
        }
        if let Some((line, cause)) = file.unreadable.first.as_ref().filter(|_| 2 * file.unreadable.count > file.rows) {
            self.failures.push(Error::file(name, format!("its rows cannot be read; at {} {line}, {cause}", file.unit)));
        }
        file.into_warnings().into_iter().for_each(|warning| self.warn(name, warning));
        Ok(())
    }

    fn note_unused(&mut self, name: &str, file: &mut FileState) {
        // Thousands of files may have the same columns, and one preview serves them all.
        let preview = file.preview.take().filter(|preview| !self.previewed.contains(&preview.layout));
        self.previewed.extend(preview.iter().map(|preview| preview.layout.clone()));
        let account = self.account();
        add_names(&mut account.unused_columns, std::mem::take(&mut file.unused_columns));
        add_names(&mut account.unused_tables, std::mem::take(&mut file.unused_tables));
        if account.preview.is_none() {
            account.preview = preview.map(|preview| Preview { path: name.into(), ..preview });
        }
    }

    fn warn(&mut self, name: &str, warning: String) {
        // Files of one kind come together, so a like warning is among the latest.
        match self.warnings.iter_mut().rev().take(20).find(|(text, ..)| *text == warning) {
            Some((.., files)) => *files += 1,
            None => self.warnings.push((warning, name.to_owned(), 1)),
        }
    }

    pub fn answers(&mut self, layout: &str) -> Answers {
        if self.options.kept_answers(layout, &self.file.name).is_some() {
            self.file.warnings.push("it was read by the answers given for its layout".into());
        }
        self.options.answers_for(layout, &self.file.name)
    }

    /// How to read a table that begins with this sample.
    pub fn layout(&mut self, sample: &Sample, format: &str) -> Outcome<Layout> {
        self.layout_of(sample, format, false)
    }

    /// [`Self::layout`], where the rows may be nested records.
    pub fn layout_of(&mut self, sample: &Sample, format: &str, are_records: bool) -> Outcome<Layout> {
        if sample.rows.is_empty() {
            return Err(Fault::Damaged("it has no rows of data".into()));
        }
        let answers = self.answers(&sample.key());
        let mut layout = self.linking.layout(sample, &answers).map_err(Fault::Ambiguous)?;
        self.file.format = layout.publisher.map_or(format.to_owned(), |publisher| format!("{publisher} {format}"));
        self.file.last_resort = layout.no_positions.take();
        if layout.probing && self.second_pass {
            (layout.times.order, layout.probing) = (Some(self.date_order()?), false);
        } else if layout.probing {
            self.file.probe.get_or_insert_with(|| (DateEvidence::default(), layout.date_question(sample)));
        } else if let Some(order) = layout.times.order {
            self.learn_order(sample.key(), order);
        }
        self.file.tables += 1;
        if self.file.probe.is_none() {
            let table = (self.place.0, self.place.1, self.file.tables);
            self.recheck.begin(table, &mut layout, sample).map_err(Fault::Ambiguous)?;
        }
        self.file.warnings.append(&mut layout.warnings);
        let unused = layout.unused(sample, are_records);
        if !unused.is_empty() && self.file.last_resort.is_none() && layout.column(Role::MessageKey).is_none() {
            self.file.preview.get_or_insert_with(|| layout.preview(sample));
        }
        add_names(&mut self.file.unused_columns, unused);
        Ok(layout)
    }

    /// From a postponed file's own dates, or else from those of other files with the same columns.
    fn date_order(&mut self) -> Result<DateOrder> {
        let Some((own, question)) = self.postponed.get(&self.place) else { return Ok(DateOrder::DayFirst) };
        if let Some(order) = own.order.or((!own.in_doubt).then_some(DateOrder::DayFirst)) {
            return Ok(order);
        }
        match self.orders.get(&question.layout) {
            Some(&Some(order)) => {
                self.file.warnings.push(format!("dates were read {order}, as in the other files with these columns"));
                Ok(order)
            }
            // To go on without the first twelve days of each month would be a poor surprise.
            _ => Err(Error::Ambiguous(question.clone())),
        }
    }

    fn learn_order(&mut self, layout: String, order: DateOrder) {
        let known = self.orders.entry(layout).or_insert(Some(order));
        *known = known.filter(|&known| known == order);
    }

    pub fn batch(&self) -> Batch {
        Batch::new(&self.options.filters)
    }

    pub fn merge(&mut self, mut batch: Batch) -> Outcome {
        self.progress.check()?;
        let file = &mut self.file;
        if let Some((evidence, question)) = &mut file.probe {
            evidence.merge(batch.dates);
            let Some((layout, order)) = evidence.order.map(|order| (question.layout.clone(), order)) else {
                return Ok(());
            };
            self.learn_order(layout, order);
            return Err(Fault::DatesSettled);
        }
        self.recheck.see(&batch.motion);
        self.linking.add(&batch.messages)?;
        add_names(&mut file.unused_columns, std::mem::take(&mut batch.unused_keys));
        file.unreadable.merge(&batch.unreadable, file.lines);
        file.odd_values.merge(&batch.odd_values, file.lines);
        file.lines += batch.line;
        file.rows += batch.rows();
        file.repeated_hours += batch.repeated_hours;
        file.legacy_text |= batch.legacy_text;
        Ok(self.collector.merge(batch)?)
    }

    /// Parses `round` items at a time on the thread pool, while this thread fetches the next and merges the last.
    pub fn pipeline<T: Send>(
        &mut self,
        round: usize,
        mut items: impl Iterator<Item = Outcome<T>>,
        mut parse: impl FnMut(Vec<T>) -> Vec<Outcome<Batch>> + Send,
    ) -> Outcome {
        let mut ending = None;
        let mut fetch = || {
            let mut fetched = Vec::new();
            while ending.is_none() && fetched.len() < round {
                match items.next() {
                    Some(Ok(item)) => fetched.push(item),
                    last => ending = Some(last.transpose().map(drop)),
                }
            }
            fetched
        };
        let (mut fetched, mut parsed) = (fetch(), Vec::new());
        while !(fetched.is_empty() && parsed.is_empty()) {
            let (parsing, merging): (_, Vec<Outcome<Batch>>) = (fetched, std::mem::take(&mut parsed));
            fetched = rayon::in_place_scope(|scope| {
                scope.spawn(|_| parsed = parse(parsing));
                merging.into_iter().try_for_each(|batch| self.merge(batch?)).map(|()| fetch())
            })?;
        }
        ending.unwrap_or(Ok(()))
    }

    fn conclude(self) -> Option<Error> {
        self.collector.summary.warnings.extend(self.warnings.into_iter().map(|(warning, name, files)| match files {
            1 => format!("{name}: {warning}."),
            _ => format!("{name} and {}: {warning}.", words::counted(files - 1, "other file")),
        }));
        let roles = |error: &Error| match error {
            Error::Ambiguous(preview) => preview.columns.iter().filter(|column| column.role.is_some()).count().max(1),
            _ => 1,
        };
        // The file nearest to being read is the likeliest to be the one that was meant.
        self.failures.into_iter().rev().max_by_key(roles)
    }
}

fn add_names(names: &mut Vec<String>, more: Vec<String>) {
    for name in more {
        if names.len() < limits::UNUSED_NAMED && !names.contains(&name) {
            names.push(name);
        }
    }
}

impl FileState {
    fn into_warnings(mut self) -> Vec<String> {
        let kinds =
            [(self.unreadable, "unreadable row", "left out"), (self.odd_values, "odd value", "taken as unknown")];
        for (Examples { count, first }, noun, fate) in kinds {
            self.warnings.extend(first.map(|(line, cause)| {
                let (verb, which) = if count == 1 { ("was", "at") } else { ("were", "the first at") };
                format!("{} {verb} {fate}, {which} {} {line}: {cause}", words::counted(count, noun), self.unit)
            }));
        }
        if self.repeated_hours > 0 {
            let times = words::counted(self.repeated_hours, "time");
            self.warnings.push(format!("the earlier hour was taken for {times} in the hour when clocks go back"));
        }
        if self.legacy_text {
            self.warnings.push("names that are not UTF-8 were read as windows-1252; --encoding names another".into());
        }
        self.warnings
    }
}
