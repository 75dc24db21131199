//! Tracks in KML: each `gx:Track`, and placemarks of one point with a time. Their extended data are further columns.

use std::cell::Cell;
use std::io::Read;

use super::records::{Flattener, Halt, Items, Record, Sampler};
use super::xml::{self, Node};
use super::{Fault, Outcome, Reading};
use crate::ais::limits;
use crate::words;

/// Bytes kept of a value. A position or a name has far fewer.
const LONGEST_VALUE: usize = 256;

/// A track lists all its times, then all its positions, then all of each further value.
#[derive(Default)]
struct Track {
    times: Vec<String>,
    positions: Vec<String>,
    arrays: Vec<(String, Vec<String>)>,
}

#[derive(Default)]
struct Placemark {
    /// What holds for all its positions.
    values: Vec<(String, String)>,
    tracks: Vec<Track>,
    /// Its own time and point, where it has no track.
    lone: Track,
}

/// An element that is open.
struct Element {
    tag: String,
    /// Its `name` attribute, or the text of its child of that name.
    name: String,
    text: String,
}

#[derive(Default)]
struct Document {
    open: Vec<Element>,
    current: Placemark,
    placemarks: Vec<Placemark>,
    values: usize,
}

pub fn read(reading: &mut Reading, reader: &mut dyn Read) -> Outcome {
    let (mut document, legacy) = (Document::default(), Cell::new(false));
    let parsed = xml::parse(reader, &legacy, |node| document.take(node));
    reading.file.legacy_text |= legacy.get();
    if document.values > limits::KML_VALUES {
        let limit = words::count(limits::KML_VALUES);
        return Err(Fault::Damaged(format!("it has more than {limit} elements, the most that are read from KML")));
    } else if document.placemarks.is_empty() {
        return parsed.and(Err(Fault::Damaged("it is not AIS: the KML has no track, and no point with a time".into())));
    }
    let mut sampler = Sampler::default();
    // It stops once the sample is full, and any other fault is met again below.
    let _ = document.walk(|record| sampler.add(record));
    let records = sampler.into_reader(reading, "KML")?;
    let unreadable = |halt| Fault::Damaged(format!("the KML cannot be read ({halt})"));
    records.read_stream(reading, |take| document.walk(take).map_err(unreadable)).and(parsed)
}

impl Document {
    fn take(&mut self, node: Node) -> Result<(), Halt> {
        match node {
            Node::Open(start) => {
                let name = start.try_get_attribute("name").ok().flatten().map(|name| name.value.to_string());
                let (tag, name) = (start.local_name().into_inner().to_owned(), name.unwrap_or_default());
                match (tag.as_str(), self.current.tracks.last_mut()) {
                    ("Placemark", _) => self.current = Placemark::default(),
                    ("Track", _) => self.current.tracks.push(Track::default()),
                    ("SimpleArrayData", Some(track)) => track.arrays.push((name.clone(), Vec::new())),
                    _ => {}
                }
                self.open.push(Element { tag, name, text: String::new() });
            }
            Node::Text(text) => {
                if let Some(element) = self.open.last_mut() {
                    let text = if element.text.is_empty() { text.trim_start() } else { text };
                    element.text += &text[..text.floor_char_boundary(LONGEST_VALUE - element.text.len())];
                }
            }
            Node::Close => {
                self.values += 1;
                self.close();
            }
        }
        if self.values > limits::KML_VALUES { Err(Halt::Stopped) } else { Ok(()) }
    }

    fn close(&mut self) {
        let Some(Element { tag, name, text }) = self.open.pop() else { return };
        let Some(parent) = self.open.last_mut() else { return };
        let Placemark { values, tracks, lone } = &mut self.current;
        match (parent.tag.as_str(), tag.as_str(), tracks.last_mut()) {
            ("Track", "when", Some(track)) => track.times.push(text),
            ("Track", "coord", Some(track)) => track.positions.push(text),
            ("SimpleArrayData", "value", Some(track)) => {
                if let Some((_, array)) = track.arrays.last_mut() {
                    array.push(text);
                }
            }
            ("TimeStamp", "when", _) | ("TimeSpan", "begin", _) => lone.times = vec![text],
            ("Point", "coordinates", _) => lone.positions = vec![text],
            ("Data", "value", _) => values.push((parent.name.clone(), text)),
            (_, "SimpleData", _) => values.push((name, text)),
            ("Placemark", "name", _) => values.insert(0, (tag, text)),
            ("Folder", "name", _) => parent.name = text,
            (_, "Placemark", _) => {
                if parent.tag == "Folder" {
                    values.push(("folder".into(), parent.name.clone()));
                }
                // A point with no time and no data is a mark on the map.
                let has_data = values.iter().any(|(key, _)| key != "name" && key != "folder");
                if tracks.is_empty() && !lone.positions.is_empty() && (has_data || !lone.times.is_empty()) {
                    tracks.push(std::mem::take(lone));
                }
                if !tracks.is_empty() {
                    self.placemarks.push(std::mem::take(&mut self.current));
                }
            }
            _ => {}
        }
    }

    fn walk(&self, emit: impl FnMut(&Record) -> bool) -> Result<(), Halt> {
        let mut flat = Flattener::new(emit);
        let tracks = self.placemarks.iter().flat_map(|mark| mark.tracks.iter().map(move |track| (mark, track)));
        for (placemark, track) in tracks {
            for (index, position) in track.positions.iter().enumerate() {
                let numbers = position.split([',', ' ', '\t', '\r', '\n']).filter(|number| !number.is_empty());
                let fix = ["longitude", "latitude"].into_iter().zip(numbers);
                let time = track.times.get(index).map(|time| ("timestamp", time.as_str()));
                let own =
                    track.arrays.iter().filter_map(|(key, array)| Some((key.as_str(), array.get(index)?.as_str())));
                let shared = placemark.values.iter().map(|(key, value)| (key.as_str(), value.as_str()));
                let mark = flat.begin_record(Items::Records);
                for (key, value) in shared.chain(own).chain(time).chain(fix) {
                    flat.add_named(key.as_bytes(), value.as_bytes())?;
                }
                flat.end_record(mark)?;
            }
        }
        Ok(())
    }
}
