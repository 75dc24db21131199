//! A feed takes each line format that a file does, and gives the same traffic however its bytes are cut.

use super::nmea::{CLASS_A, STATIC, summed};
use super::*;
use crate::geo::KNOT;

const ARRIVAL: f64 = NOON + 5e6;

/// All that a new decoder makes of some bytes, in pieces of a size.
pub fn fed(bytes: &[u8], piece: usize) -> Decoded {
    let mut decoder = FeedDecoder::new(&ReadOptions::default());
    let mut pieces: Vec<Decoded> = bytes.chunks(piece).map(|piece| decoder.decode(piece, Some(ARRIVAL))).collect();
    pieces.push(decoder.finish(ARRIVAL));
    joined(pieces)
}

fn joined(pieces: Vec<Decoded>) -> Decoded {
    let mut all = Decoded::default();
    for piece in pieces {
        all.messages.extend(piece.messages);
        all.notices.extend(piece.notices);
        all.unreadable += piece.unreadable;
    }
    all
}

fn traffic_of(decoded: Decoded) -> Traffic {
    import_messages(decoded.messages.into_iter().map(|(_, message)| message), &Progress::default()).unwrap().traffic
}

fn times(decoded: &Decoded) -> Vec<f64> {
    let positions = decoded.messages.iter().filter(|(_, message)| matches!(message, FeedMessage::Position(..)));
    positions.map(|(_, message)| message.time()).collect()
}

/// Each row of a small fleet, as `line` writes its MMSI, time, longitude and latitude.
fn lines_of(line: impl Fn([&str; 4]) -> String) -> String {
    let row = |row: &str| line(row.split(',').take(4).collect::<Vec<_>>().try_into().unwrap()) + "\n";
    fleet(3, 30).lines().skip(1).map(row).collect()
}

#[test]
fn every_line_format_gives_what_its_file_gives() {
    let nested = lines_of(|[mmsi, time, lon, lat]| {
        let report = format!(r#"{{"UserID":{mmsi},"Latitude":{lat},"Longitude":{lon},"Sog":11.5,"Cog":90}}"#);
        format!(r#"{{"Message":{{"PositionReport":{report}}},"MetaData":{{"ShipName":"S{mmsi}","time_utc":{time}}}}}"#)
    });
    let events = lines_of(|[mmsi, time, lon, lat]| {
        format!(
            "event: ais\ndata: {{\"mmsi\":{mmsi},\"msgtime\":{time},\"lon\":{lon},\"lat\":{lat},\"shipType\":30}}\n"
        )
    });
    let wrapped = [STATIC[0], STATIC[1], CLASS_A]
        .map(|line| format!("{{\"rxtime\":\"20240321120000\",\"nmea\":[\"{line}\"]}}\n"));
    let named_first = format!("{{\"mmsi\":219000001,\"t\":{NOON},\"name\":\"TERNE\"}}\n")
        + &lines_of(|[mmsi, time, lon, lat]| format!(r#"{{"mmsi":{mmsi},"t":{time},"lon":{lon},"lat":{lat}}}"#));
    let semicolons = format!("\u{feff}{}", PLAIN.replace(',', ";").replace('.', ",").replace('\n', "\r\n"));
    let texts =
        [nested, events, wrapped.concat(), named_first, exports::signal_k().join("\n"), fleet(3, 30), semicolons];
    for text in texts {
        for piece in [1, 50, 1 << 16] {
            let decoded = fed(text.as_bytes(), piece);
            assert_eq!((decoded.unreadable, &decoded.notices[..]), (0, &[][..]), "{text}");
            assert_eq!(traffic_of(decoded), import(&text).traffic, "in pieces of {piece}: {text}");
        }
    }
}

#[test]
fn a_table_may_repeat_its_header_or_change_it() {
    let other = "lat;lon;time;mmsi\n54.25;-11.51;2024-03-21T12:02:00Z;219000001\n";
    let decoded = fed(format!("{PLAIN}mmsi,timestamp,lon,lat,sog,cog\n{other}").as_bytes(), 30);
    assert_eq!((times(&decoded), decoded.unreadable), (vec![NOON, NOON + 60.0, NOON + 120.0], 0));
}

#[test]
fn records_with_no_time_have_that_of_their_arrival_and_a_greeting_is_no_fault() {
    let greeting = "{\"class\":\"VERSION\",\"release\":\"3.25\"}\n";
    let record = "{\"class\":\"AIS\",\"type\":1,\"mmsi\":219000001,\"lon\":1.5,\"lat\":54.2,\"second\":7}\n";
    for line in [record.to_owned(), format!("{{\"nmea\":\"{CLASS_A}\"}}\n"), format!("{CLASS_A}\n")] {
        let decoded =
            FeedDecoder::new(&ReadOptions::default()).decode((greeting.to_owned() + &line).as_bytes(), Some(ARRIVAL));
        assert_eq!((times(&decoded), decoded.unreadable), (vec![ARRIVAL], 0), "{line}");
    }
}

#[test]
fn a_wrong_unit_is_corrected_and_a_layout_that_cannot_be_read_is_explained_once() {
    let decoded = fed(fleet(3, 60).replace(",11.5,", &format!(",{},", 11.5 * KNOT)).as_bytes(), 60);
    assert!(matches!(&decoded.notices[..], [notice] if notice.contains("read in m/s")), "{:?}", decoded.notices);
    assert!(
        traffic_of(decoded).voyages.iter().all(|voyage| voyage.reports[10..].iter().all(|report| report.sog == 11.5))
    );

    let decoded = fed(fleet(3, 1000).replace("lon,lat", "p,q").as_bytes(), 4000);
    assert_eq!((decoded.messages.len(), decoded.unreadable), (0, 3000));
    assert!(matches!(&decoded.notices[..], [notice] if notice.contains("--column lon=")), "{:?}", decoded.notices);
}

#[test]
fn a_datagram_needs_no_line_end_and_one_that_is_cut_waits_for_the_rest() {
    let heard = |datagrams: &[&str]| {
        let mut decoder = FeedDecoder::new(&ReadOptions::default());
        let decoded =
            joined(datagrams.iter().map(|bytes| decoder.decode_datagram(bytes.as_bytes(), ARRIVAL)).collect());
        assert_eq!(decoded.unreadable, 0, "{datagrams:?}");
        times(&decoded)
    };
    let record = r#"{"mmsi":219000001,"at":{"lon":1.5,"lat":54.2},"time":1711022400}"#;
    assert_eq!(heard(&[&summed("$GPGGA,120000"), CLASS_A]), [ARRIVAL]);
    assert_eq!(heard(&[&format!("{CLASS_A},r003669946,1711022400")]), [NOON]);
    assert_eq!(heard(&[&format!("{CLASS_A},r003669946,17110"), "22400\r\n"]), [NOON]);
    assert_eq!(heard(&[&format!("UdPbC\0\\s:AI0001,c:1711022400\\{CLASS_A}\r\n")]), [NOON]);
    assert_eq!(heard(&[record]), [NOON]);
    assert_eq!(heard(&[&record[..45], &record[45..]]), [NOON]);
    assert_eq!(heard(&PLAIN.lines().collect::<Vec<_>>()), [NOON, NOON + 60.0]);
}
