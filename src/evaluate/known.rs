//! Known incidents: how high in the list does each one come?

use std::path::Path;

use crate::ais::{Cell, Sheet, SheetRow, Traffic, parse_end_time, parse_mmsi, parse_time, shown};
use crate::detect::{Finding, Scores, Thresholds};
use crate::error::{Error, Result};

/// Seconds by which a finding may miss an incident's times, which are seldom known better.
const SLACK_S: f64 = 1800.0;
/// A finding takes a place for each so many seconds that it lasts, so that flagging whole voyages does not pay.
const PLACE_S: f64 = 3.0 * 86_400.0;
/// The top of the list has this many places for each incident.
const PLACES_EACH: usize = 3;

/// The names that each column goes by, in lower case and without punctuation.
const MMSI: &[&str] = &["mmsi", "mmsinumber", "vesselmmsi", "ssvid"];
const START: &[&str] = &["start", "starttime", "startutc", "from", "time", "timestamp", "datetime", "date"];
const END: &[&str] = &["end", "endtime", "endutc", "to", "until"];
const NAME: &[&str] = &["name", "vesselname", "shipname", "vessel", "ship"];
const KIND: &[&str] = &["kind", "type", "incident", "description"];

#[derive(Debug, Clone, PartialEq)]
pub struct KnownIncident {
    pub mmsi: u64,
    pub start: f64,
    pub end: f64,
    pub name: String,
    pub kind: String,
}

impl KnownIncident {
    /// `Ever Given: grounding`, on one line.
    pub fn title(&self) -> String {
        let parts = [&self.name, &self.kind].into_iter().filter(|part| !part.is_empty());
        parts.map(|part| part.replace(char::is_control, " ")).collect::<Vec<_>>().join(": ")
    }
}

/// Reads a sheet with the columns `mmsi` and `start`, and perhaps `end`, `name` and `kind`.
pub fn read_incidents(path: &Path) -> Result<Vec<KnownIncident>> {
    incidents_in(Sheet::read(path, is_header)?).map_err(|cause| Error::file(path, cause))
}

fn is_header(sheet: &Sheet) -> bool {
    sheet.column(MMSI).and(sheet.column(START)).is_some()
}

fn incidents_in(sheet: Option<Sheet>) -> Result<Vec<KnownIncident>, String> {
    let mut sheet = sheet.ok_or("no line names both an mmsi and a start column")?;
    let [mmsi, start, end, name, kind] = [MMSI, START, END, NAME, KIND].map(|names| sheet.column(names));
    sheet.settle_dates(&[start, end]);
    let quoted = |text: &str| format!("\"{}\"", shown(Cell::text(text.as_bytes())));
    let is_given = |cell: &&str| !Cell::text(cell.as_bytes()).is_missing();
    let incident = |row: &SheetRow| {
        let mmsi = parse_mmsi(row.cell(mmsi)).ok_or_else(|| format!("{} is not an MMSI", quoted(row.cell(mmsi))))?;
        let (start, last) = (row.cell(start), Some(row.cell(end)).filter(is_given).unwrap_or(row.cell(start)));
        let named = |text: &str, cause: String| format!("{} is no time; {cause}", quoted(text));
        let end = parse_end_time(last).map_err(|cause| named(last, cause));
        let (start, end) = (parse_time(start).map_err(|cause| named(start, cause))?, end?);
        let incident =
            KnownIncident { mmsi, start, end, name: row.cell(name).to_owned(), kind: row.cell(kind).to_owned() };
        if end < start { Err("it ends before it starts".to_owned()) } else { Ok(incident) }
    };
    if sheet.rows.is_empty() {
        return Err("it lists no incidents".into());
    }
    sheet.rows.iter().map(|row| incident(row).map_err(|cause| format!("line {}: {cause}", row.line))).collect()
}

/// One incident's best finding.
#[derive(Debug, Clone, PartialEq)]
pub struct Placing {
    pub incident: KnownIncident,
    /// Whether the traffic has the vessel at all at that time.
    pub in_traffic: bool,
    /// The finding, its rank in the list from 1, and its place when long findings take several.
    pub found: Option<(Finding, usize, usize)>,
}

impl Placing {
    pub fn rank(&self) -> Option<usize> {
        self.found.as_ref().map(|found| found.1)
    }

    /// `12`, `not found` or `not in the traffic`
    pub fn words(&self) -> String {
        let missing = if self.in_traffic { "not found" } else { "not in the traffic" };
        self.rank().map_or(missing.into(), crate::words::count)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Ranking {
    /// The best ranked first.
    pub placings: Vec<Placing>,
    /// How many findings were ranked.
    pub findings: usize,
}

impl Ranking {
    /// Every finding counts, down to the highest alarm rate, in the order that the kinds' weights give.
    pub fn of(incidents: &[KnownIncident], scores: &Scores, thresholds: &Thresholds, traffic: &Traffic) -> Self {
        let all = Thresholds {
            alarm_rate: Thresholds::MAX_RATE,
            kind_weights: thresholds.kind_weights.clone(),
            ..Thresholds::default()
        };
        let (listed, mut places) = (all.select(scores), 0);
        let mut by_vessel = std::collections::BTreeMap::<u64, Vec<_>>::new();
        for (rank, finding) in (1..).zip(listed.iter().map(|&i| &scores.findings[i])) {
            places += ((finding.end - finding.start) / PLACE_S).ceil().max(1.0) as usize;
            for &mmsi in [finding.mmsi].iter().chain(&finding.others) {
                by_vessel.entry(mmsi).or_default().push((finding, rank, places));
            }
        }
        let placing = |incident: &KnownIncident| {
            let meets = |start: f64, end: f64| start <= incident.end + SLACK_S && end >= incident.start - SLACK_S;
            let found = by_vessel
                .get(&incident.mmsi)
                .into_iter()
                .flatten()
                .find(|(finding, ..)| meets(finding.start, finding.end));
            let mut own = traffic.voyages[traffic.voyages_under(incident.mmsi)].iter();
            Placing {
                incident: incident.clone(),
                in_traffic: found.is_some() || own.any(|voyage| meets(voyage.start(), voyage.end())),
                found: found.map(|&(finding, rank, place)| (finding.clone(), rank, place)),
            }
        };
        let mut placings: Vec<Placing> = incidents.iter().map(placing).collect();
        placings.sort_by_key(|placing| (placing.rank().unwrap_or(usize::MAX), !placing.in_traffic));
        Self { placings, findings: listed.len() }
    }

    /// The places that count as the top of the list.
    pub fn top(&self) -> usize {
        PLACES_EACH * self.placings.len()
    }

    /// How many of the incidents are there.
    pub fn near_the_top(&self) -> usize {
        self.placings.iter().filter(|placing| placing.found.as_ref().is_some_and(|found| found.2 <= self.top())).count()
    }

    pub fn summary(&self) -> String {
        use crate::words::{count, counted};
        let (near, all) = (self.near_the_top(), self.placings.len());
        let share = 100.0 * near as f64 / all.max(1) as f64;
        format!(
            "{} of {} ({share:.0}%) in the top {} places, of {}",
            count(near),
            counted(all, "known incident"),
            count(self.top()),
            counted(self.findings, "finding")
        )
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::ais::{Report, Vessel, Voyage};

    const CLEAN: &str = "mmsi,start,end,name\n219000001,2024-03-01T10:00:00Z,2024-03-01T12:30:00Z,Høj\n";

    fn parse(bytes: impl AsRef<[u8]>) -> Result<Vec<KnownIncident>, String> {
        incidents_in(Sheet::parse(bytes.as_ref(), is_header)?)
    }

    #[test]
    fn a_list_as_a_spreadsheet_saves_it_reads_as_the_clean_one() {
        let clean = parse(CLEAN).unwrap();
        assert_eq!(
            (clean[0].mmsi, clean[0].start, clean[0].end - clean[0].start),
            (219_000_001, 1_709_287_200.0, 9000.0)
        );
        let saved = "Casualties;;\r\n\r\n Ship name ;MMSI;Start (UTC);End\r\nHøj;219000001.0;2024-03-01 10:00;2024-03-01 12:30\r\n;;;\r\n";
        let wide: Vec<u8> = [0xFEFF].into_iter().chain(saved.encode_utf16()).flat_map(u16::to_le_bytes).collect();
        for bytes in [&wide, &*encoding_rs::WINDOWS_1252.encode(saved).0, format!("\u{feff}{saved}").as_bytes()] {
            assert_eq!(parse(bytes).unwrap(), clean);
        }
        for mmsi in ["2.19000001E+08", "\"219,000,001\"", "'219000001"] {
            assert_eq!(parse(CLEAN.replace("219000001", mmsi)).unwrap(), clean, "{mmsi}");
        }
        let by_locale =
            parse("mmsi,start,end\n219000001,01/03/2024 10:00,01/03/2024 12:30\n7,21/03/2024,NA\n```").unwrap();
        assert_eq!((by_locale[0].start, by_locale[0].end), (clean[0].start, clean[0].end));
        assert_eq!(by_locale[1].end - by_locale[1].start, 86_400.0);
        let day = &parse("mmsi,date\n7,2024-03-01\n").unwrap()[0];
        assert_eq!(day.end - day.start, 86_400.0);
    }

    #[test]
    fn a_fault_is_named_with_its_line() {
        for (text, cause) in [
            ("ship,when\n1,2", "mmsi and a start"),
            ("mmsi,start\n", "no incidents"),
            ("mmsi,start\n1,2024-03-01\n2.19E+08,2024-03-01", "line 3: \"2.19E+08\" is not an MMSI"),
            ("mmsi,start\n1,soon", "line 2"),
            ("mmsi,start\n\n1,01/03/2024", "line 3: \"01/03/2024\" is no time"),
            ("mmsi,start,end\n1,2024-03-05,2024-03-01", "ends before it starts"),
        ] {
            assert!(parse(text).unwrap_err().contains(cause), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]
        #[test]
        fn a_damaged_list_is_refused_or_sound(damage in prop::collection::vec((0..CLEAN.len(), any::<u8>()), 1..4)) {
            let mut bytes = CLEAN.as_bytes().to_vec();
            damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
            prop_assert!(parse(&bytes).into_iter().flatten().all(|incident| incident.start <= incident.end));
        }
    }

    #[test]
    fn ranks_and_places_match_a_case_worked_by_hand() {
        let finding = |mmsi, start: f64, end: f64| Finding { mmsi, start, end, ..Finding::example() };
        // The first lasts 40 days and takes 14 places, so the second is past the top 12.
        let findings = vec![finding(1, 0.0, 40.0 * 86_400.0), Finding { others: vec![3], ..finding(2, 0.0, 600.0) }];
        let voyage = Voyage { vessel: 0, reports: vec![Report::new(9000.0, Default::default(), 0.0, 0.0)] };
        let traffic = Traffic { vessels: vec![Vessel { mmsi: 2, ..Vessel::default() }], voyages: vec![voyage] };
        let incident =
            |(mmsi, start)| KnownIncident { mmsi, start, end: start, name: String::new(), kind: String::new() };
        let incidents = [(4, 0.0), (2, 9000.0), (3, 2400.0), (1, 5000.0)].map(incident);
        let ranking =
            Ranking::of(&incidents, &Scores { findings, ..Scores::default() }, &Thresholds::default(), &traffic);
        assert_eq!(
            ranking.placings.iter().map(Placing::words).collect::<Vec<_>>(),
            ["1", "2", "not found", "not in the traffic"]
        );
        assert_eq!(ranking.placings.iter().filter_map(|it| Some(it.found.as_ref()?.2)).collect::<Vec<_>>(), [14, 15]);
        assert_eq!((ranking.top(), ranking.near_the_top()), (12, 0));
    }
}
