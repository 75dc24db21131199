use proptest::prelude::*;

use super::ShipNumber::{Imo, Mmsi};
use super::*;
use crate::ais::tests::fuzz::{config, damage, damaged};
use crate::ais::tests::typed::workbook;

const ALFA: ShipNumber = Imo(9_074_729);
const BRAVO: ShipNumber = Mmsi(219_000_002);

/// The list, and the warnings on one line.
fn read(bytes: impl AsRef<[u8]>) -> Result<(WatchList, String), String> {
    Reading::of(bytes.as_ref()).map(|reading| (reading.list.clone(), reading.warnings().join(" | ")))
}

fn numbers(list: WatchList) -> Vec<ShipNumber> {
    list.0.into_keys().collect()
}

#[test]
fn numbers_are_read_however_they_are_pasted() {
    let list = WatchList::parse("219000001, IMO 9074729;imo:9176187\r\n9321483\tMMSI 2190064 002190065").unwrap();
    let wanted = [Mmsi(2_190_064), Mmsi(2_190_065), Mmsi(219_000_001), ALFA, Imo(9_176_187), Imo(9_321_483)];
    assert_eq!(numbers(list), wanted);
    for text in [
        "219 000 002 9 074 729",
        "9 074 729 219 000 002",
        "219,000,002; IMO No. 907 4729",
        "２１９０００００２、IMO9074729",
        "219\u{a0}000\u{a0}002 9074729.0",
        "2.19000002E+08,9074729",
        "219-000-002 / 9.074.729",
    ] {
        assert_eq!(WatchList::parse(text).map(numbers), Ok(vec![BRAVO, ALFA]), "{text}");
    }
}

#[test]
fn what_is_pasted_is_taken_whole_or_not_at_all() {
    for (text, cause) in [
        ("219000001\nNORD STAR", "line 2: \"NORD\" is no MMSI or IMO number"),
        ("IMO 219000001", "seven digits"),
        ("9074728", "check digit"),
        ("219 000 02", "\"219 000 02\" is no MMSI"),
        ("2.19E+08", "lost its last digits"),
        (" ", "no MMSI or IMO number in it"),
    ] {
        assert!(WatchList::parse(text).unwrap_err().contains(cause), "{text}");
    }
}

const PUBLISHED: [&str; 14] = [
    "Vessel name;IMO number;MMSI\nALFA;9074729;\nBRAVO;n/a;219000002.0\n",
    "Ships by IMO number\n\nNo.,Navire,Numéro OMI,Dernier MMSI connu\n1,ALFA,IMO 9 074 729,219 000 002\n",
    "name,imo_no,mmsi_current,mmsi_former,Owner IMO number\nALFA,9074729,not issued,219000002 (until 2021-03-04),9176187\n",
    "Название;Номер ИМО;ММСИ\nALFA;9074729;219000002\n",
    "船名,IMO番号,MMSI号\nALFA,9074729,２１９０００００２\n",
    "name\tIMO/MMSI\nALFA\t9074729 / 219000002\n",
    "id,schema,name,identifiers\nq1,Person,A. PERSON,219000009\nq2,Vessel,ALFA,IMO9074729;219000002;OXAB2\n",
    "1,\"A FIRM\",-0- ,\"Identification Number IMO 9176187.\"\n2,\"ALFA\",\"vessel\",\"Built 1994; IMO 9074729; MMSI 219000002; Company IMO 9321483.\"\n",
    "name,imo,comment\nALFA,9074729,\"Was MMSI 219000002, met IMO 9176187\"\n",
    "ALFA,9074729,1994\nBRAVO,219000002,2001\n",
    "Skib;Kendetegn\nALFA;9074729\nBRAVO;219000002\n",
    "\u{feff}9074729\r\n219,000,002\r\n",
    r#"{"caption": "ALFA", "properties": {"imoNumber": ["IMO9074729"], "mmsi": ["219000002"], "tonnage": ["1234567"]}}"#,
    "<list><id><idType>MMSI</idType><idNumber>219000002</idNumber></id><IMONumber>9074729</IMONumber></list>",
];

#[test]
fn lists_as_they_are_published_give_their_ships_and_no_others() {
    for text in PUBLISHED {
        let (list, warnings) = read(text).unwrap();
        assert_eq!(numbers(list), [BRAVO, ALFA], "{text}");
        assert!(!warnings.contains("line"), "{text}: {warnings}");
    }
    for text in [PUBLISHED[0], PUBLISHED[3], PUBLISHED[6], PUBLISHED[7], PUBLISHED[9]] {
        assert_eq!(read(text).unwrap().0.0[&ALFA], "ALFA", "{text}");
    }
    let sheets = workbook(&["About this list", "name,imo\nALFA,9074729", "mmsi\n219000002"]);
    assert_eq!(numbers(read(sheets).unwrap().0), [BRAVO, ALFA]);
}

#[test]
fn the_good_rows_are_taken_and_the_others_are_counted_and_named() {
    let text = "name,imo,mmsi\nALFA,9074729,AB 12\n,,\n\nBRAVO,9074728,219000002\nCHARLIE,,0\nDELTA,,2.19E+08\nECHO,,21900005\n";
    let (list, warnings) = read(text).unwrap();
    assert_eq!(numbers(list), [Mmsi(21_900_005), BRAVO, ALFA]);
    for said in [
        "left out 3 values: line 2: \"AB 12\" is no MMSI",
        "line 5: \"9074728\" is no ship's IMO number",
        "line 7: \"2.19E+08\" has lost",
        "left out 1 row with no MMSI or IMO number: line 6",
        "nine digits: MMSI 021900005",
    ] {
        assert!(warnings.contains(said), "{warnings}");
    }
    assert!(read("mmsi\n2.19E+08x\n").unwrap_err().contains("line 2"));
}

#[test]
fn a_file_that_is_no_text_is_refused_without_being_quoted() {
    for bytes in [&b"%PDF-1.7\n\x80\x01 IMO 12345678"[..], b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0\x01", b"\x1f\x8b\x08"] {
        assert_eq!(read(bytes).unwrap_err(), "it is neither text nor an Excel workbook; save it as CSV or .xlsx");
    }
}

#[test]
fn the_limit_holds_for_lists_together() {
    let list = |first: u64| WatchList((first..first + 100_001).map(|mmsi| (Mmsi(mmsi), String::new())).collect());
    assert!(list(0).extended(list(1)).is_ok());
    assert!(list(0).extended(list(100_000)).unwrap_err().to_string().contains("200,000"));
}

#[test]
fn a_ship_is_known_by_its_imo_number_under_any_mmsi() {
    let vessel = |mmsi, imo| Vessel { mmsi, imo, ..Vessel::default() };
    let list = WatchList([(ALFA, "Sanctioned".into())].into());
    let watched = list.among(&[vessel(1, Some(9_074_729)), vessel(2, Some(9_176_187)), vessel(3, None)]);
    assert_eq!(watched, Watched::from_iter([(1, "IMO 9074729: Sanctioned".into())]));
}

proptest! {
    #![proptest_config(config(2000))]

    #[test]
    fn a_damaged_list_is_read_or_refused_in_printable_words(text in prop::sample::select(&PUBLISHED[..]), damage in damage()) {
        let said = read(damaged(text.into(), damage)).map_or_else(|cause| cause, |(_, warnings)| warnings);
        prop_assert!(!said.contains(char::is_control), "{said:?}");
    }
}
