//! The first rows of a table, by which its columns are judged.

use sha2::{Digest, Sha256};

use crate::ais::Role;
use crate::ais::columns::headers::{normal, words};
use crate::ais::columns::time::Stamp;
use crate::ais::columns::{Cell, Crs, Value, codes, meaning, scope, shown};

/// The start of a table.
#[derive(Debug, Clone, Default)]
pub struct Sample {
    /// One for each column, empty where the file gives none.
    pub names: Vec<String>,
    pub rows: Vec<Vec<Value>>,
    /// What the file says its coordinates are in.
    pub crs: Option<Crs>,
}

const DANISH: &str = "Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,ROT,SOG,COG,Heading,IMO,\
    Callsign,Name,Ship type,Cargo type,Width,Length,Type of position fixing device,Draught,Destination,ETA,\
    Data source type,A,B,C,D";

/// The Danish column names, if this is a row of Danish data: some of those files have no header.
fn danish_names(row: &[Value]) -> Option<Vec<String>> {
    let [time, mobile, ..] = row else { return None };
    let worded = mobile.cell().number().is_none() && codes::message_kind(mobile.cell()).is_ship().is_some();
    (row.len() >= 22 && worded && Stamp::of(time.cell()).is_some())
        .then(|| DANISH.split(',').chain(std::iter::repeat("")).take(row.len()).map(str::to_owned).collect())
}

/// Whether these fields name a table's columns, or hold a vessel and a time.
pub fn is_header_or_report(fields: &[&[u8]]) -> bool {
    let cells = || fields.iter().map(|field| Cell::text(field));
    let roles: Vec<Role> = cells().filter_map(|cell| Some(meaning(&shown(cell))?.role)).collect();
    // Single letters are names too, of a ship's dimensions.
    let is_needed = |role: &Role| matches!(role, Role::Mmsi | Role::Time | Role::Lon | Role::Lat | Role::Point);
    (roles.len() >= 3 && roles.iter().any(is_needed))
        || (cells().any(super::is_mmsi) && cells().any(super::times::is_time))
}

/// Passes over titles and notes to the header, if there is one. Returns the sample and the index of its first row.
pub fn find_header(mut rows: Vec<Vec<Value>>) -> (Sample, usize) {
    /// The most rows above the data.
    const PREAMBLE: usize = 100;
    let filled = |row: &[Value]| row.iter().filter(|value| value.cell() != Cell::Empty).count();
    let is_datum = |cell: Cell| cell.coordinate().is_some() || Stamp::of(cell).is_some() || cell.point().is_some();
    let data = |row: &[Value]| row.iter().filter(|value| is_datum(value.cell())).count();
    let known = |row: &[Value]| row.iter().filter(|value| meaning(&shown(value.cell())).is_some()).count();

    let top = &rows[..rows.len().min(PREAMBLE)];
    let named = top.iter().position(|row| data(row) < 3 && known(row) >= 3).unwrap_or(0);
    let first_data = (named..top.len()).find(|&row| data(&top[row]) >= 3).unwrap_or(top.len());
    let widest = top.iter().map(|row| filled(row)).max().unwrap_or(0);
    let scores = top[..first_data].iter().map(|row| (known(row), filled(row))).enumerate().rev();
    let header =
        scores.filter(|&(_, (known, filled))| known >= 3 || 2 * filled > widest).max_by_key(|&(_, score)| score);
    let (mut names, mut first): (Vec<String>, _) = match header {
        Some((at, _)) => (rows[at].iter().map(|value| shown(value.cell())).collect(), at + 1),
        None => {
            (rows.get(first_data).and_then(|row| danish_names(row)).unwrap_or_default(), first_data % top.len().max(1))
        }
    };
    // A row of units under the names belongs to them.
    let is_units = |row: &&Vec<Value>| first < first_data && first_data < top.len() && data(row) == 0;
    if let Some(units) = rows.get(first).filter(is_units) {
        for (name, unit) in names.iter_mut().zip(units).filter(|(_, unit)| !unit.cell().is_missing()) {
            *name += &format!(" ({})", shown(unit.cell()).trim_matches(['(', ')', '[', ']']));
        }
        first += 1;
    }
    rows.drain(..first);
    rows.retain(|row| filled(row) > 0);
    let mut widths: Vec<usize> = rows.iter().map(Vec::len).collect();
    widths.sort_unstable();
    let usual = widths.get(widths.len() / 2).copied().unwrap_or(0);
    // R writes row names under no header.
    if usual == names.len() + 1 && rows.iter().zip(1..).take(5).all(|(row, n)| row[0].cell().identifier() == Some(n)) {
        names.insert(0, String::new());
    }
    let used = |row: &Vec<Value>| row.iter().rposition(|value| value.cell() != Cell::Empty).map_or(0, |at| at + 1);
    let unnamed = if header.is_none() { rows.iter().map(used).max().unwrap_or(0) } else { 0 };
    names.resize(names.len().max(usual).max(unnamed), String::new());
    (Sample { names, rows, crs: None }, first)
}

impl Sample {
    /// Rows enough to judge a column by.
    pub const ROWS: usize = 2000;

    /// The same for all files with these columns.
    pub fn key(&self) -> String {
        let names: Vec<String> = self.names.iter().map(|name| normal(name)).collect();
        format!("{:x}", Sha256::digest(names.join(",")))[..16].to_owned()
    }

    pub fn cell(&self, row: usize, column: usize) -> Cell<'_> {
        self.rows[row].get(column).map_or(Cell::Empty, Value::cell)
    }

    /// Whether some row has a value in both columns.
    pub(super) fn share_a_row(&self, a: usize, b: usize) -> bool {
        (0..self.rows.len()).any(|row| !self.cell(row, a).is_missing() && !self.cell(row, b).is_missing())
    }

    /// Whether it lies in a nested object such as a port.
    pub(super) fn is_of_other_thing(&self, column: usize) -> bool {
        scope::objects(&self.names[column]).into_iter().any(scope::is_other_thing)
    }

    fn has_word(&self, column: usize, beginnings: &[&str]) -> bool {
        words(&self.names[column]).iter().any(|word| beginnings.iter().any(|it| word.starts_with(it)))
    }

    /// Whether its name speaks of another event than the fix, or of another vessel.
    pub(super) fn names_other_event(&self, column: usize) -> bool {
        self.has_word(column, &["eta", "etd", "ata", "atd", "arriv", "depart", "export", "mother", "static", "voyage"])
    }

    /// Whether its name speaks of when the record was stored.
    pub(super) fn names_bookkeeping(&self, column: usize) -> bool {
        self.has_word(column, &["creat", "insert", "ingest", "modif", "updat"])
    }

    pub fn values(&self, column: usize) -> impl Iterator<Item = Cell<'_>> {
        self.rows.iter().filter_map(move |row| row.get(column)).map(Value::cell).filter(|cell| !cell.is_missing())
    }

    /// The share of a column's values that pass a test. `None` if it has none.
    pub(super) fn share(&self, column: usize, test: impl Fn(Cell) -> bool) -> Option<f64> {
        let (passed, all) =
            self.values(column).fold((0, 0), |(passed, all), it| (passed + u32::from(test(it)), all + 1));
        (all > 0).then(|| f64::from(passed) / f64::from(all))
    }

    pub(super) fn mostly(&self, column: usize, test: impl Fn(Cell) -> bool) -> bool {
        self.share(column, test).is_some_and(|share| share >= 0.5)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.names.iter().any(|own| normal(scope::split(own).1) == name)
    }

    /// `"LAT"`, or `column 3` where it has no name.
    pub(super) fn title(&self, column: usize) -> String {
        match self.names[column].as_str() {
            "" => format!("column {}", column + 1),
            name => format!("column \"{name}\""),
        }
    }

    pub(super) fn example(&self, column: usize) -> String {
        self.values(column).next().map(shown).unwrap_or_default()
    }

    /// The publisher, where the names give it away.
    pub(super) fn publisher(&self) -> Option<&'static str> {
        let marks = [
            ("typeofmobile", "Danish"),
            ("basedatetime", "NOAA"),
            ("datetimeutc", "Kystverket"),
            ("repeatindicator", "Spire"),
            ("collectiontype", "Spire"),
            ("segid", "Global Fishing Watch"),
            ("isfishing", "Global Fishing Watch"),
            ("sourcemmsi", "Brest"),
            ("msgtime", "BarentsWatch"),
            ("timestampexternal", "Digitraffic"),
            ("navstat", "AISHub"),
        ];
        let aisstream = self.has("mmsistring").then_some("aisstream");
        let is_marine_traffic = ["MMSI", "STATUS", "SPEED", "LON", "LAT", "COURSE", "TIMESTAMP"]
            .iter()
            .all(|name| self.names.iter().any(|own| scope::split(own).1 == *name))
            && ["shipid", "dsrc", "utcseconds"].iter().any(|name| self.has(name));
        aisstream
            .or(is_marine_traffic.then_some("MarineTraffic"))
            .or_else(|| marks.into_iter().find(|(name, _)| self.has(name)).map(|(_, publisher)| publisher))
    }
}
