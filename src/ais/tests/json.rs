//! JSON in the shapes that services give it.

use super::*;

/// A record for each report of [`PLAIN`], from a pattern.
pub fn records(pattern: &str, between: &str) -> String {
    let reports = [("00", "-11.5", "12.3", "271.4", 0), ("01", "-11.505", "12.5", "270", 60)];
    let filled = reports.map(|(minute, lon, sog, cog, seconds)| {
        let text = pattern.replace("LON", lon).replace("$S", sog).replace("$C", cog).replace("$M", minute);
        text.replace("$T", &(NOON as u32 + seconds).to_string()).replace('\'', "\"")
    });
    filled.join(between)
}

#[test]
fn every_service_gives_the_same_reports() {
    let flat = "{'type':'Position','mmsi':219000001,'msgtime':'2024-03-21T12:$M:00.0000000+00:00','latitude':54.25,\
        'longitude':LON,'speedOverGround':$S,'courseOverGround':$C,'trueHeading':null,'ports':[{'lat':1,'lon':2}]}";
    let feature = "{'mmsi':219000001,'type':'Feature','geometry':{'type':'Point','coordinates':[LON,54.25]},\
        'properties':{'sog':$S,'cog':$C,'timestamp':27,'timestampExternal':$T000}}";
    let stream = "{'Message':{'PositionReport':{'Cog':$C,'Latitude':54.25,'Longitude':LON,'MessageID':1,'Sog':$S,\
        'Timestamp':36,'UserID':219000001}},'MetaData':{'MMSI':219000001,'time_utc':'2024-03-21 12:$M:00.0001 +0000 UTC'}}";
    let bare = "{'time':$T,'sog':$S,'cog':$C,'lon':LON,'lat':54.25}";
    let hub = r#"[{"ERROR":false,"FORMAT":"AIS"},[
        {"MMSI":219000001,"TIME":"1711022400","LONGITUDE":-6900000,"LATITUDE":32550000,"COG":2714,"SOG":123,"NAVSTAT":0},
        {"MMSI":219000001,"TIME":"1711022460","LONGITUDE":-6903000,"LATITUDE":32550000,"COG":2700,"SOG":125,"NAVSTAT":0}]]"#;
    let texts = [
        records(flat, "\n"),
        records(&flat.replace("null", "NaN"), "\r\n"),
        records(&flat.replace("null", "-Infinity"), "\n"),
        records(&format!("event: ais\ndata: {flat}"), "\n\n"),
        format!("[\n{}\n]", records(flat, ",\n")),
        records(feature, "\n"),
        format!(r#"{{"type":"FeatureCollection","features":[{}]}}"#, records(feature, ",")),
        records(stream, "\n"),
        records(&stream.replace('{', "{\n"), ""),
        records(&format!("vessels-v2/219000001/location {bare}"), "\n"),
        format!(r#"{{"data":{{"mmsi":219000001,"positions":[{}]}}}}"#, records(bare, ",")),
        format!(r#"{{"219000001":[{}]}}"#, records(&bare.replace('{', "{'mmsi':'219000001',"), ",")),
        hub.into(),
    ];
    texts.iter().for_each(|text| assert_plain(&import(text)));
}

#[test]
fn particulars_come_from_records_that_the_sample_did_not_have() {
    let positions = records("{'mmsi':219000001,'time':$T,'sog':$S,'cog':$C,'lon':LON,'lat':54.25}\n", "").repeat(1500);
    let import = import(positions + r#"{"mmsi":219000001,"shipName":"TERNE   ","Dimension":{"A":80,"B":20}}"#);
    assert_plain(&import);
    assert_eq!((import.traffic.vessels[0].label(), import.traffic.vessels[0].length), ("TERNE".into(), Some(100.0)));
}

#[test]
fn broken_json_keeps_what_came_before() {
    let record = "{'mmsi':219000001,'time':$T,'sog':$S,'cog':$C,'lon':LON,'lat':54.25}";
    let document = import(format!("[{},{{\"mmsi\":2", records(record, ",")));
    assert_plain(&document);
    assert_warns(&document, "was read only in part (2 rows): the JSON is cut short");
    let lines = import(records(record, "\n{\"mmsi\":2\n"));
    assert_plain(&lines);
    assert_warns(&lines, "at line 2: the JSON is broken");
    assert_refused("[".repeat(10_000), &["recursion limit"]);
    assert_refused(r#"{"name":"tea","price":3}"#, &["does not look like AIS"]);
}

#[test]
fn lines_and_documents_tolerate_the_same() {
    let record =
        "{'mmsi':219000001,'time':$T,'sog':$S,'cog':$C,'lon':LON,'lat':54.25,'heading':NaN,'ok':True,'name':'LÆSØ',}";
    for text in [records(record, "\n"), format!("[ // March\n{},\n]", records(record, ",\n")), records(record, ",\n")] {
        let legacy = encoding_rs::WINDOWS_1252.encode(&text).0.into_owned();
        for bytes in [text.replace('"', "'").into_bytes(), legacy, text.into_bytes()] {
            let import = import(bytes);
            assert_plain(&import);
            assert_eq!(import.traffic.vessels[0].label(), "LÆSØ");
        }
    }
}

#[test]
fn a_key_counts_only_in_the_vessel_s_own_objects() {
    let fix = "'lat':54.25,'lon':LON,'sog':$S,'cog':$C,'time':$T";
    let port = "{'name':'SLIGO','latitude':54.3,'longitude':-8.5,'timestamp':1711000000}";
    let patterns = [
        format!("{{'mmsi':219000001,'name':'TERNE',{fix},'destination':{port}}}"),
        format!("{{'mmsi':219000001,'calls':0,'ports':[{port}],'name':'TERNE',{fix}}}"),
        format!(
            "{{'trip':{port},'ship':{{'mmsi':219000001,'name':'TERNE','flag':{{'name':'Denmark'}}}},'last':{{{fix}}}}}"
        ),
        format!(
            "{{'voyage':{{'timestamp':1711000000}},'vessel':{{'name':'TERNE','mmsi':219000001,{fix}}},'wind':{{'sog':30}}}}"
        ),
        format!(
            "{{'name':'March','timestamp':1711000000,'vessels':[{{'mmsi':219000001,{fix},'static':{{'name':'TERNE'}}}}]}}"
        ),
    ];
    for pattern in patterns {
        let import = import(records(&pattern, "\n"));
        assert_plain(&import);
        assert_eq!(import.traffic.vessels[0].label(), "TERNE", "{pattern}");
    }
    let features = records(&format!("{{'type':'Feature','properties':{{'mmsi':219000001,{fix}}}}}"), ",");
    assert_eq!(import(format!("{{\"name\":\"layer\",\"features\":[{features}]}}")).traffic.vessels[0].name, None);
}

#[test]
fn a_position_in_a_message_s_metadata_is_no_fix() {
    let meta = "'Meta':{'MMSI':0,'latitude':54.25,'longitude':LON,'time_utc':$T}";
    let report = format!(
        "{{'Message':{{'Report':{{'UserID':219000001,'Latitude':54.25,'Longitude':LON,'Sog':$S,'Cog':$C}}}},{meta}}}\n"
    );
    let other = format!("{{'Message':{{'Text':{{'UserID':219000001}}}},{}}}\n", meta.replace("$T", "1711029999"));
    let mixed = import(records(&(report.clone() + &other), ""));
    assert_plain(&mixed);
    assert_eq!(dropped(&mixed), [(Dropped::NotAPosition, 2)]);
    // A kind of report that the sample did not have.
    let late = records(&report.replace("Report", "ClassBReport").replace("219000001", "257000001"), "");
    assert_eq!(import(records(&report, "").repeat(1100) + &late).summary.kept, 4);
}

#[test]
fn sentences_inside_records_are_decoded() {
    use super::nmea::{CLASS_A, STATIC};
    let lines = format!(
        "{{\"rxtime\":\"20240321120000\",\"type\":1,\"nmea\":[\"{CLASS_A}\"]}}\n{{\"rxtime\":\"20240321120005\",\"nmea\":{STATIC:?}}}"
    );
    let one_each = [CLASS_A, STATIC[0], STATIC[1]].map(|it| format!("{{\"t\":1711022400,\"raw\":\"{it}\\r\\n\"}}"));
    for text in [format!("{{\"msgs\":[{}]}}", lines.replace('\n', ",")), lines, one_each.join("\n")] {
        let Import { traffic, summary } = import(&text);
        assert_eq!(
            (summary.rows, summary.start, traffic.vessels[0].label()),
            (3, Some(NOON), "TERNE".into()),
            "{text}"
        );
    }
}
