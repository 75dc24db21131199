//! Cleaned reports as CSV or Parquet, for other tools.

use std::fmt::{Display, Write as _};
use std::io::{self, Write};

use polars::prelude::*;
use rayon::prelude::*;

use super::{Eta, Precision, Report, Traffic, Vessel, Voyage};
use crate::jobs::Progress;
use crate::words;

const COLUMNS: [&str; 26] = [
    "mmsi",
    "timestamp",
    "lon",
    "lat",
    "sog",
    "cog",
    "heading",
    "nav_status",
    "name",
    "call_sign",
    "imo",
    "ship_type",
    "length",
    "width",
    "flag",
    "derived",
    "rate_of_turn",
    "fixed_by",
    "rounded_to_m",
    "draught",
    "destination",
    "eta",
    "to_bow",
    "to_stern",
    "to_port",
    "to_starboard",
];
/// Reports written at once.
const CHUNK: usize = 1 << 18;

/// A stretch of one voyage.
struct Run<'a> {
    /// With the particulars that it gave then.
    vessel: Vessel,
    reports: &'a [Report],
    /// A voyage of one report has nothing to derive speed and course from.
    lone: bool,
}

impl Run<'_> {
    fn motion(&self, report: &Report) -> [Option<f32>; 2] {
        [(report.sog, report.sog_derived()), (report.cog, report.cog_derived())]
            .map(|(it, derived)| (!(derived && self.lone)).then_some(it))
    }

    fn derived(&self, report: &Report) -> Option<&'static str> {
        match (report.sog_derived(), report.cog_derived()) {
            (true, true) => Some("sog cog"),
            (true, false) => Some("sog"),
            (false, true) => Some("cog"),
            (false, false) => None,
        }
        .filter(|_| !self.lone)
    }
}

fn rounded_to_m(report: &Report) -> Option<i64> {
    let precision = report.quality.precision();
    (precision != Precision::Full).then(|| precision.metres() as i64)
}

/// Hands over the traffic in chunks of bounded size.
fn in_chunks(
    traffic: &Traffic,
    progress: &Progress,
    mut write: impl FnMut(&[Run]) -> io::Result<()>,
) -> io::Result<()> {
    progress.stage("Writing", traffic.report_count() as u64);
    let runs = traffic.voyages.iter().flat_map(|voyage: &Voyage| {
        let (vessel, lone) = (traffic.vessel_of(voyage), voyage.reports.len() == 1);
        let vessel = vessel.clone().with_changes(vessel.changes.during(voyage.span()));
        let spans = vessel.changes.0.iter().map(|change| change.span);
        let mut moments: Vec<f64> = spans.flat_map(|span| [span.start, span.end.next_up()]).collect();
        moments.sort_by(f64::total_cmp);
        let changes_by = move |time: f64| moments.partition_point(|&moment| moment <= time);
        let alike = voyage.reports.chunk_by(move |a, b| changes_by(a.time) == changes_by(b.time));
        let runs = alike.flat_map(|reports| reports.chunks(CHUNK / 16));
        runs.map(move |reports| {
            let vessel = Vessel { changes: Default::default(), ..vessel.as_at(reports[0].time) };
            Run { vessel, reports, lone }
        })
    });
    let (mut runs, mut chunk, mut size) = (runs.peekable(), Vec::new(), 0);
    while let Some(run) = runs.next() {
        size += run.reports.len();
        chunk.push(run);
        if size >= CHUNK || runs.peek().is_none() {
            write(&std::mem::take(&mut chunk))?;
            progress.advance(std::mem::take(&mut size) as u64).map_err(io::Error::other)?;
        }
    }
    Ok(())
}

/// Nothing, for an unknown value.
struct Known<T>(Option<T>);

impl<T: Display> Display for Known<T> {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.0.as_ref().map_or(Ok(()), |value| value.fmt(out))
    }
}

/// Text as a CSV field that no spreadsheet runs as a formula.
fn field(text: Option<&str>) -> Known<String> {
    let quoted = |text: &str| {
        if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() }
    };
    Known(text.map(|text| quoted(&words::inert(text))))
}

/// `mmsi,timestamp,lon,lat,sog,cog` and then what else is known.
pub fn write_csv(traffic: &Traffic, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    writeln!(out, "{}", COLUMNS.join(","))?;
    let lines = |run: &Run| {
        let Vessel { mmsi, name, call_sign, imo, ship_type, length, width, .. } = &run.vessel;
        let [name, call_sign, flag] = [name.as_deref(), call_sign.as_deref(), run.vessel.flag()].map(field);
        let (imo, ship_type, length, width) = (Known(*imo), Known(*ship_type), Known(*length), Known(*width));
        let particulars = format!("{name},{call_sign},{imo},{ship_type},{length},{width},{flag}");
        let Vessel { draught, destination, eta, antenna, .. } = &run.vessel;
        let (draught, destination, eta) =
            (Known(*draught), field(destination.as_deref()), Known(eta.map(Eta::written)));
        let [bow, stern, port, starboard] =
            [0, 1, 2, 3].map(|side| Known(antenna.map(|antenna| antenna.parts()[side])));
        let voyage = format!("{draught},{destination},{eta},{bow},{stern},{port},{starboard}");
        let mut text = String::new();
        for report in run.reports {
            let ([sog, cog], derived) = (run.motion(report).map(Known), Known(run.derived(report)));
            let (time, lon, lat) = (words::iso_time(report.time), report.at.lon, report.at.lat);
            let (heading, status) = (Known(report.heading), Known(report.status));
            write!(text, "{mmsi},{time},{lon},{lat},{sog},{cog},{heading},{status},{particulars},{derived},")?;
            let (turn, fixed_by) =
                (Known(report.rate_of_turn.degrees_a_minute()), Known(report.quality.fixed_by().name()));
            writeln!(text, "{turn},{fixed_by},{},{voyage}", Known(rounded_to_m(report)))?;
        }
        Ok::<_, std::fmt::Error>(text)
    };
    in_chunks(traffic, progress, |runs| {
        let texts: Vec<String> = runs.par_iter().map(lines).collect::<Result<_, _>>().map_err(io::Error::other)?;
        texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))
    })
}

/// The columns of [`write_csv`].
pub fn write_parquet(traffic: &Traffic, out: &mut dyn Write, progress: &Progress) -> io::Result<()> {
    let schema = frame(&[]).map_err(io::Error::other)?.schema().clone();
    let mut writer = ParquetWriter::new(out).batched(&schema).map_err(io::Error::other)?;
    in_chunks(traffic, progress, |runs| frame(runs).and_then(|it| writer.write_batch(&it)).map_err(io::Error::other))?;
    writer.finish().map(drop).map_err(io::Error::other)
}

fn frame<'a>(runs: &'a [Run<'a>]) -> PolarsResult<DataFrame> {
    let rows = || runs.iter().flat_map(|run| run.reports.iter().map(move |report| (run, report)));
    let whole = |value: fn(&Vessel, &Report) -> Option<i64>| {
        rows().map(|(run, report)| value(&run.vessel, report)).collect::<Int64Chunked>()
    };
    // Through the decimals that were sent, so that 10.1 knots does not become 10.100000381.
    let real = |value: fn(&Run, &Report) -> Option<f32>| {
        let widened = |value: f32| (f64::from(value) * 1e4).round() / 1e4;
        rows().map(|(run, report)| value(run, report).map(widened)).collect::<Float64Chunked>().into_series()
    };
    let text = |value: fn(&'a Vessel) -> Option<&'a str>| {
        let values = runs.iter().flat_map(|run| std::iter::repeat_n(value(&run.vessel), run.reports.len()));
        values.collect::<StringChunked>().into_series()
    };
    let micros = whole(|_, report| Some((report.time * 1e6).round() as i64));
    let side = |side: usize| {
        let metres = rows().map(|(run, _)| run.vessel.antenna.map(|antenna| i64::from(antenna.parts()[side])));
        metres.collect::<Int64Chunked>().into_series()
    };
    let etas: Vec<Option<String>> = runs.iter().map(|run| run.vessel.eta.map(Eta::written)).collect();
    let etas = runs.iter().zip(&etas).flat_map(|(run, eta)| std::iter::repeat_n(eta.as_deref(), run.reports.len()));
    let columns = [
        whole(|vessel, _| Some(vessel.mmsi as i64)).into_series(),
        micros.into_datetime(TimeUnit::Microseconds, Some(TimeZone::UTC)).into_series(),
        rows().map(|(_, report)| report.at.lon).collect(),
        rows().map(|(_, report)| report.at.lat).collect(),
        real(|run, report| run.motion(report)[0]),
        real(|run, report| run.motion(report)[1]),
        whole(|_, report| report.heading.map(i64::from)).into_series(),
        whole(|_, report| report.status.map(i64::from)).into_series(),
        text(|vessel| vessel.name.as_deref()),
        text(|vessel| vessel.call_sign.as_deref()),
        whole(|vessel, _| vessel.imo.map(i64::from)).into_series(),
        whole(|vessel, _| vessel.ship_type.map(i64::from)).into_series(),
        real(|run, _| run.vessel.length),
        real(|run, _| run.vessel.width),
        text(|vessel| vessel.flag()),
        rows().map(|(run, report)| run.derived(report)).collect::<StringChunked>().into_series(),
        real(|_, report| report.rate_of_turn.degrees_a_minute()),
        rows().map(|(_, report)| report.quality.fixed_by().name()).collect::<StringChunked>().into_series(),
        whole(|_, report| rounded_to_m(report)).into_series(),
        real(|run, _| run.vessel.draught),
        text(|vessel| vessel.destination.as_deref()),
        etas.collect::<StringChunked>().into_series(),
        side(0),
        side(1),
        side(2),
        side(3),
    ];
    let named = columns.into_iter().zip(COLUMNS).map(|(series, name)| series.with_name(name.into()).into_column());
    DataFrame::new_infer_height(named.collect())
}
