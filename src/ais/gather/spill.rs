//! Reports parked in a temporary file, which the system removes however the program ends.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::ais::{Quality, RateOfTurn, Report};
use crate::error::{Error, Result};
use crate::geo::LonLat;

/// A report as words: time, longitude, latitude, speed, course, and its codes: 9 bits of heading, 4 of status, a byte
/// of rate of turn and a byte of quality.
type Packed = [u32; 9];
/// AIS's own marks for an unknown heading and status.
const NO_HEADING: u16 = 511;
const NO_STATUS: u8 = 15;

/// Where one run of reports lies.
#[derive(Debug, Clone, Copy)]
pub struct Extent {
    offset: u64,
    pub reports: usize,
}

impl Extent {
    /// Some of its reports.
    pub fn part(self, reports: std::ops::Range<usize>) -> Self {
        Self { offset: self.offset + (reports.start * size_of::<Packed>()) as u64, reports: reports.len() }
    }
}

pub struct Spill(Mutex<File>);

fn failed(cause: io::Error) -> Error {
    Error::file(std::env::temp_dir(), format!("cannot keep reports here ({cause}); set TMPDIR to a folder with room"))
}

impl Spill {
    pub fn new() -> Result<Self> {
        tempfile::tempfile().map(|file| Self(Mutex::new(file))).map_err(failed)
    }

    pub fn write(&mut self, reports: &[Report]) -> Result<Extent> {
        let file = self.0.get_mut().unwrap_or_else(PoisonError::into_inner);
        let offset = file.seek(SeekFrom::End(0)).map_err(failed)?;
        let packed: Vec<Packed> = reports.iter().map(pack).collect();
        file.write_all(bytemuck::cast_slice(&packed)).map_err(failed)?;
        Ok(Extent { offset, reports: reports.len() })
    }

    pub fn read(&self, extent: Extent, into: &mut Vec<Report>) -> Result<()> {
        let mut packed = vec![Packed::default(); extent.reports];
        let mut file = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(extent.offset)).map_err(failed)?;
        file.read_exact(bytemuck::cast_slice_mut(&mut packed)).map_err(failed)?;
        drop(file);
        into.extend(packed.into_iter().map(unpack));
        Ok(())
    }
}

fn pack(report: &Report) -> Packed {
    let [a, b, c, d, e, f] = bytemuck::cast([report.time, report.at.lon, report.at.lat]);
    let (heading, status) = (report.heading.unwrap_or(NO_HEADING), report.status.unwrap_or(NO_STATUS));
    let [low, high] = (heading << 4 | u16::from(status)).to_le_bytes();
    let codes = u32::from_le_bytes([low, high, report.rate_of_turn.0.cast_unsigned(), report.quality.0]);
    [a, b, c, d, e, f, report.sog.to_bits(), report.cog.to_bits(), codes]
}

fn unpack([a, b, c, d, e, f, sog, cog, codes]: Packed) -> Report {
    let [time, lon, lat] = bytemuck::cast([a, b, c, d, e, f]);
    let [low, high, rate_of_turn, quality] = codes.to_le_bytes();
    Report {
        heading: Some(u16::from_le_bytes([low, high]) >> 4).filter(|&heading| heading != NO_HEADING),
        status: Some(low & 15).filter(|&status| status != NO_STATUS),
        rate_of_turn: RateOfTurn(rate_of_turn.cast_signed()),
        quality: Quality(quality),
        ..Report::new(time, LonLat::new(lon, lat), f32::from_bits(sog), f32::from_bits(cog))
    }
}
