//! Every resampled step, with its forecast and uncertainty.

use std::fmt::Write as _;
use std::io::{self, Write};

use rayon::prelude::*;

use crate::ais::Traffic;
use crate::error::{Error, Result};
use crate::jobs::Progress;
use crate::model::Point;
use crate::project::Project;
use crate::words;

const HEADER: &str = "mmsi,timestamp,lon,lat,sog,cog,lane,forecast_lon,forecast_lat,forecast_cog,forecast_sog,\
epistemic_lon,epistemic_lat,epistemic_cog,epistemic_sog,aleatoric_lon,aleatoric_lat,aleatoric_cog,aleatoric_sog,\
evidence\n";
/// Voyages whose rows are in memory at once.
const BATCH: usize = 128;

/// Writes the `--points` table, a share of the traffic at a time.
pub struct PointsCsv<W: Write>(W);

impl<W: Write> PointsCsv<W> {
    /// Writes the header.
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(HEADER.as_bytes()).map(|()| Self(out))
    }

    /// Forecasts every voyage, on all cores, and writes a row for each step.
    pub fn add(&mut self, traffic: &Traffic, project: &Project, progress: &Progress) -> Result<()> {
        let detector = project.settings.detector;
        let learned = project.learned_for(detector)?;
        progress.stage("Writing forecasts", traffic.report_count() as u64);
        for voyages in traffic.voyages.chunks(BATCH) {
            let texts = voyages.par_iter().map(|voyage| {
                let points = project.points(traffic, voyage, detector, learned.cadence(detector, &voyage.reports));
                let text = rows(traffic.vessel_of(voyage).mmsi, &points);
                progress.advance(voyage.reports.len() as u64).map(|()| text)
            });
            for text in texts.collect::<Result<Vec<_>>>()? {
                self.0.write_all(text.as_bytes()).map_err(Error::other)?;
            }
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.0.flush().map(|()| self.0)
    }
}

fn rows(mmsi: u64, points: &[Point]) -> String {
    let mut text = String::new();
    // Writing to a string cannot fail.
    let _ = points.iter().try_for_each(|Point { step, lane, forecast }| {
        let (time, lane) = (words::iso_time(step.time), lane.map(|lane| lane.to_string()).unwrap_or_default());
        write!(text, "{mmsi},{time},{:.7},{:.7},{:.3},{:.3},{lane}", step.at.lon, step.at.lat, step.sog, step.cog)?;
        let Some(forecast) = forecast else { return writeln!(text, "{}", ",".repeat(13)) };
        write!(text, ",{:.7},{:.7},{:.3},{:.3}", forecast.at.lon, forecast.at.lat, forecast.cog, forecast.sog)?;
        forecast.epistemic.iter().chain(&forecast.aleatoric).try_for_each(|deviation| write!(text, ",{deviation}"))?;
        forecast.evidence.map_or(Ok(()), |vessels| write!(text, ",{vessels:.3}"))?;
        writeln!(text, "{}", if forecast.evidence.is_some() { "" } else { "," })
    });
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ais::Step;
    use crate::geo::LonLat;
    use crate::model::Forecast;

    #[test]
    fn each_value_stands_under_its_name() {
        let step = Step { time: 60.0, at: LonLat::new(1.0, 2.0), sog: 3.0, cog: 4.0, gap: 10.0 };
        let (epistemic, aleatoric) = ([10.0, 11.0, 12.0, 13.0], [14.0, 15.0, 16.0, 17.0]);
        let forecast = Forecast {
            time: 60.0,
            at: LonLat::new(6.0, 7.0),
            cog: 8.0,
            sog: 9.0,
            epistemic,
            aleatoric,
            evidence: Some(18.0),
        };
        let text = rows(
            7,
            &[Point { step, lane: Some(5), forecast: Some(forecast) }, Point { step, lane: None, forecast: None }],
        );
        let table: Vec<Vec<&str>> = HEADER.lines().chain(text.lines()).map(|line| line.split(',').collect()).collect();
        assert!(table.iter().all(|row| row.len() == 20) && table[2][6..].concat().is_empty());
        let value =
            |name| table[1][table[0].iter().position(|column| *column == name).unwrap()].parse::<f64>().unwrap();
        let names =
            ["lon", "sog", "cog", "lane", "forecast_lat", "forecast_cog", "epistemic_cog", "aleatoric_sog", "evidence"];
        assert_eq!(names.map(value), [1.0, 3.0, 4.0, 5.0, 7.0, 8.0, 12.0, 17.0, 18.0]);
    }
}
