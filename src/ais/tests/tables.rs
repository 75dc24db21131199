//! Tables as publishers lay them out and as people save them.

use super::*;
use crate::geo::Area;

const DANISH: &str = "# Timestamp,Type of mobile,MMSI,Latitude,Longitude,Navigational status,ROT,SOG,COG,Heading,IMO,\
    Callsign,Name,Ship type,Cargo type,Width,Length,Type of position fixing device,Draught,Destination,ETA,Data source type\n\
    21/03/2024 12:00:00,Class A,219000001,54.25,-11.5,At anchor,0.0,12.3,271.4,270,Unknown,Unknown,,Undefined,,,,GPS,,,,AIS\n\
    21/03/2024 12:00:00,Base Station,2190001,55.0,10.0,Unknown value,,,,,Unknown,Unknown,,Undefined,,,,Surveyed,,,,AIS\n\
    21/03/2024 12:00:30,Class A,219000001,91.0,0.0,Unknown value,,,,,Unknown,Unknown,,Undefined,,,,GPS,,,,AIS\n\
    21/03/2024 12:01:00,Class A,219000001,54.25,-11.505,Moored,0.0,12.5,270.0,,9000001,OXAB2,TERNE,Tanker,,15,100,GPS,5.1,AARHUS,22/03/2024 10:00:00,AIS\n";

#[test]
fn danish_files_give_particulars_with_or_without_a_header() {
    let headless = DANISH.split_once('\n').unwrap().1.replace(',', ";").replace('.', ",");
    for text in [DANISH, &headless] {
        let import = import(text);
        assert_plain(&import);
        assert_eq!(dropped(&import), [(Dropped::NoFix, 1), (Dropped::NotAShip, 1)]);
        assert_eq!((import.summary.positions, import.summary.senders), (3, 2));
        let (name, call_sign) = (Some("TERNE".into()), Some("OXAB2".into()));
        let (imo, ship_type, length, width) = (Some(9_000_001), Some(80), Some(100.0), Some(15.0));
        let (draught, destination, eta) = (Some(5.1), Some("AARHUS".into()), Eta::new([3, 22, 10, 0]));
        assert_eq!(
            import.traffic.vessels,
            [Vessel {
                mmsi: 219_000_001,
                ship: 0,
                name,
                call_sign,
                imo,
                ship_type,
                length,
                width,
                draught,
                destination,
                eta,
                ..Vessel::default()
            }]
        );
        let reports = &import.traffic.voyages[0].reports;
        assert_eq!([reports[0].status, reports[1].status], [Some(1), Some(5)]);
        assert_eq!([reports[0].heading, reports[1].heading], [Some(270), None]);
    }
    // The publisher's order settles a date that could be either.
    assert_eq!(import(DANISH.replace("21/03", "01/03")).summary.start, Some(NOON - 20.0 * 86_400.0));
}

#[test]
fn layouts_are_read_by_the_meaning_of_their_headers_and_values() {
    // Each is a header and a row, in which a|b stands for a in the first report and b in the second.
    let layouts = [
        (
            "MMSI,BaseDateTime,LAT,LON,SOG,COG,VesselName",
            "219000001,2024-03-21T12:00:00|2024-03-21T12:01:00,54.25,-11.5|-11.505,12.3|-89.9,-138.2|-139.6,\"BIG\" JO",
        ),
        (
            "lon,lat,course,timestamp,speed,seg_id",
            "-11.5|-11.505,54.25,271.4|270,2024-03-21T12:00:00.000Z|2024-03-21T12:01:00.000Z,12.3|12.5,219000001-2024-03-21T12:00:00Z-1",
        ),
        (
            "sourcemmsi,speedoverground,courseoverground,lon,lat,t",
            "219000001.0,12.3|12.5,271.4|270,-11.5|-11.505,54.25,1711022400|1711022460",
        ),
        (
            "MMSI,Message_ID,Time,SOG,Longitude,Latitude,COG,Longitude_1",
            "219000001,1,20240321_120000|20240321_120100,12.3|12.5,-11.5|-11.505,54.25,271.4|270,None",
        ),
        (
            "created_at,mmsi,timestamp,latitude,longitude,speed,course",
            "2024-03-22T00:00:00Z,219000001,2024-03-21T17:30:00+05:30|2024-03-21 07:01:00 EST,54.25,-11.5|-11.505,12.3|12.5,271.4|270",
        ),
        (
            "Vessel ID,Date,Time (UTC+2),Y,X,Speed (1/10 kn),Course (0.1 deg)",
            "219000001,21.03.2024,14:00:00|2:01:00 PM,54.25,-11.5|-11.505,123|125,2714|2700",
        ),
        (
            "skib,hvornår,Breddegrad,Længdegrad,Fart (km/h),Kurs",
            "219000001,21 Mar 2024 12:00:00|Thu Mar 21 12:01:00 2024,54°15'N,11°30'W|11°30.3'W,22.7796|23.15,271.4|270",
        ),
        (
            "id,mmsi,time,geometry,sog,cog",
            "1|2,219000001,45372.5|45372.5006944444,POINT (-11.5 54.25)|POINT(-11.505 54.25),12.3|12.5,271.4|270",
        ),
        (
            "mmsi,epoch_ms,lon,lat,sog,cog,message_id",
            "219000001,1711022400000|20240321120100,348.5|348.495,54.25,12.3|12.5,271.4|270,3|4",
        ),
    ];
    for (header, rows) in layouts {
        let row = |pick: usize| {
            rows.split(',').map(|cell| cell.split('|').cycle().nth(pick).unwrap()).collect::<Vec<_>>().join(",")
        };
        assert_plain(&import(format!("{header}\n{}\n{}\n", row(0), row(1))));
    }
}

#[test]
fn every_way_of_saving_gives_the_same_reports() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let each_line = |change: &dyn Fn(&str) -> String| PLAIN.lines().map(|line| change(line) + "\n").collect::<String>();
    let texts = [
        format!("\u{feff}{PLAIN}"),
        PLAIN.replace('\n', "\r\n"),
        PLAIN.replace('\n', "\r"),
        PLAIN.replace('\n', "\n\n,,,,,\n  \n"),
        PLAIN.trim_end().into(),
        PLAIN.to_uppercase(),
        PLAIN.replace(',', "\t"),
        PLAIN.replace(',', " | "),
        PLAIN.replace(',', "  "),
        format!("sep=;\n{}", PLAIN.replace(',', ";").replace('.', ",")),
        format!("Traffic report,,,,,\n# Exported,2024,3,22\n\n{PLAIN}Total,,,,24.8,\n"),
        PLAIN.replacen('\n', "\n,,deg,deg,kn,deg\n", 1),
        each_line(&|line| format!("\"{}\"", line.replace(',', "\", \"").replace('.', ","))),
        each_line(&|line| format!("{line},")),
        each_line(&|line| format!("\"one, \"\"two\"\"\nthree\",{line}")),
    ];
    let wide = [utf16(&format!("\u{feff}{PLAIN}"), u16::to_le_bytes), utf16(PLAIN, u16::to_be_bytes)];
    texts.map(String::into_bytes).iter().chain(&wide).for_each(|bytes| assert_plain(&import(bytes)));
}

#[test]
fn a_legacy_encoding_is_named_or_warned_of() {
    let named = |name: &[u8]| [b"name,mmsi,time,lon,lat\n", name, b",219000001,1711022400,1,2\n"].concat();
    let western = import(named(b"L\xC6S\xD8"));
    assert_eq!(western.traffic.vessels[0].label(), "LÆSØ");
    assert_warns(&western, "--encoding");
    let options = answering(Answers { encoding: Some("windows-1251".into()), ..Answers::default() });
    assert_eq!(read_with(named(b"\xCC\xC8\xD0"), &options).unwrap().traffic.vessels[0].label(), "МИР");
}

#[test]
fn an_ambiguous_file_names_the_flag_that_settles_it() {
    let columns = |pairs: &[(Role, &str)]| pairs.iter().map(|&(role, name)| (role, name.to_owned())).collect();
    let local = PLAIN.replace("timestamp", "local time").replace("T12", " 13").replace('Z', "");
    let cases = [
        (
            PLAIN.replace("lon,lat", "p,q"),
            "--column lon=NAME --column lat=NAME",
            Answers { columns: columns(&[(Role::Lon, "P"), (Role::Lat, "4")]), ..Answers::default() },
        ),
        (
            PLAIN.replace("2024-03-21T", "21/03/24 "),
            "--date-order",
            Answers { date_order: Some(DateOrder::DayFirst), ..Answers::default() },
        ),
        (local, "--time-zone", Answers { time_zone: Some("europe/oslo".into()), ..Answers::default() }),
        (
            PLAIN.replace("271.4", "2714").replace(",270", ",2700"),
            "--unit cog=",
            Answers { units: [(Role::Cog, Unit::Tenths)].into(), ..Answers::default() },
        ),
        (
            PLAIN.replace("mmsi,", "").replace("219000001,", ""),
            "--assume-mmsi",
            Answers { mmsi: Some(219_000_001), ..Answers::default() },
        ),
    ];
    for (text, flag, answers) in cases {
        let Error::Ambiguous(preview) = assert_refused(&text, &[flag]) else { panic!("{text}") };
        assert_eq!(preview.columns.last().unwrap().role.as_deref(), Some("cog"));
        assert_plain(&read_with(&text, &answering(answers.clone())).unwrap());
        let layouts = [(answers.key(&preview), answers)].into();
        assert_plain(&read_with(&text, &ReadOptions { layouts, ..ReadOptions::default() }).unwrap());
    }
}

#[test]
fn the_order_of_dates_is_sought_through_the_whole_file() {
    let rows =
        |date: &str| (0..3000).map(|ship| format!("{},{date} 12:00:00,1,2\n", 219_000_001 + ship)).collect::<String>();
    let text = format!("mmsi,time,lon,lat\n{}", rows("03/01/2024"));
    assert_refused(&text, &["03/01/2024", "--date-order"]);
    let summary = import(text + &rows("03/21/2024")).summary;
    assert_eq!((summary.rows, summary.start, summary.end), (6000, Some(NOON - 20.0 * 86_400.0), Some(NOON)));
    assert_eq!(import(format!("mmsi,time,lon,lat\n{}", rows("03/03/2024"))).summary.kept, 3000);
}

#[test]
fn what_cannot_be_read_is_refused_by_its_cause() {
    assert_refused(" \n", &["file: it is empty"]);
    assert_refused("mmsi,time,lon,lat\n", &["no rows of data"]);
    assert_refused("Dear all\nthanks\n", &["not AIS"]);
    assert_refused([0_u8, 0, 1, 2, 3, 200, 0, 0], &["not AIS"]);
    assert_refused("item,price\ntea,3\n", &["does not look like AIS", "item, price"]);
    assert_refused(PLAIN.replace("lat", "depth"), &["no column was found for the latitude"]);
    assert_refused(PLAIN.replace("T12:00:00Z", "").replace("T12:01:00Z", ""), &["2024-03-21", "no date and time"]);
    assert_refused(PLAIN.replace("54.25", "54250000"), &["54250000", "decimal points were lost"]);
    assert_refused(PLAIN.replace("219000001", "2.19E+08"), &["lost digits"]);
    assert_refused(format!("{PLAIN}{}", "9".repeat(2 << 20)).replace("54.25", "91"), &["line of more than 1 MB"]);
    assert_refused(format!("{}\n", "a,".repeat(5000)).repeat(2), &["more than 4096 columns"]);
}

#[test]
fn bad_rows_are_counted_and_the_first_is_placed() {
    let good = fleet(50, 60);
    let bad = "219000001,1711032400,east,2,3,4,70,A\n219000001,1711032400,1,2,3,4,70,A,B\n,1711032400,1,2,3,4,70,A\n\
        219000001,,1,2,3,4,70,A\n219000001,1711032400,,,,,70,A\n219000001,1711032400,0,0,3,4,70,A\n\
        992191234,1711032400,1,2,3,4,,A\n219000099,1711032400,1,2,fast,4,70,A\n219000001,1711032400,1,5";
    let import = import(good + bad);
    use Dropped::*;
    assert_eq!(
        dropped(&import),
        [(Unreadable, 3), (NotAPosition, 1), (NoFix, 1), (NoMmsi, 1), (NoTime, 1), (NotAShip, 1)]
    );
    assert_warns(&import, "3 unreadable rows were left out, the first at line 3002: \"east\" is no coordinate");
    assert_warns(&import, "line 3009: \"fast\" is no speed");
}

#[test]
fn filters_account_for_what_they_leave_out() {
    let filters = Filters {
        area: Some(Area { west: 170.0, south: 49.0, east: 1.0, north: 50.35 }),
        from: Some(NOON + 600.0),
        to: Some(NOON + 1200.0),
        ship_types: vec!["tanker".parse().unwrap(), "30-39".parse().unwrap()],
    };
    let options = ReadOptions { filters, ..ReadOptions::default() };
    let import = read_with(fleet(10, 30), &options).unwrap();
    assert_eq!(
        dropped(&import),
        [(Dropped::OutsideArea, 180), (Dropped::OutsideTime, 80), (Dropped::OtherShipType, 20)]
    );
    assert_eq!(import.traffic.vessels.iter().map(Vessel::label).collect::<Vec<_>>(), ["SHIP, 1", "SHIP, 3"]);
    assert_warns(&read_with(fleet(10, 30).replace("ship_type", "deck"), &options).unwrap(), "no ship types");
    assert!(read_with(PLAIN, &options).unwrap_err().to_string().contains("outside the area: 2"));
}

#[test]
fn typed_times_are_iso_or_refused() {
    assert_eq!(["2024-03-21 12:00", "2024-03-21T13:00:00+01:00"].map(parse_time), [Ok(NOON), Ok(NOON)]);
    assert_eq!(parse_end_time("2024-03-21"), Ok(NOON + 43_200.0));
    assert!(
        ["01/02/2024", "2024-02-30", "2024-03-21 25:00", "12:00", "2024-03-21 12:00 CST"]
            .iter()
            .all(|it| parse_time(it).is_err())
    );
}
