//! The Traffic step: the import summary, the filters and ambiguous files.

use eframe::egui::Key;

use super::{Window, quick_settings, small_traffic};
use crate::ais::{Dropped, ShipClass, Summary};
use crate::geo::{Area, LonLat};
use crate::project::Project;
use crate::store::Source;
use crate::ui::{Command, Message};

/// Two ships on 1 February or 2 January, under a header.
fn two_ships(header: &str) -> String {
    let row = |minute: u32, (mmsi, lat, name, kind): (u32, f64, &str, u8)| {
        format!("{mmsi},01/02/2024 10:{minute:02}:00,{},{lat},120,{name},{kind},88\n", 11.0 + f64::from(minute) / 175.0)
    };
    let ships = [(219_000_001, 54.4, "TERNE", 70), (257_000_002, 54.5, "LOMVI", 30)];
    (0..20).flat_map(|minute| ships.map(|ship| row(minute, ship))).fold(format!("{header}\n"), |text, row| text + &row)
}

impl Window {
    /// Opens files, and dismisses the complaint that they hold too little to learn from.
    fn open_little(&mut self, files: &[(&str, &str)]) {
        self.send(Message::Open(files.iter().map(|(name, text)| self.file(name, text)).collect()));
        self.back_to_traffic();
    }

    fn back_to_traffic(&mut self) {
        if !self.sees("How should this file be read?") {
            self.press(Key::Escape);
            self.command(Command::ShowTraffic);
        }
    }

    fn summary(&self) -> &Summary {
        &self.project().viewed().unwrap().summary
    }
}

#[test]
fn an_unknown_layout_is_assigned_once_and_remembered() {
    let table = two_ships("mmsi,time,p,q,v,name,ship_type,length");
    let mut window = Window::empty();
    window.open_little(&[("odd.csv", &table)]);
    window.expect("odd.csv: no column was found for the longitude or latitude");
    window.expect("Still to assign: Longitude, Latitude");
    window.choose("Meaning of p", "Longitude");
    window.choose("Meaning of q", "Latitude");
    window.choose("Meaning of v", "Speed");
    window.choose("Unit of v", "Tenths");
    window.click("Read the file");
    window.expect("no date in it tells day from month");
    window.choose("Order of dates", "Month first");
    window.click("Read the file");
    let first = window.project().traffic().unwrap().voyages[0].reports[0];
    assert_eq!((first.time, first.at, first.sog), (1_704_189_600.0, LonLat::new(11.0, 54.4), 12.0));

    let mut window = window.crash_and_restart();
    window.press(Key::Escape);
    window.open_little(&[("another.csv", &table)]);
    assert_eq!(window.project().traffic().unwrap().voyages[0].reports[0], first);
    window.expect("TERNE, 219000001 · Cargo · Denmark · 88 m");
    window.click("Forget my answers");
    window.send(Message::Reread);
    window.expect("How should this file be read?");
}

#[test]
fn files_that_were_left_out_are_named_and_can_be_settled() {
    let good = two_ships("mmsi,time,lon,lat,v,name,ship_type,length").replace("01/02/2024", "2024-02-01");
    let odd = good.replace("lon,", "p,").replace("2024-02-01", "2024-02-03");
    let mut window = Window::empty();
    window.open_little(&[("good.csv", &good), ("empty.csv", ""), ("odd.csv", &odd)]);
    window.expect("empty.csv was left out: it is empty.");
    assert_eq!(window.summary().kept, 40);
    window.click("Say how to read odd.csv");
    window.choose("Meaning of p", "Longitude");
    window.click("Read the file");
    assert_eq!(window.summary().kept, 80);
}

#[test]
fn a_column_that_was_not_used_is_named_and_can_be_assigned() {
    let table = two_ships("mmsi,time,lon,lat,v,name,ship_type,lpp").replace("01/02/2024", "2024-02-01");
    let mut window = Window::empty();
    window.open_little(&[("ships.csv", &table)]);
    window.click("Not used");
    window.expect("Columns not used in ships.csv: v, lpp");
    window.click("Assign the columns of ships.csv");
    window.choose("Meaning of lpp", "Length");
    window.click("Read the file");
    assert_eq!(window.summary().files[0].unused_columns, ["v"]);
    window.expect("TERNE, 219000001 · Cargo · Denmark · 88 m");
}

#[test]
fn an_area_drawn_on_the_map_and_other_filters_apply_to_the_next_reading() {
    let mut window = Window::empty();
    let mut csv = Vec::new();
    crate::ais::write_csv(small_traffic(), &mut csv, &Default::default()).unwrap();
    let source = Source::Files(vec![window.file("baltic.csv", csv)]);
    window.state_mut().project = Project::start(quick_settings(), source, &Default::default()).unwrap();
    window.settle();
    window.command(Command::FitTraffic);
    let all = window.summary().kept;

    window.click("Draw on the map");
    window.drag(window.screen(LonLat::new(12.1, 54.45)), window.screen(LonLat::new(11.8, 54.3)));
    let Area { west, south, east, north } = window.project().settings.read.filters.area.unwrap();
    let errors = [west - 11.8, south - 54.3, east - 12.1, north - 54.45];
    assert!(errors.iter().all(|error| error.abs() < 0.01), "{errors:?}");

    window.type_into("From", "soon");
    window.click("Cargo");
    window.expect("Expected a time such as");
    window.type_into("From", "");
    window.click("Read again with these");
    let (summary, traffic) = (window.summary(), window.project().traffic().unwrap());
    assert!(summary.dropped[&Dropped::OutsideArea] > 0 && summary.dropped[&Dropped::OtherShipType] > 0);
    assert!(summary.kept < all && traffic.vessels.iter().all(|vessel| vessel.class() == ShipClass::Cargo));
}
