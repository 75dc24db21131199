//! The simulation as a file in the Danish Maritime Authority's layout.

use std::fmt::{Display, Write};

use super::Simulation;
use crate::ais::{Report, ShipClass, Vessel};
use crate::words;

const HEADER: &str = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,ROT,SOG,COG,Heading,IMO,\
Callsign,Name,Ship type,Cargo type,Width,Length,Type of position fixing device,Draught,Destination,ETA,\
Data source type,A,B,C,D\n";

impl Simulation {
    /// In order of time.
    pub fn danish_csv(&self) -> Vec<u8> {
        let voyages = self.traffic.voyages.iter();
        let mut rows: Vec<(&Report, usize)> =
            voyages.flat_map(|voyage| voyage.reports.iter().map(|report| (report, voyage.vessel))).collect();
        rows.sort_by_key(|(report, _)| report.time as i64);
        let particulars: Vec<String> = self.traffic.vessels.iter().map(particulars).collect();
        let mut text = String::from(HEADER);
        for (report, vessel) in rows {
            let (mobile, status) = match report.status {
                None => ("Class B", "Unknown value"),
                Some(7) => ("Class A", "Engaged in fishing"),
                Some(_) => ("Class A", "Under way using engine"),
            };
            // Writing to a string cannot fail.
            let _ = writeln!(
                text,
                "{},{mobile},{},{:.6},{:.6},{status},,{:.1},{:.1},{},{}",
                words::time_as(report.time, "%d/%m/%Y %H:%M:%S"),
                self.traffic.vessels[vessel].mmsi,
                report.at.lat,
                report.at.lon,
                report.sog,
                report.cog,
                cell(&report.heading),
                particulars[vessel],
            );
        }
        text.into_bytes()
    }
}

fn particulars(vessel: &Vessel) -> String {
    let ship_type = match vessel.class() {
        ShipClass::Tanker => "Tanker",
        ShipClass::Passenger => "Passenger",
        ShipClass::Fishing => "Fishing",
        ShipClass::Pleasure => "Sailing",
        _ => "Cargo",
    };
    let (call_sign, name, width, length) =
        (cell(&vessel.call_sign), cell(&vessel.name), cell(&vessel.width), cell(&vessel.length));
    format!("Unknown,{call_sign},{name},{ship_type},,{width},{length},GPS,,Unknown,,AIS,,,,")
}

fn cell(value: &Option<impl Display>) -> String {
    value.as_ref().map(ToString::to_string).unwrap_or_default()
}
