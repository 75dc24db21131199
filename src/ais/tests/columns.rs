//! Columns that mislead, or that only their values explain.

use super::*;

/// A table of [`PLAIN`]'s two reports, from one row in which a|b stands for a in the first and b in the second.
fn two_rows(header: &str, rows: &str) -> String {
    let row =
        |pick| rows.split(',').map(|cell| cell.split('|').cycle().nth(pick).unwrap()).collect::<Vec<_>>().join(",");
    format!("{header}\n{}\n{}\n", row(0), row(1))
}

fn timed(header: &str, times: &str) -> String {
    two_rows(
        &format!("mmsi,lon,lat,sog,cog,{header}"),
        &format!("219000001,-11.5|-11.505,54.25,12.3|12.5,271.4|270,{times}"),
    )
}

/// Three ships that steam north far apart, under these identifiers.
fn identified(header: &str, ids: [&str; 3]) -> String {
    let row = |step: u32, (ship, id): (u32, &str)| {
        format!("{id},{},{ship},{},12\n", NOON + f64::from(60 * step), 55.0 + f64::from(step) / 300.0)
    };
    let rows = (0..5).flat_map(|step| (1..).zip(ids).map(move |ship| row(step, ship)));
    format!("{header},time,lon,lat,sog\n{}", rows.collect::<String>())
}

#[test]
fn a_hemisphere_may_have_a_column_of_its_own() {
    let placed = |header: &str, cells: &str| {
        two_rows(
            &format!("mmsi,time,sog,cog,{header}"),
            &format!("219000001,1711022400|1711022460,12.3|12.5,271.4|270,{cells}"),
        )
    };
    assert_plain(&import(placed("lat,p,lon,q", "54.25,N,11.5|11.505,W")));
    assert_plain(&import(placed("lon_dir,lat_dir,lat,lon", "West,North,54.25,11.5|11.505")));
    assert_plain(&import(placed("lat,lon,hemisphere", "54.25,11.5|11.505,NW")));
    assert_plain(&import(placed("lat,N/S,lon,E/W", "5415.0,N,01130.0|01130.3,W")));
    // A letter that only looks like one: S for satellite.
    assert_plain(&import(placed("lon,lat,source", "-11.5|-11.505,54.25,S")));
}

#[test]
fn a_time_may_be_spread_over_columns() {
    let cases = [
        ("Year,Month,Day,Hour,Minute,Second", "2024,3,21,12,0|1,0"),
        ("yy,mm,dd,hh,mm,ss", "24,03,21,12,00|01,00.0"),
        ("date,hour,min", "21.03.2024,12,0|1"),
        ("Jahr,Monat,Tag,Uhrzeit", "2024,3,21,12:00:00|12:01:00"),
        ("date,time", "20240321,120000|120100"),
        ("时间", "2024年3月21日 12时00分00秒|2024. 3. 21. 오후 12:01:00"),
    ];
    cases.iter().for_each(|(header, times)| assert_plain(&import(timed(header, times))));
    let columns = Role::TIME_PARTS.into_iter().zip(6..).map(|(role, number)| (role, number.to_string())).collect();
    let options = answering(Answers { columns, ..Answers::default() });
    assert_plain(&read_with(timed("p,q,r,s,u,v", "2024,3,21,12,0|1,0"), &options).unwrap());
    assert_warns(&import(timed("Year,Month,Day,Hour,Minute", "2024,3,21|32,12,0|1")), "\"2024 3 32 12 1\" is no date");
}

#[test]
fn two_times_in_different_zones_are_not_chosen_between_silently() {
    let (local, zoned) = ("2024-03-21 20:00:00|2024-03-21 20:01:00", "2024-03-21T12:00:00Z|2024-03-21T12:01:00Z");
    let corrected = import(timed("timestamp,stamp_iso", &format!("{local},{zoned}")));
    assert_plain(&corrected);
    assert_warns(&corrected, "the second was taken");
    let sound = import(timed("timestamp,shore_clock", &format!("{zoned},{local}")));
    assert_plain(&sound);
    assert!(sound.summary.warnings.is_empty());
    let both_claim = timed("ts,written", &format!("1711051200|1711051260,{zoned}"));
    assert_refused(&both_claim, &["\"ts\" and column \"written\"", "--column time="]);
    let options = answering(Answers { columns: [(Role::Time, "written".into())].into(), ..Answers::default() });
    assert_plain(&read_with(both_claim, &options).unwrap());
}

#[test]
fn the_only_column_that_could_be_the_time_or_the_vessel_is_taken() {
    assert_plain(&import(timed("created_at", "2024-03-21 12:00:00|2024-03-21 12:01:00")));
    assert_refused(timed("eta", "2024-03-21 12:00:00|2024-03-21 12:01:00"), &["--column time="]);
    for (header, ids) in
        [("unit_id", ["1", "2", "3"]), ("hull", ["A", "B", "C"]), ("imo", ["9000001", "7100002", "9000003"])]
    {
        let import = import(identified(header, ids));
        assert_eq!((import.summary.kept, import.summary.vessels), (15, 3), "{header}");
        assert_warns(&import, "was taken to tell the vessels apart");
    }
    assert_refused(identified("fleet_id", ["1", "1", "2"]), &["no column was found for the MMSI"]);
}

#[test]
fn a_publisher_s_own_numbers_are_all_vessels() {
    let cases = [
        ("ship_id", ["0", "-7.0", "7"]),
        ("vessel_id", ["2190001", "970123456", "12"]),
        ("mmsi", ["2190001", "2190002", "5"]),
    ];
    for (header, ids) in cases {
        let import = import(identified(header, ids));
        assert_eq!((import.summary.kept, import.summary.vessels), (15, 3), "{ids:?}");
    }
    assert!(import(identified("ship_id", ["1", "-7.0", "2"])).traffic.vessels.iter().any(|it| it.label() == "-7.0"));
    let real = import(identified("vessel_id", ["219000001", "219000002", "2190001"]));
    assert_eq!(dropped(&real), [(Dropped::NotAShip, 5)]);
}

#[test]
fn a_message_type_says_what_its_row_is_worth() {
    let text = "mmsi,time,lon,lat,sog,cog,msg_type,gnss_status\n\
        219000001,1711022400,3,55.00,12,0,1,\n219000001,1711022580,3,55.01,63,511,27,0\n\
        219000001,1711022700,3,55.01,12,0,27,1\n219000001,1711022730,3,55.01,,,5,\n219000002,1711022400,4,55,63,90,1,\n";
    let import = import(text);
    assert_eq!(dropped(&import), [(Dropped::NotAPosition, 1), (Dropped::OldPosition, 1)]);
    let [long_range, fast] = [import.traffic.voyages[0].reports[1], import.traffic.voyages[1].reports[0]];
    assert!(long_range.sog_derived() && (long_range.sog - 12.0).abs() < 0.1);
    assert_eq!((fast.sog, fast.sog_derived()), (63.0, false));
}

#[test]
fn ship_types_in_words_get_their_class() {
    let cases = [
        ("Liquefied Gas Carrier", Some(80)),
        ("OIL_PRODUCTS", Some(80)),
        ("Ore Carrier", Some(70)),
        ("VehicleCarrier", Some(70)),
        ("Ro-Ro/Passenger Ship", Some(60)),
        ("Fishery Patrol", Some(55)),
        ("Fish Carrier", Some(30)),
        ("Anchor Handling Tug Supply", Some(52)),
        ("Offshore Supply Ship", Some(90)),
        ("Buoy Tender", Some(90)),
        ("Towing long/wide", Some(32)),
        ("원유 유조선", Some(80)),
        ("Necessary", None),
    ];
    for (words, code) in cases {
        let import = import(timed("time,ship_type", &format!("1711022400|1711022460,{words}")));
        assert_eq!(import.traffic.vessels[0].ship_type, code, "{words}");
    }
}

#[test]
fn headers_are_read_in_many_languages_and_their_encodings() {
    use encoding_rs::{EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1251, WINDOWS_1252};
    let cases = [
        ("MMSI,时间,经度,纬度,航速(节),航向", GBK),
        ("MMSI,受信日時,経度,緯度,対地速度,対地針路", SHIFT_JIS),
        ("MMSI,일시,경도,위도,속력,침로", EUC_KR),
        ("MMSI,Время,Долгота,Широта,Скорость,Курс", WINDOWS_1251),
        ("MMSI,Zeitstempel,Länge,Breite,Fahrt über Grund,Kurs", WINDOWS_1252),
        ("MMSI,Data e ora,Longitudine,Latitudine,Velocità,Rotta", WINDOWS_1252),
    ];
    for (header, legacy) in cases {
        let text = PLAIN.replace("mmsi,timestamp,lon,lat,sog,cog", header);
        [legacy, UTF_8].iter().for_each(|encoding| assert_plain(&import(encoding.encode(&text).0)));
    }
    let sized = import(timed("time,Länge,Breite", "1711022400|1711022460,88,12"));
    assert_plain(&sized);
    assert_eq!(sized.traffic.vessels[0].length.zip(sized.traffic.vessels[0].width), Some((88.0, 12.0)));
}

#[test]
fn a_cell_full_of_another_separator_does_not_choose_it() {
    for filler in ["a;b;c;d;e;f;g;h;i", "1\t2\t3\t4\t5\t6\t7\t8"] {
        assert_plain(&import(timed("time,notes", &format!("1711022400|1711022460,{filler}"))));
    }
}

#[test]
fn one_message_names_all_that_is_unclear() {
    let text = "local time,lon,lat,sog,cog\n01/02/2024 12:00:00,3,55,123,2714\n";
    assert_refused(text, &["--assume-mmsi", "--time-zone", "--date-order", "--unit sog=", "--unit cog="]);
}

#[test]
fn a_first_row_that_is_too_long_is_refused_as_that() {
    for megabytes in [1, 3] {
        let text = format!("mmsi,time,lon,lat,name\n219000001,1711022400,1,2,{}\n", "A".repeat(megabytes << 20));
        assert_refused(text, &["line of more than 1 MB"]);
    }
}
