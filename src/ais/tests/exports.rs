//! What particular programs and registers export: linked tables, KML, Signal K, VMS, and rounded positions.

use super::archives::zip;
use super::nmea::{CLASS_A, summed};
use super::*;
use crate::geo::KNOT;

const MESSAGES: &str = "id,mmsi,received_at,type,channel\n\
    7,219000001,2024/03/21 12:00:00,1,A\n8,219000001,2024/03/21 12:00:30,5,B\n9,219000001,2024/03/21 12:01:00,3,A\n";
const POSITIONS: &str = "msg_id,lat,lon,speed,course\n7,54.25,-11.5,12.3,271.4\n9,54.25,-11.505,12.5,270\n";
const STATICS: &str = "msg_id,shipname,shiptype,draught\n8,TERNE,38,4.5\n";

pub fn linked_tables() -> Vec<u8> {
    zip(&[("a.csv", MESSAGES.as_bytes()), ("b.csv", POSITIONS.as_bytes()), ("c.csv", STATICS.as_bytes())])
}

#[test]
fn tables_that_share_out_each_message_are_joined_in_any_order() {
    let backwards = zip(&[("a", STATICS.as_bytes()), ("b", POSITIONS.as_bytes()), ("c", MESSAGES.as_bytes())]);
    for read in [import(linked_tables()), import(backwards)] {
        assert_plain(&read);
        let vessel = &read.traffic.vessels[0];
        assert_eq!((vessel.label().as_str(), vessel.type_name(), vessel.draught), ("TERNE", "Trawler", Some(4.5)));
        assert_eq!(read.summary.files[0].fault, None);
    }
    // Alone, or with another log's keys, a table is still asked about.
    assert_refused(MESSAGES, &["--column lon"]);
    let strangers = POSITIONS.replace("\n7,", "\n70,").replace("\n9,", "\n90,");
    assert_refused(zip(&[("a", MESSAGES.as_bytes()), ("b", strangers.as_bytes())]), &["no column was found"]);
}

pub const KML_TRACK: &str = r#"<kml xmlns:gx="x"><Document><name>Trip</name>
    <Placemark><name>Buoy</name><Point><coordinates>1,2</coordinates></Point></Placemark>
    <Placemark><gx:MultiTrack><gx:Track><when>2024-03-21T12:00:00Z</when><when>2024-03-21T13:01:00+01:00</when>
    <gx:coord>-11.5 54.25 0</gx:coord><gx:coord> -11.505 54.25 0</gx:coord><ExtendedData><SchemaData>
    <gx:SimpleArrayData name="sog"><gx:value>12.3</gx:value><gx:value>12.5</gx:value></gx:SimpleArrayData>
    <gx:SimpleArrayData name="cog"><gx:value>271.4</gx:value><gx:value>270</gx:value></gx:SimpleArrayData>
    </SchemaData></ExtendedData></gx:Track></gx:MultiTrack><name>219000001</name></Placemark></Document></kml>"#;

#[test]
fn kml_gives_its_tracks_and_its_timed_points() {
    assert_plain(&import(KML_TRACK));
    assert_plain(&import(zip(&[("doc.kml", KML_TRACK.as_bytes())])));
    let points = PLAIN.lines().skip(1).map(|row| {
        let [mmsi, time, lon, lat, sog, cog] = row.split(',').collect::<Vec<_>>()[..] else { unreachable!() };
        format!(
            r#"<Placemark><name>TERNE</name><TimeStamp><when>{time}</when></TimeStamp><ExtendedData>
            <Data name="MMSI"><value>{mmsi}</value></Data><SchemaData><SimpleData name="sog">{sog}</SimpleData>
            <SimpleData name="cog">{cog}</SimpleData></SchemaData></ExtendedData>
            <Point><coordinates>{lon},{lat},0</coordinates></Point></Placemark>"#
        )
    });
    assert_plain(&import(format!("<kml><Folder><name>AIS</name>{}</Folder></kml>", points.collect::<String>())));
    assert_refused(
        "<kml><Placemark><LineString><coordinates>1,2 3,4</coordinates></LineString></Placemark></kml>",
        &["no track"],
    );
}

/// The reports of [`PLAIN`] and the ship's particulars, as deltas.
pub fn signal_k() -> Vec<String> {
    let delta = |time: &str, values: String| {
        let updates = format!(r#"[{{"$source":"ais.AI","timestamp":"2024-03-21T{time}.000Z","values":[{values}]}}]"#);
        format!(r#"{{"context":"vessels.urn:mrn:imo:mmsi:219000001","updates":{updates}}}"#)
    };
    let value = |path: &str, value: String| format!(r#"{{"path":"{path}","value":{value}}}"#);
    let fix = |lon: f64, knots: f64, course: f64| {
        let values = [
            value("navigation.position", format!(r#"{{"longitude":{lon},"latitude":54.25}}"#)),
            value("navigation.speedOverGround", (knots * KNOT).to_string()),
            value("navigation.courseOverGroundTrue", course.to_radians().to_string()),
            value("navigation.state", r#""motoring""#.into()),
        ];
        values.join(",")
    };
    let particulars = [value("", r#"{"name":"TERNE"}"#.into()), value("design.draft", r#"{"maximum":6}"#.into())];
    vec![
        r#"{"name":"signalk-server","version":"2.0.0","roles":["master","main"]}"#.into(),
        delta("11:59:50", particulars.join(",")),
        delta("12:00:00", fix(-11.5, 12.3, 271.4)),
        delta("12:01:00", fix(-11.505, 12.5, 270.0)),
    ]
}

#[test]
fn signal_k_is_read_from_its_stream_and_from_its_log() {
    for prefix in ["", "1711022400120;I;"] {
        let read = import(signal_k().iter().map(|delta| format!("{prefix}{delta}\n")).collect::<String>());
        assert_plain(&read);
        assert_eq!((read.traffic.vessels[0].label().as_str(), read.traffic.vessels[0].draught), ("TERNE", Some(6.0)));
        assert_eq!(read.traffic.voyages[0].reports[0].status, Some(0));
    }
}

#[test]
fn vendors_own_names_are_understood() {
    let vms = "VE_COU,VE_REF,SI_LATI,SI_LONG,SI_DATE,SI_TIME,SI_SP,SI_HE\n\
        X,219000001,54.25,-11.5,21/03/2024,12:00,12.3,271.4\nX,219000001,54.25,-11.505,21/03/2024,12:01,12.5,270\n";
    assert_plain(&import(vms));
    let more = ["IHSLRorIMOShipNo,OwnerIMO,VesselState,dim_port,dim_star", "9000001,5000001,At anchor,4,6"];
    let lines = PLAIN.lines().zip([more[0], more[1], more[1]]).map(|(plain, more)| format!("{plain},{more}\n"));
    let Traffic { vessels, voyages } = import(lines.collect::<String>()).traffic;
    assert_eq!(
        (vessels[0].imo, vessels[0].width, voyages[0].reports[0].status),
        (Some(9_000_001), Some(10.0), Some(1))
    );
}

#[test]
fn fields_after_the_fill_bits_are_passed_over_but_a_split_payload_is_not() {
    let body = CLASS_A.split('*').next().unwrap();
    for extra in [",0", ",", ",12,x"] {
        assert_eq!(import(format!("1711022400 {}\n", summed(&format!("{body}{extra}")))).summary.kept, 1, "{extra}");
    }
    let split = summed(&body.replace("O2d", "O,2d"));
    assert_warns(&import(format!("1711022400 {CLASS_A}\n1711022401 {split}\n")), "wrong fields");
}

#[test]
fn a_spreadsheets_time_a_hair_before_midnight_stays_on_its_day() {
    let rows = "mmsi,time,lon,lat\n219000001,d45372.99999,1,50\n219000001,d45372.99999999994,1,50\n";
    let read = import(typed::workbook(&[rows]));
    assert_eq!(read.summary.end, Some(NOON + 43_200.0));
    assert!((read.summary.seconds() - 0.864).abs() < 0.002);
}

/// Ships on gentle curves, heard every minute, with their positions rounded to so many steps in a degree.
fn rounded_fleet(steps: f64, knots_as: f64) -> String {
    let mut table = String::from("mmsi,time,lon,lat,sog,cog\n");
    for ship in 0..4_u32 {
        let mut at = LonLat::new(7.3 + 0.4 * f64::from(ship), 54.1);
        for minute in 0..400_u32 {
            let course = 20.0 + 85.0 * f64::from(ship) + 0.1 * f64::from(minute);
            let [lon, lat] = [at.lon, at.lat].map(|degrees| (degrees * steps).round() / steps);
            let time = NOON + 60.0 * f64::from(minute);
            table += &format!("{},{time},{lon:.5},{lat:.5},{},{course:.1}\n", 219_000_001 + ship, 13.5 * knots_as);
            at = at.destination(course, 13.5 * KNOT * 60.0);
        }
    }
    table
}

#[test]
fn rounded_positions_are_all_kept_and_carry_their_precision() {
    let grids = [(1e5, 0.0), (1000.0, 111.0), (600.0, 185.0), (100.0, 1112.0), (60.0, 1853.0), (10.0, 11_120.0)];
    for (steps, metres) in grids {
        let Import { traffic, summary } = import(rounded_fleet(steps, 1.0));
        assert_eq!((summary.kept, summary.vessels, summary.coarse), (1600, 4, if metres > 0.0 { 1600 } else { 0 }));
        let mut reports = traffic.voyages.iter().flat_map(|voyage| &voyage.reports);
        assert!(reports.all(|report| report.quality.precision().metres() == metres && report.sog == 13.5), "{steps}");
    }
    // A wrong unit still shows through the rounding.
    assert_warns(&import(rounded_fleet(100.0, KNOT)), "was read in m/s");
}

#[test]
fn every_column_and_table_that_was_not_used_is_named() {
    let wide =
        PLAIN.replace("cog\n", "cog,Depth,,speed\n").replace("4\n", "4,30,x,1\n").replace("270\n", "270,31,x,2\n");
    let book = import(typed::workbook(&[&wide, "note,author,page\nchecked,me,3\n"])).summary;
    // The sheet begins in its second column.
    assert_eq!(book.files[0].unused_columns, ["Depth", "9", "speed"]);
    assert_eq!(book.files[0].unused_tables.len(), 1);
    assert_eq!(book.unused()[0], "Columns not used in file: Depth, 9, speed");
    assert_eq!(import(PLAIN).summary.unused(), [""; 0]);

    let record = |second: u32, more: &str| {
        format!("{{\"mmsi\":219000001,\"t\":{},\"lon\":1,\"lat\":50{more}}}\n", NOON as u32 + second)
    };
    let records: String = (0..2500).map(|second| record(second, ",\"rssi\":3")).collect();
    let late = import(records + &record(2500, ",\"engine\":{\"rpm\":90}"));
    assert_eq!(late.summary.files[0].unused_columns, ["rssi", "engine.rpm"]);
}
