//! Draught, destination, ETA, antenna, rate of turn and the quality of a fix, from each kind of file and back.

use super::*;

/// A position report with a rate of turn and a time stamp.
fn position(minute: u32, indicator: i64, second: i64) -> String {
    let lon = 6_000_000 + 3401 * i64::from(minute);
    let fields = [(1, 6), (0, 2), (219_000_001, 30), (0, 4), (indicator, 8), (120, 10), (0, 1), (lon, 28)];
    let rest = [(32_400_007, 27), (900, 12), (90, 9), (second, 6), (0, 25)];
    sentence::message(NOON + 60.0 * f64::from(minute), fields.into_iter().chain(rest))
}

/// Message 5, with an ETA of 22 March 04:30 and the antenna at 80, 20, 6 and 9 metres.
fn voyage_data(minute: u32, decimetres: i64, destination: &str) -> String {
    let head = [(5, 6), (0, 2), (219_000_001, 30)].into_iter().chain([(0, 2); 97]);
    let body = [(60, 8), (80, 9), (20, 9), (6, 6), (9, 6), (1, 4), (3, 4), (22, 5), (4, 5), (30, 6), (decimetres, 8)];
    let text = format!("{destination:@<20}").into_bytes().into_iter().map(|letter| (i64::from(letter & 63), 6));
    sentence::message(NOON + 60.0 * f64::from(minute), head.chain(body).chain(text).chain([(0, 4)]))
}

/// A ferry that is bound for each of two ports twice, and loads at the third call.
fn ferry() -> Vec<String> {
    let lines = (0..40).map(|minute| {
        let (turn, second) = [(0, 5), (-16, 62), (-128, 61), (30, 63)][minute as usize % 4];
        let said =
            voyage_data(minute, if minute < 20 { 41 } else { 53 }, ["ODDEN", "AARHUS"][minute as usize / 10 % 2]);
        said + &position(minute, turn, second)
    });
    lines.collect()
}

fn spells(vessel: &Vessel) -> Vec<(String, f64, f64)> {
    let minutes = |time: f64| (time - NOON) / 60.0;
    let spell = |said: &Statement| (said.particular.to_string(), minutes(said.span.start), minutes(said.span.end));
    vessel.changes.0.iter().map(spell).collect()
}

#[test]
fn sentences_give_each_spell_in_either_order() {
    let read = import(ferry().concat()).traffic;
    let vessel = &read.vessels[0];
    let expected = [
        ("Draught 4.1 m", 0.0, 19.0),
        ("Destination ODDEN", 0.0, 9.0),
        ("Destination AARHUS", 10.0, 19.0),
        ("Draught 5.3 m", 20.0, 39.0),
        ("Destination ODDEN", 20.0, 29.0),
        ("Destination AARHUS", 30.0, 39.0),
    ];
    assert_eq!(spells(vessel), expected.map(|(words, start, end)| (words.to_owned(), start, end)));
    assert_eq!((vessel.draught, vessel.destination.as_deref()), (Some(5.3), Some("AARHUS")));
    assert_eq!(vessel.eta.unwrap().to_string(), "22 March 04:30");
    assert_eq!(vessel.antenna.unwrap().parts(), [80, 20, 6, 9]);
    let reports = &read.voyages[0].reports[..4];
    let turns: Vec<_> = reports.iter().map(|report| report.rate_of_turn.degrees_a_minute()).collect();
    assert_eq!(turns, [Some(0.0), Some(-11.43), None, Some(40.18)]);
    let fixes: Vec<_> = reports.iter().map(|report| report.quality.fixed_by()).collect();
    assert_eq!(fixes, [FixedBy::Receiver, FixedBy::DeadReckoning, FixedBy::Hand, FixedBy::Inoperative]);
    assert_eq!(import(ferry().into_iter().rev().collect::<String>()).traffic, read);
}

#[test]
fn all_of_it_survives_converting_storing_spilling_and_cutting_into_pieces() {
    let read = import(ferry().concat()).traffic;
    for write in [write_csv, write_parquet] {
        let mut bytes = Vec::new();
        write(&read, &mut bytes, &Progress::default()).unwrap();
        assert_eq!(import(bytes).traffic, read);
    }
    let mut spilled = SpilledTraffic::new().unwrap();
    spilled.add(&read).unwrap();
    assert_eq!(spilled.load(Span::ALWAYS).unwrap(), read);

    let mut joiner = Joiner::default();
    for start in (0..40).step_by(7).map(|minute| NOON + 60.0 * f64::from(minute)) {
        let piece = read.excerpt(Span::new(start, start + 419.0), |_| true);
        assert!(piece.vessels[0].changes.0.len() <= 4);
        joiner.add(&Traffic::from_parquet(&piece.to_parquet().unwrap()).unwrap(), Span::ALWAYS);
    }
    assert_eq!(joiner.finish(), read);
}

fn with_columns(names: &str, rows: [&str; 2]) -> Traffic {
    let lines = PLAIN.lines().zip([names, rows[0], rows[1]]).map(|(plain, more)| format!("{plain},{more}\n"));
    import(lines.collect::<String>()).traffic
}

#[test]
fn an_eta_is_read_however_it_is_written() {
    let packed = (3 << 16 | 22 << 11 | 4 << 6 | 30).to_string();
    for eta in ["2024-03-22 04:30:00", "03-22T04:30Z", "03/22 04:30", "03220400", "3220430", &packed, "1711081800"] {
        let minute = if eta == "03220400" { 0 } else { 30 };
        assert_eq!(with_columns("ETA", [eta; 2]).vessels[0].eta, Eta::new([3, 22, 4, minute]), "{eta}");
    }
    let in_parts = with_columns("eta_month,eta_day,eta_hour,eta_minute", ["3,22,24,60"; 2]);
    assert_eq!(in_parts.vessels[0].eta.unwrap().to_string(), "22 March");
    for unknown in ["00-00T24:60Z", "1596", "00002460", "soon", "02-30 10:00"] {
        assert_eq!(with_columns("ETA", [unknown; 2]).vessels[0].eta, None, "{unknown}");
    }
}

#[test]
fn draughts_and_rates_of_turn_come_in_either_unit() {
    for (name, written) in [("Draft", "6.1"), ("draught", "61"), ("Draught (dm)", "61"), ("draft_ft", "20")] {
        assert_eq!(with_columns(name, [written; 2]).vessels[0].draught, Some(6.1), "{name}");
    }
    let indicators = |rows| {
        let traffic = with_columns("ROT", rows);
        traffic.voyages[0].reports.iter().map(|report| report.rate_of_turn.0).collect::<Vec<_>>()
    };
    assert_eq!([indicators(["-11.4", "127"]), indicators(["-16", "127"])], [[-16, 127]; 2]);
}

#[test]
fn nested_records_give_them_even_when_the_first_such_message_comes_late() {
    let line = |second: u32, kind: &str, body: &str| {
        let time = NOON + f64::from(second);
        format!(r#"{{"Message":{{"{kind}":{{"UserID":219000001,{body}}}}},"MetaData":{{"time_utc":{time}}}}}"#) + "\n"
    };
    let fix = r#""Latitude":54.1,"Longitude":11.2,"Sog":0,"Cog":0,"RateOfTurn":-128,"Timestamp":62"#;
    let data = r#""Destination":"DK AAR  ","MaximumStaticDraught":7.5,"Dimension":{"A":80,"B":20,"C":6,"D":9},
        "Eta":{"Day":22,"Hour":4,"Minute":30,"Month":3}"#;
    for before in [3, 2500] {
        let fixes: String = (0..before).map(|second| line(second, "PositionReport", fix)).collect();
        let traffic = import(fixes + &line(before, "ShipStaticData", &data.replace('\n', ""))).traffic;
        let Vessel { draught, destination, eta, antenna, .. } = traffic.vessels[0].clone();
        assert_eq!((draught, destination.as_deref()), (Some(7.5), Some("DK AAR")));
        assert_eq!((eta, antenna), (Eta::new([3, 22, 4, 30]), Antenna::new([80, 20, 6, 9])));
        assert_eq!(traffic.voyages[0].reports[0].quality.fixed_by(), FixedBy::DeadReckoning);
    }
}
