//! Reports parked in a temporary file, which the system removes however the program ends.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Mutex, PoisonError};

use crate::ais::Report;
use crate::error::{Error, Result};
use crate::geo::LonLat;

/// A report as words: time, longitude, latitude, speed, course, and heading with status and what was derived.
type Packed = [u32; 9];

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
    let codes = u32::from(report.heading.unwrap_or(u16::MAX)) << 8 | u32::from(report.status.unwrap_or(u8::MAX));
    let derived = u32::from(report.sog_derived) << 24 | u32::from(report.cog_derived) << 25;
    [a, b, c, d, e, f, report.sog.to_bits(), report.cog.to_bits(), codes | derived]
}

fn unpack([a, b, c, d, e, f, sog, cog, codes]: Packed) -> Report {
    let [time, lon, lat] = bytemuck::cast([a, b, c, d, e, f]);
    Report {
        heading: Some((codes >> 8) as u16).filter(|&heading| heading != u16::MAX),
        status: Some(codes as u8).filter(|&status| status != u8::MAX),
        sog_derived: codes >> 24 & 1 == 1,
        cog_derived: codes >> 25 & 1 == 1,
        ..Report::new(time, LonLat::new(lon, lat), f32::from_bits(sog), f32::from_bits(cog))
    }
}
