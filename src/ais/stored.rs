//! Traffic as the project file keeps it: one Parquet table of reports, which other tools can open too.

use std::io::Cursor;

use polars::prelude::*;
use serde::{Deserialize, Serialize};

use super::formats::guarded;
use super::{
    Antenna, Eta, Particular, Quality, RateOfTurn, Report, Span, Statement, Statements, Traffic, Vessel, Voyage,
};
use crate::error::{Error, Result};
use crate::geo::LonLat;

/// The key of the table's metadata under which the index is kept, as JSON.
const INDEX: &str = "wakeline";
const CHUNK: usize = 1 << 19;

#[derive(Serialize, Deserialize)]
struct Index {
    vessels: Vec<SavedVessel>,
    /// Each voyage's vessel and count of reports, in the order of the rows.
    voyages: Vec<(usize, usize)>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedVessel {
    mmsi: u64,
    /// Format version 1 has none, and lists the ships that share an MMSI one after another.
    ship: Option<u16>,
    name: Option<String>,
    call_sign: Option<String>,
    imo: Option<u32>,
    ship_type: Option<u8>,
    length: Option<f32>,
    width: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    draught: Option<f32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    destination: Option<String>,
    /// Month, day, hour and minute.
    #[serde(skip_serializing_if = "Option::is_none")]
    eta: Option<[u8; 4]>,
    /// Metres to the bow, the stern, port and starboard.
    #[serde(skip_serializing_if = "Option::is_none")]
    antenna: Option<[u16; 4]>,
    /// Each with the first and the last time that it was given.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    changes: Vec<(SavedParticular, [f64; 2])>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedParticular {
    Name(String),
    CallSign(String),
    Imo(u32),
    Length(f32),
    Width(f32),
    Draught(f32),
    Destination(String),
    Eta([u8; 4]),
    Antenna([u16; 4]),
}

fn save(Statement { particular, span }: Statement) -> (SavedParticular, [f64; 2]) {
    let saved = match particular {
        Particular::Name(name) => SavedParticular::Name(name),
        Particular::CallSign(call_sign) => SavedParticular::CallSign(call_sign),
        Particular::Imo(imo) => SavedParticular::Imo(imo),
        Particular::Length(metres) => SavedParticular::Length(metres),
        Particular::Width(metres) => SavedParticular::Width(metres),
        Particular::Draught(metres) => SavedParticular::Draught(metres),
        Particular::Destination(place) => SavedParticular::Destination(place),
        Particular::Eta(eta) => SavedParticular::Eta(eta.parts()),
        Particular::Antenna(antenna) => SavedParticular::Antenna(antenna.parts()),
    };
    (saved, [span.start, span.end])
}

fn statement((saved, [start, end]): (SavedParticular, [f64; 2])) -> Option<Statement> {
    let particular = match saved {
        SavedParticular::Name(name) => Particular::Name(name),
        SavedParticular::CallSign(call_sign) => Particular::CallSign(call_sign),
        SavedParticular::Imo(imo) => Particular::Imo(imo),
        SavedParticular::Length(metres) => Particular::Length(metres),
        SavedParticular::Width(metres) => Particular::Width(metres),
        SavedParticular::Draught(metres) => Particular::Draught(metres),
        SavedParticular::Destination(place) => Particular::Destination(place),
        SavedParticular::Eta(parts) => Particular::Eta(Eta::new(parts)?),
        SavedParticular::Antenna(parts) => Particular::Antenna(Antenna::new(parts)?),
    };
    Some(Statement { particular, span: Span::new(start, end) })
}

impl SavedVessel {
    fn of(vessel: &Vessel) -> Self {
        Self {
            mmsi: vessel.mmsi,
            ship: Some(vessel.ship),
            name: vessel.name.clone(),
            call_sign: vessel.call_sign.clone(),
            imo: vessel.imo,
            ship_type: vessel.ship_type,
            length: vessel.length,
            width: vessel.width,
            draught: vessel.draught,
            destination: vessel.destination.clone(),
            eta: vessel.eta.map(Eta::parts),
            antenna: vessel.antenna.map(Antenna::parts),
            changes: vessel.changes.0.iter().cloned().map(save).collect(),
        }
    }

    fn restore(self, previous: Option<&Vessel>) -> Vessel {
        let next =
            previous.filter(|previous| previous.mmsi == self.mmsi).map(|previous| previous.ship.saturating_add(1));
        Vessel {
            mmsi: self.mmsi,
            ship: self.ship.or(next).unwrap_or(0),
            name: self.name,
            call_sign: self.call_sign,
            imo: self.imo,
            ship_type: self.ship_type,
            length: self.length,
            width: self.width,
            draught: self.draught,
            destination: self.destination,
            eta: self.eta.and_then(Eta::new),
            antenna: self.antenna.and_then(Antenna::new),
            changes: Statements(self.changes.into_iter().filter_map(statement).collect()),
        }
    }
}

impl Traffic {
    /// Parquet from which [`Self::from_parquet`] gives back exactly this traffic.
    pub fn to_parquet(&self) -> Result<Vec<u8>> {
        let voyages = self.voyages.iter().map(|voyage| (voyage.vessel, voyage.reports.len())).collect();
        let vessels = self.vessels.iter().map(SavedVessel::of).collect();
        let index = serde_json::to_string(&Index { vessels, voyages }).map_err(Error::other)?;
        let mut rows =
            self.voyages.iter().flat_map(|it| it.reports.iter().map(|report| (self.vessel_of(it).mmsi, report)));
        let mut bytes = Vec::new();
        let write = || {
            let metadata = KeyValueMetadata::from_static(vec![(INDEX.into(), index)]);
            let writer = ParquetWriter::new(&mut bytes).with_key_value_metadata(Some(metadata));
            let mut writer = writer.with_statistics(StatisticsOptions::empty()).batched(frame(&[])?.schema())?;
            loop {
                match &rows.by_ref().take(CHUNK).collect::<Vec<_>>()[..] {
                    [] => return writer.finish(),
                    chunk => writer.write_batch(&frame(chunk)?)?,
                }
            }
        };
        guarded(write).map_err(|cause| Error::other(format!("the traffic could not be stored: {cause}")))?;
        Ok(bytes)
    }

    pub fn from_parquet(bytes: &[u8]) -> Result<Self> {
        guarded(|| restore(bytes)).map_err(|cause| Error::other(format!("the stored traffic is damaged: {cause}")))
    }
}

fn frame(rows: &[(u64, &Report)]) -> PolarsResult<DataFrame> {
    fn column<T: PolarsNumericType>(name: &str, values: impl Iterator<Item = T::Native>) -> Column {
        ChunkedArray::<T>::from_vec(name.into(), values.collect()).into_column()
    }
    let reports = || rows.iter().map(|&(_, report)| report);
    DataFrame::new_infer_height(vec![
        column::<UInt64Type>("mmsi", rows.iter().map(|&(mmsi, _)| mmsi)),
        column::<Float64Type>("unix_time", reports().map(|it| it.time)),
        column::<Float64Type>("lon", reports().map(|it| it.at.lon)),
        column::<Float64Type>("lat", reports().map(|it| it.at.lat)),
        column::<Float32Type>("sog", reports().map(|it| it.sog)),
        column::<Float32Type>("cog", reports().map(|it| it.cog)),
        // AIS's own marks for an unknown heading and status.
        column::<UInt32Type>("heading", reports().map(|it| it.heading.map_or(511, u32::from))),
        column::<UInt32Type>("nav_status", reports().map(|it| it.status.map_or(15, u32::from))),
        // The bits of `Quality`. The column has its name from the two that came first.
        column::<UInt32Type>("motion_derived", reports().map(|report| report.quality.0.into())),
        column::<Int32Type>("rot_indicator", reports().map(|report| report.rate_of_turn.0.into())),
    ])
}

fn restore(bytes: &[u8]) -> Result<Traffic, Box<dyn std::error::Error>> {
    let metadata = ParquetReader::new(Cursor::new(bytes)).get_metadata()?.clone();
    let index = metadata.key_value_metadata.iter().flatten().find(|pair| pair.key == INDEX);
    let index: Index = serde_json::from_str(index.and_then(|pair| pair.value.as_deref()).ok_or("it has no index")?)?;
    let (mut read, mut decoded) = (0, Vec::new().into_iter());
    let mut voyages = Vec::new();
    for (vessel, length) in index.voyages {
        let mut reports = Vec::with_capacity(length.min(CHUNK));
        while reports.len() < length {
            if decoded.len() == 0 {
                let reader = ParquetReader::new(Cursor::new(bytes)).read_parallel(ParallelStrategy::None);
                let mut reader = reader.with_slice(Some((read, CHUNK)));
                reader.set_metadata(metadata.clone());
                decoded =
                    Some(decode(&reader.finish()?)?).filter(|it| !it.is_empty()).ok_or("rows are missing")?.into_iter();
                read += CHUNK;
            }
            reports.extend(decoded.by_ref().take(length - reports.len()));
        }
        // Every later stage relies on these.
        let is_sound = |it: &Report| {
            it.at.lon.abs() <= 180.0 && it.at.lat.abs() <= 90.0 && it.time.abs() < 1e10 && (it.sog + it.cog).is_finite()
        };
        let rises = reports.is_sorted_by(|a, b| a.time < b.time);
        if vessel >= index.vessels.len() || reports.is_empty() || !rises || !reports.iter().all(is_sound) {
            return Err("a voyage is not as it was written".into());
        }
        voyages.push(Voyage { vessel, reports });
    }
    let mut vessels = Vec::with_capacity(index.vessels.len());
    for saved in index.vessels {
        vessels.push(saved.restore(vessels.last()));
    }
    Ok(Traffic { vessels, voyages })
}

fn decode(frame: &DataFrame) -> PolarsResult<Vec<Report>> {
    fn column<T: PolarsNumericType>(frame: &DataFrame, name: &str) -> PolarsResult<Vec<T::Native>> {
        let values = frame.column(name)?.as_materialized_series().unpack::<T>()?;
        Ok(values.data_views().collect::<Vec<_>>().concat())
    }
    let (time, lon) = (column::<Float64Type>(frame, "unix_time")?, column::<Float64Type>(frame, "lon")?);
    let (lat, sog) = (column::<Float64Type>(frame, "lat")?, column::<Float32Type>(frame, "sog")?);
    let (cog, heading) = (column::<Float32Type>(frame, "cog")?, column::<UInt32Type>(frame, "heading")?);
    let (status, quality) =
        (column::<UInt32Type>(frame, "nav_status")?, column::<UInt32Type>(frame, "motion_derived")?);
    // Format versions up to 3 have no rate of turn.
    let turns =
        frame.column("rot_indicator").is_ok().then(|| column::<Int32Type>(frame, "rot_indicator")).transpose()?;
    let report = |row: usize| Report {
        heading: (heading[row] < 360).then_some(heading[row] as u16),
        status: (status[row] < 15).then_some(status[row] as u8),
        rate_of_turn: turns.as_ref().map_or(RateOfTurn::UNKNOWN, |turns| RateOfTurn(turns[row] as i8)),
        quality: Quality(quality[row] as u8),
        ..Report::new(time[row], LonLat::new(lon[row], lat[row]), sog[row], cog[row])
    };
    Ok((0..frame.height()).map(report).collect())
}
