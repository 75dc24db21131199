//! The flags of every command that reads traffic.

use std::str::FromStr;

use super::Terminal;
use crate::ais::{self, Answers, DateOrder, Filters, ReadOptions, Role, ShipTypes, Span, Unit};
use crate::error::Error;
use crate::geo::Area;

#[derive(Debug, Clone, Default, clap::Args)]
pub struct ReadArgs {
    /// Keep reports in this box of degrees; it crosses 180° if W is greater than E
    #[arg(long, value_name = "W,S,E,N", value_parser = ais::parse_area, allow_hyphen_values = true)]
    #[arg(help_heading = "Filters")]
    area: Option<Area>,
    /// Keep reports from this time on, as in 2024-03-01 or 2024-03-01T14:00 (UTC)
    #[arg(long, value_name = "TIME", value_parser = ais::parse_time)]
    #[arg(help_heading = "Filters")]
    from: Option<f64>,
    /// Keep reports before this time; a date alone includes that day
    #[arg(long, value_name = "TIME", value_parser = ais::parse_end_time)]
    #[arg(help_heading = "Filters")]
    to: Option<f64>,
    /// Keep these classes or AIS types, as in cargo,tanker or 30,60-89
    #[arg(long, value_name = "TYPES", value_delimiter = ',')]
    #[arg(help_heading = "Filters")]
    ship_types: Vec<ShipTypes>,
    #[command(flatten)]
    layout: LayoutArgs,
    /// The encoding of text that is not Unicode [default: windows-1252]
    #[arg(long, value_name = "NAME", value_parser = ais::parse_encoding)]
    #[arg(help_heading = "Ambiguous files")]
    encoding: Option<String>,
    /// When an NMEA log without times began
    #[arg(long, value_name = "TIME", value_parser = ais::parse_time)]
    #[arg(help_heading = "Ambiguous files")]
    log_start: Option<f64>,
    /// The vessel of a file that names none
    #[arg(long, value_name = "MMSI")]
    #[arg(help_heading = "Ambiguous files")]
    assume_mmsi: Option<u64>,
}

/// The answers that a feed may need too.
#[derive(Debug, Clone, Default, clap::Args)]
pub struct LayoutArgs {
    /// Say which column is which, by name or number, as in lat=Y or time=3
    #[arg(long, value_name = "ROLE=COLUMN", value_parser = column)]
    #[arg(help_heading = "Ambiguous files")]
    column: Vec<(Role, String)>,
    /// Give a column's unit, as in sog=m/s or cog=tenths
    #[arg(long, value_name = "ROLE=UNIT", value_parser = unit)]
    #[arg(help_heading = "Ambiguous files")]
    unit: Vec<(Role, Unit)>,
    /// How to read 01/02/2024: day-first, month-first or year-first
    #[arg(long, value_name = "ORDER", value_parser = choice::<DateOrder>)]
    #[arg(help_heading = "Ambiguous files")]
    date_order: Option<DateOrder>,
    /// The zone of times that state none, as in Europe/Oslo or +02:00 [default: UTC]
    #[arg(long, value_name = "ZONE", value_parser = ais::parse_time_zone, allow_hyphen_values = true)]
    #[arg(help_heading = "Ambiguous files")]
    time_zone: Option<String>,
}

impl LayoutArgs {
    pub fn add_to(&self, answers: &mut Answers) {
        answers.columns.extend(self.column.iter().cloned());
        answers.units.extend(self.unit.iter().copied());
        answers.date_order = self.date_order.or(answers.date_order);
        answers.time_zone = self.time_zone.clone().or(answers.time_zone.take());
    }
}

impl ReadArgs {
    /// `base`, with whatever the flags say in its place.
    pub fn over(&self, mut base: ReadOptions) -> ReadOptions {
        let filters = &mut base.filters;
        filters.area = self.area.or(filters.area);
        filters.from = self.from.or(filters.from);
        filters.to = self.to.or(filters.to);
        if !self.ship_types.is_empty() {
            filters.ship_types.clone_from(&self.ship_types);
        }
        for answers in base.layouts.values_mut().chain([&mut base.answers]) {
            self.layout.add_to(answers);
            answers.encoding = self.encoding.clone().or(answers.encoding.take());
            answers.log_start = self.log_start.or(answers.log_start);
            answers.mmsi = self.assume_mmsi.or(answers.mmsi);
        }
        base
    }

    /// How to read more files for a project, which keeps to its own filters unless the flags change them.
    pub fn over_project(&self, own: ReadOptions, terminal: &Terminal) -> ReadOptions {
        let options = self.over(own);
        let [kept, asked] =
            [&options, &self.options()].map(|it| Filters { from: None, to: None, ..it.filters.clone() });
        if kept != asked {
            terminal.note("Keeping to the area and ship types that the project learned from; --area and --ship-types change them.");
        }
        options
    }

    /// The time from `--from` to `--to`, if either is given. Fails if any other flag is, since those are for files.
    pub fn span_alone(&self) -> crate::error::Result<Option<Span>> {
        if (Self { from: None, to: None, ..self.clone() }).options() != ReadOptions::default() {
            return Err(Error::other("filters other than --from and --to apply to FILES, and none were given"));
        }
        let span = Span::new(self.from.unwrap_or(f64::NEG_INFINITY), self.to.map_or(f64::INFINITY, f64::next_down));
        Ok(self.from.or(self.to).map(|_| span))
    }

    pub fn options(&self) -> ReadOptions {
        self.over(ReadOptions::default())
    }
}

fn choice<T: FromStr + strum::IntoEnumIterator + ToString>(text: &str) -> Result<T, String> {
    text.trim().to_lowercase().parse().map_err(|_| format!("\"{text}\" is not one of {}", ais::names::<T>()))
}

fn column(text: &str) -> Result<(Role, String), String> {
    let (role, name) = text.split_once('=').ok_or("expected ROLE=COLUMN, as in lat=Y")?;
    Ok((choice(role)?, name.to_owned()))
}

fn unit(text: &str) -> Result<(Role, Unit), String> {
    let (role, unit) = text.split_once('=').ok_or("expected ROLE=UNIT, as in sog=m/s")?;
    let role: Role = choice(role)?;
    let units: Vec<String> = role.units().iter().map(Unit::to_string).collect();
    match choice(unit) {
        Ok(unit) if role.units().contains(&unit) => Ok((role, unit)),
        _ if units.is_empty() => Err(format!("{role} has no unit")),
        _ => Err(format!("{role} comes in {}", units.join(", "))),
    }
}
