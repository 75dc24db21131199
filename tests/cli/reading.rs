//! `inspect` and `convert`.

use serde_json::{Value, json};

use crate::support::Desk;

const TABLE: &str = "MMSI;Time;Lon;Lat;Speed;Course;Name\n\
    219000001;01/02/2024 12:01:00;-11,505;54,25;102,3;270;TERNE\n\
    219000001;01/02/2024 12:00:00;-11,5;54,25;12,3;271,4;\n\
    219000001;01/02/2024 12:00:00;-11,5;54,25;12,3;271,4;\n\
    219000001;01/02/2024 12:02:00;181;91;12,3;271,4;\n\
    2190001;01/02/2024 12:00:00;10;56;;;\n";

#[test]
fn inspect_accounts_for_every_row_and_names_a_damaged_file() {
    let desk = Desk::new();
    desk.write("a.csv", TABLE);
    desk.write("b.csv", "");
    desk.run("inspect a.csv").fails(&["a.csv", "01/02/2024", "--date-order"]);
    let ran = desk.run("inspect a.csv b.csv --json --date-order day-first");
    assert!(ran.stderr.contains("b.csv was left out: it is empty"), "{ran:?}");
    let summary: Value = serde_json::from_str(&ran.ok()).unwrap();
    assert_eq!(
        ["rows", "positions", "senders", "kept", "vessels"].map(|key| summary[key].as_u64().unwrap()),
        [5, 4, 2, 2, 1]
    );
    assert_eq!(summary["dropped"], json!({"no_fix": 1, "not_a_ship": 1, "repeat": 1}));
    assert_eq!(summary["start"], "2024-02-01T12:00:00Z");

    let nothing_kept = desk.run("inspect a.csv --date-order day-first --area -5,50,5,60");
    assert!(nothing_kept.status == Some(1) && nothing_kept.stdout.contains("Outside the area"), "{nothing_kept:?}");
}

#[test]
fn convert_writes_the_promised_columns_in_either_format() {
    let desk = Desk::new();
    desk.write("a.csv", TABLE);
    let flags = "--date-order month-first --time-zone +01:00";
    let csv = "mmsi,timestamp,lon,lat,sog,cog,heading,nav_status,name,call_sign,imo,ship_type,length,width,flag,derived,\
        rate_of_turn,fixed_by,rounded_to_m,draught,destination,eta,to_bow,to_stern,to_port,to_starboard\n\
        219000001,2024-01-02T11:00:00Z,-11.5,54.25,12.3,271.4,,,TERNE,,,,,,Denmark,,,,,,,,,,,\n\
        219000001,2024-01-02T11:01:00Z,-11.505,54.25,10.52,270,,,TERNE,,,,,,Denmark,sog,,,,,,,,,,\n";
    assert_eq!(desk.run(&format!("convert a.csv {flags}")).ok(), csv);
    desk.run(&format!("convert a.csv {flags} -o b.parquet")).ok();
    assert_eq!(desk.run("convert b.parquet --to 2024-01-02").ok(), csv);
    desk.run("convert b.parquet -o c.xlsx").fails(&[".csv or .parquet"]);
}

#[test]
fn a_flag_with_a_wrong_value_says_what_it_takes() {
    let wrong = [
        ("--area 1,2,3", "west, south, east and north"),
        ("--area 1,60,2,50", "south must be less"),
        ("--from 01/02/2024", "2024-03-01"),
        ("--ship-types ferry", "tanker"),
        ("--column depth=3", "ship-type"),
        ("--unit sog=feet", "m/s"),
        ("--time-zone Mars", "Europe/Oslo"),
    ];
    for (flag, cause) in wrong {
        Desk::new().run(&format!("inspect a.csv {flag}")).misused(cause);
    }
}
