//! Raw sentences. The payloads were encoded by pyais 3.3 from the values that the tests expect.

use super::*;

pub const CLASS_A: &str = "!AIVDM,1,1,,A,13@ndhGP1sO;Fo0O2dL:V`LuP000,0*3E";
const UNKNOWNS: &str = "!AIVDM,1,1,,A,33@ndhgP?w<mcq1PuCT>4?wUP000,0";
const CLASS_B: &str = "!AIVDM,1,1,,A,B3m62@h0<h60QH8aq>06@6500000,0*0E";
const EXTENDED: &str = "!AIVDM,1,1,,A,C3m62A00?06Bm@8d;e0<SwP0HNJdB000000000000000BPP210P0,0*29";
const LONG_RANGE: &str = "!AIVDM,1,1,,A,K9NRG1@:ne=jr75t,0*1C";
pub const STATIC: [&str; 2] = [
    "!AIVDM,2,1,0,A,53@ndh@29E44uP4;801@E8pD0000000000000016:0D78000000000000000,0*53",
    "!AIVDM,2,2,0,A,00000000000,2*24",
];
const STATIC_B: [&str; 2] =
    ["!AIVDM,1,1,,A,H3m62@h4hdD00000000000000000,0*50", "!AIVDM,1,1,,A,H3m62@lT0000000<;ijkl00p3220,0*0C"];
/// 2024-03-01 12:00:20
const BASE_STATION: &str = "!AIVDM,1,1,,A,4025bdAvPhd0D0eid0P2j0000000,0*6C";

/// With its checksum, which leaves out the first character.
pub fn summed(text: &str) -> String {
    format!("{text}*{:02X}", text.bytes().skip(1).fold(0, |sum, byte| sum ^ byte))
}

fn tags(tags: &str) -> String {
    summed(&format!("\\{tags}")) + "\\"
}

pub fn log() -> String {
    let lines =
        [CLASS_A, &summed(UNKNOWNS), STATIC[0], CLASS_B, STATIC[1], EXTENDED, LONG_RANGE, STATIC_B[0], STATIC_B[1]];
    lines.map(|line| format!("{}{line}\r\n", tags("s:shore,c:1711022400"))).concat()
}

#[test]
fn every_type_of_message_is_decoded() {
    let import = import(log());
    assert_eq!(dropped(&import), [(Dropped::NotAPosition, 4)]);
    let report = |lon, lat, sog, cog, heading, status| Report {
        heading,
        status,
        ..Report::new(NOON, LonLat::new(lon, lat), sog, cog)
    };
    let expected = [
        report(-11.5, 54.25, 12.3, 271.4, Some(270), Some(7)),
        Report { quality: Quality::default().with_derived(true, true), ..report(179.5, -54.25, 0.0, 0.0, None, None) },
        report(5.25, 60.5, 5.1, 10.0, Some(12), None),
        report(5.5, 60.75, 6.0, 20.0, None, None),
        Report {
            quality: Quality::new(FixedBy::Receiver, Precision::TenthOfMinute),
            ..report(-140.5, -30.1, 14.0, 95.0, None, Some(0))
        },
    ];
    assert_eq!(import.traffic.voyages.iter().map(|voyage| voyage.reports[0]).collect::<Vec<_>>(), expected);
    let particulars = import.traffic.vessels.iter().map(|it| {
        (it.mmsi, it.name.as_deref(), it.call_sign.as_deref(), it.imo, it.ship_type, it.length.zip(it.width))
    });
    let expected = [
        (219_000_001, Some("TERNE"), Some("OXAB2"), Some(9_000_001), Some(70), Some((100.0, 15.0))),
        (219_000_002, None, None, None, None, None),
        (257_000_003, Some("ALKE"), Some("LK1234"), None, Some(36), Some((10.0, 4.0))),
        (257_000_004, Some("LOMVI"), None, None, Some(37), Some((12.0, 3.0))),
        (636_000_005, None, None, None, None, None),
    ];
    assert_eq!(particulars.collect::<Vec<_>>(), expected);
}

#[test]
fn every_way_of_carrying_the_time_is_read() {
    let (first, second) = (summed("!AIVDM,2,1,7,B,13@ndhGP1sO;Fo,0"), summed("!AIVDM,2,2,7,B,0O2dL:V`LuP000,0"));
    let logs = [
        format!("{}{CLASS_A}'", tags("c:1711022400000,T:2024-03-21 13.00.00")),
        format!("{}\n{}{CLASS_A}", tags("c:1711022400"), tags("s:shore")),
        format!("{}{first}\n{}{second}", tags("g:1-2-9999,s:shore,c:1711022400"), tags("g:2-2-9999")),
        format!("{}{first}{}{second}", tags("1G2:0125,c:1711022400"), tags("2G2:0125")),
        format!("{}\n{CLASS_A}", summed("$PGHP,1,2024,3,21,12,0,0,0,219,,2190001,1,3E")),
        format!("{}\\{CLASS_A}", tags("g:1-1-7,c:1711022400,i:<T>A:1711029999</T>")),
        format!("{}{}\n{}{CLASS_A}", tags("g:1-2-7,c:1711022400"), summed("$ARVSI,a,1"), tags("g:2-2-7")),
        format!("{}{CLASS_A}\n{}{}", tags("g:1-2-7"), tags("g:2-2-7,c:1711022400"), summed("$ARVSI,a,1")),
        format!("{CLASS_A} ( MSG: 1, REPEAT: 0, MMSI: 219000001, ppm: 0.4, timestamp: 20240321120000)"),
        format!("1711022400.000 {CLASS_A}"),
        format!("[2024-03-21 13:00:00+01:00] {CLASS_A}"),
        format!("received,sentence\n21/03/2024 12:00:00,\"{CLASS_A}\""),
        format!("{CLASS_A},d-080,S2118,t050056.00,T56.4837741,r003669946,1711022400,1711022341"),
    ];
    for log in logs {
        let report = import(&log).traffic.voyages[0].reports[0];
        assert_eq!((report.time, report.at), (NOON, LonLat::new(-11.5, 54.25)), "{log}");
    }
}

#[test]
fn a_log_without_times_takes_them_from_base_stations_or_the_analyst() {
    // These were fixed at seconds 30, 50 and 10.
    let log = [CLASS_A, &summed(UNKNOWNS), CLASS_B].join("\n");
    assert_refused(&log, &["no times", "--log-start"]);
    let times = |import: &Import| import.traffic.voyages.iter().map(|voyage| voyage.start() - NOON).collect::<Vec<_>>();
    let given = read_with(&log, &answering(Answers { log_start: Some(NOON + 25.0), ..Answers::default() })).unwrap();
    assert_eq!(times(&given), [30.0, 50.0, 70.0]);
    let stray = format!("{log}\n{BASE_STATION},1711022400");
    let given = read_with(&stray, &answering(Answers { log_start: Some(NOON + 25.0), ..Answers::default() })).unwrap();
    assert_eq!(times(&given), [30.0, 50.0, 70.0], "one stray time does not make a log with times");
    let heard = import(format!("{LONG_RANGE}\n{BASE_STATION}\n{log}"));
    assert_eq!(times(&heard), [30.0, 50.0, 70.0, 20.0].map(|second| second - 20.0 * 86_400.0));
    assert_eq!(dropped(&heard), [(Dropped::NotAShip, 1)]);
    let before = import(format!("{log}\n{BASE_STATION}"));
    assert_eq!(times(&before), [-30.0, -10.0, 10.0].map(|second| second - 20.0 * 86_400.0), "counted back");
    assert_warns(&heard, "inferred from base stations");
}

#[test]
fn damaged_sentences_and_lost_fragments_are_counted() {
    let short = summed("!AIVDM,1,1,,A,13@ndhGP1s,0");
    let lines =
        [CLASS_A, &CLASS_B.replace("QH", "QI"), &CLASS_B[..30], &short, STATIC[1], STATIC[0], STATIC[0], "$GPGGA,1*4B"];
    let import = import(lines.map(|line| format!("1711022400 {line}\n")).concat());
    assert_eq!(dropped(&import), [(Dropped::Unreadable, 6), (Dropped::NotAPosition, 1)]);
    assert_warns(&import, "the first at line 2: the checksum is wrong");
    assert_eq!(import.traffic.vessels[0].name, None);
}

#[test]
fn fragments_from_different_receivers_are_not_mixed() {
    let other = [summed("!AIVDM,2,1,0,A,B3m62@h0<h60QH,0"), summed("!AIVDM,2,2,0,A,8aq>06@6500000,0")];
    let lines = [(CLASS_A, 1), (STATIC[0], 1), (&other[0], 2), (STATIC[1], 1), (&other[1], 2)];
    let traffic = import(lines.map(|(line, receiver)| format!("{line},r{receiver},1711022400\n")).concat()).traffic;
    assert_eq!(
        (traffic.vessels[0].label(), traffic.voyages[1].reports[0].at),
        ("TERNE".into(), LonLat::new(5.25, 60.5))
    );
}

/// A payload of this many characters with these fields: start, width and value.
fn encoded(characters: usize, fields: &[(usize, usize, u64)]) -> String {
    let bit = |at: usize| {
        fields.iter().find(|it| (it.0..it.0 + it.1).contains(&at)).map_or(0, |it| (it.2 >> (it.0 + it.1 - 1 - at)) & 1)
    };
    let six_bits = (0..characters).map(|index| (0..6).fold(0, |bits, at| bits << 1 | bit(6 * index + at) as u8));
    let payload: String = six_bits.map(|bits| char::from(bits + if bits < 40 { 48 } else { 56 })).collect();
    summed(&format!("!AIVDM,1,1,,A,{payload},0"))
}

/// A base station's report of this second after noon on a day of March.
fn station(mmsi: u64, year: u64, day: u64, second: u64) -> String {
    encoded(28, &[(0, 6, 4), (8, 30, mmsi), (38, 14, year), (52, 4, 3), (56, 5, day), (61, 5, 12), (72, 6, second)])
}

#[test]
fn gps_sentences_are_the_clock_of_a_log_without_times() {
    let clocks = ["$GPRMC,120031.00,A,5415.0,N,01130.0,W,0.0,0.0,210324,,,A", "$GNZDA,120031,21,03,2024,00,00"];
    for clock in clocks {
        let no_fix = summed("$GPRMC,000010,V,,,,,,,060120,,,N");
        let import = import([&summed(clock), &no_fix, BASE_STATION, CLASS_A].join("\r\n"));
        assert_eq!(import.summary.start, Some(NOON + 30.0));
        assert_warns(&import, "inferred from its GPS sentences");
    }
}

#[test]
fn a_base_station_with_a_wrong_clock_is_outvoted_or_the_reading_stops() {
    let (wrong, right) = (|second| station(2_190_001, 2023, 5, second), |mmsi, second| station(mmsi, 2024, 21, second));
    let log = |lines: &[String]| format!("{}\n{CLASS_A}", lines.join("\n"));
    let outvoted = import(log(&[wrong(1), right(2_190_002, 5), right(2_190_003, 9), wrong(11), wrong(21)]));
    assert_eq!(outvoted.summary.start, Some(NOON + 30.0));
    assert_warns(&outvoted, "base station 002190001 is wrong");
    let tied = log(&[wrong(1), right(2_190_002, 5), wrong(11), right(2_190_002, 15)]);
    assert_refused(tied, &["base stations disagree", "002190001 says 2023-03-05", "--log-start"]);
}

#[test]
fn a_long_range_report_of_an_old_position_is_left_out() {
    let old = encoded(16, &[(0, 6, 27), (8, 30, 219_000_002), (44, 18, 600), (62, 17, 600), (94, 1, 1)]);
    let import = import(format!("{NOON} {LONG_RANGE}\n{NOON} {old}"));
    assert_eq!((import.summary.kept, dropped(&import)), (1, vec![(Dropped::OldPosition, 1)]));
}
