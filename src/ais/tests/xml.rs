//! XML rows and GPX.

use super::json::records;
use super::*;

const ROW: &str = "<row MMSI='219000001' LAT='54.25' LON='LON' SOG='$S' COG='$C' TIME='$T'/>";

fn rows(pattern: &str) -> String {
    records(&pattern.replace("LON=", "LNG="), "\n")
}

pub fn gpx() -> String {
    let point = "<trkpt lat='54.25' lon='LON'><time>2024-03-21T12:$M:00Z</time><name>P$M</name><course>$C</course>\
        <speed>$S</speed></trkpt>";
    let points = records(point, "</trkseg><trkseg>").replace("12.3", "6.32767").replace("12.5", "6.43056");
    format!(
        "<?xml version=\"1.0\"?><gpx xmlns=\"urn:gpx\"><metadata><time>2025-01-01T00:00:00Z</time></metadata>\
         <wpt lat=\"1\" lon=\"2\"/><trk><name>219000001</name><trkseg>{points}</trkseg></trk></gpx>"
    )
}

#[test]
fn rows_may_be_attributes_or_elements() {
    let elements = "<a:fix><a:mmsi> 219000001 </a:mmsi><position><lat>54.25</lat><lon>LON</lon></position><time>$T</time>\
        <speed unit='kn'>$S</speed><course><![CDATA[$C]]></course><port><name>SLIGO</name><lat>54.3</lat></port></a:fix>";
    let listed = records("<fix lat='54.25' lon='LON' sog='$S' cog='$C' time='$T'/>", "");
    let texts = [
        format!("<POS>{}</POS>", rows(ROW)),
        format!(
            "<?xml version=\"1.0\"?>\n<!-- x --><a:all xmlns:a=\"urn:a\"><count>2</count>{}</a:all>",
            records(elements, "")
        ),
        format!("<fleet made=\"1711030000\"><vessel><mmsi>219000001</mmsi><track>{listed}</track></vessel></fleet>"),
        gpx(),
    ];
    for text in texts {
        let import = import(&text);
        assert_plain(&import);
        assert!(import.traffic.vessels[0].name.is_none(), "{text}");
    }
}

#[test]
fn names_are_unescaped_and_decoded() {
    let text = format!(
        "<?xml version=\"1.0\" encoding=\"windows-1251\"?><all>{}</all>",
        rows(&ROW.replace("/>", "><name>МИР &amp; &#65;</name></row>"))
    );
    assert_eq!(import(encoding_rs::WINDOWS_1251.encode(&text).0).traffic.vessels[0].label(), "МИР & A");
}

#[test]
fn an_element_that_first_repeats_late_is_still_a_row_each_time() {
    let vessel = |mmsi: u32, fixes: &str| format!("<vessel mmsi=\"{mmsi}\">{fixes}</vessel>\n");
    let single =
        vessel(257_000_000, "<fix lat=\"1\" lon=\"2\" sog=\"0\" cog=\"0\" time=\"1711022400\"/>").repeat(15_000);
    let late = vessel(219_000_001, &records("<fix lat='54.25' lon='LON' sog='$S' cog='$C' time='$T'/>", ""));
    assert_eq!(import(format!("<all>{single}{late}</all>")).traffic.voyages[0].reports.len(), 2);
}

#[test]
fn broken_xml_keeps_what_came_before_and_its_limits_are_named() {
    let cut = import(format!("<POS>{}<row MMSI=\"2", rows(ROW)));
    assert_plain(&cut);
    assert_warns(&cut, "read only in part (2 rows)");
    assert_refused(format!("<?xml version=\"1.0\"?>{}", "<a>".repeat(200)), &["more than 128 deep"]);
    assert_refused(format!("<?xml version=\"1.0\"?><a>{}</a>", "x".repeat(3 << 20)), &["more than 1 MB"]);
    assert_refused("<!DOCTYPE html><html><body><p>Not found</p></body></html>", &["web page"]);
}
