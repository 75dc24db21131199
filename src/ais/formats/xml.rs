//! XML with a row to an element, as MarineTraffic and AISHub give it, and GPX. Attributes and child elements are columns.

use std::cell::Cell;
use std::io::{self, BufReader, Read};

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashSet;

use super::container::Watched;
use super::records::{Flattener, Halt, Items, Mark, Record, Sampler};
use super::text::{self, Recoded};
use super::{Fault, Outcome, Reading, kml};
use crate::ais::limits;

pub fn is_xml(head: &[u8]) -> bool {
    let first_line = text::split_line(head.trim_ascii_start()).0;
    let is_tag = matches!(first_line, [b'<', b'?' | b'!' | b'_' | b'a'..=b'z' | b'A'..=b'Z', ..]);
    // A table's header may be `<mmsi>,<time>`.
    is_tag && (first_line.starts_with(b"<?xml") || head.windows(2).any(|pair| pair == b"</" || pair == b"/>"))
}

pub fn read(reading: &mut Reading, head: &[u8], reader: &mut dyn Read) -> Outcome {
    let outline = Outline::of(head);
    if outline.root.eq_ignore_ascii_case("html") {
        return Err(Fault::Damaged("it is not AIS: it is a web page".into()));
    } else if outline.root == "kml" {
        return kml::read(reading, reader);
    }
    let (mut sampler, legacy) = (Sampler::default(), Cell::new(false));
    let sampled = outline.walk(head, &legacy, |record| sampler.add(record));
    if sampler.is_empty() {
        sampled?;
    }
    let records = sampler.into_reader(reading, if outline.is_gpx() { "GPX" } else { "XML" })?;
    let outcome = records.read_stream(reading, |take| outline.walk(reader, &legacy, take));
    reading.file.legacy_text |= legacy.get();
    outcome
}

pub enum Node<'a> {
    Open(&'a BytesStart<'a>),
    Text(&'a str),
    Close,
}

/// Gives each node in turn. Entities other than XML's own are left as they are written, and never expanded.
pub fn parse(reader: impl Read, legacy: &Cell<bool>, mut visit: impl FnMut(Node) -> Result<(), Halt>) -> Outcome {
    let unparsed = Cell::new(0);
    let limited = Watched(Recoded::new(reader, legacy, |text, out| out.extend_from_slice(text)), |bytes| {
        unparsed.set(unparsed.get() + bytes);
        let cause = || format!("it has a tag or a text of more than {} MB", limits::LINE >> 20);
        if unparsed.get() > limits::LINE as u64 {
            Err(io::Error::new(io::ErrorKind::FileTooLarge, cause()))
        } else {
            Ok(())
        }
    });
    let mut parser = quick_xml::Reader::from_reader(BufReader::new(limited));
    (parser.config_mut().expand_empty_elements, parser.config_mut().allow_dangling_amp) = (true, true);
    let (mut buffer, mut depth) = (Vec::new(), 0_usize);
    loop {
        buffer.clear();
        unparsed.set(0);
        let visited = match parser.read_event_into(&mut buffer) {
            Ok(Event::Start(_)) if depth == limits::DEPTH => {
                return Err(Fault::Damaged(format!("its elements are nested more than {} deep", limits::DEPTH)));
            }
            Ok(Event::Start(tag)) => {
                depth += 1;
                visit(Node::Open(&tag))
            }
            Ok(Event::End(_)) => {
                depth = depth.saturating_sub(1);
                visit(Node::Close)
            }
            Ok(Event::Text(text)) => visit(Node::Text(&text)),
            Ok(Event::CData(text)) => visit(Node::Text(&text)),
            Ok(Event::GeneralRef(name)) => visit(Node::Text(&match name.resolve_char_ref() {
                Ok(Some(letter)) => letter.to_string(),
                _ => resolve_xml_entity(&name).map_or_else(|| format!("&{};", &*name), str::to_owned),
            })),
            Ok(Event::Eof) if depth > 0 => return Err(Fault::Damaged("the XML is cut short".into())),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => Ok(()),
            Err(quick_xml::Error::Io(cause)) => return Err(io::Error::new(cause.kind(), cause.to_string()).into()),
            Err(cause) => {
                let cause: String = cause.to_string().chars().filter(|c| !c.is_control()).take(200).collect();
                return Err(Fault::Damaged(format!("the XML is broken at byte {} ({cause})", parser.error_position())));
            }
        };
        visited.map_err(|halt| Fault::Damaged(format!("the XML cannot be read ({halt})")))?;
    }
}

/// What the start of a document shows of its shape.
#[derive(Default)]
struct Outline {
    root: String,
    /// Elements that have parts and follow others of their name, and the elements around those.
    records: FxHashSet<String>,
}

/// An element that is open.
#[derive(Default)]
struct Element {
    name: String,
    has_parts: bool,
    /// The name of its last child with parts.
    last_child: String,
    text: String,
    mark: Option<Mark>,
    is_ignored: bool,
}

impl Element {
    fn of(tag: &BytesStart) -> Self {
        let has_parts = !tag.attributes_raw().trim().is_empty();
        Self { name: tag.local_name().into_inner().to_owned(), has_parts, ..Self::default() }
    }
}

impl Outline {
    fn of(head: &[u8]) -> Self {
        let (mut outline, mut open) = (Self::default(), Vec::<Element>::new());
        // The head is cut anywhere, and real damage is met again when the rows are read.
        let _ = parse(head, &Cell::new(false), |node| {
            match node {
                Node::Open(tag) => {
                    open.last_mut().into_iter().for_each(|parent| parent.has_parts = true);
                    open.push(Element::of(tag));
                    outline.root.clone_from(&open[0].name);
                }
                Node::Close => {
                    let Some(Element { name, .. }) = open.pop().filter(|it| it.has_parts) else { return Ok(()) };
                    let is_repeated = open.last().is_some_and(|parent| parent.last_child == name);
                    if (is_repeated || name == "trkpt") && outline.records.insert(name.clone()) {
                        outline.records.extend(open.iter().map(|it| it.name.clone()));
                    }
                    open.last_mut().into_iter().for_each(|parent| parent.last_child.clone_from(&name));
                }
                Node::Text(_) => {}
            }
            Ok(())
        });
        outline
    }

    fn is_gpx(&self) -> bool {
        self.root == "gpx"
    }

    /// Planned routes, marks beside a track, and the names of a file or a point say nothing of the vessel.
    fn is_gpx_extra(&self, name: &str, parent: &str) -> bool {
        self.is_gpx()
            && match parent {
                "gpx" => name != "trk" && (name != "wpt" || self.records.contains("trkpt")),
                "trkpt" => matches!(name, "name" | "type"),
                _ => false,
            }
    }

    fn walk(&self, reader: impl Read, legacy: &Cell<bool>, emit: impl FnMut(&Record) -> bool) -> Outcome {
        let (mut flat, mut open) = (Flattener::new(emit), Vec::<Element>::new());
        parse(reader, legacy, |node| match node {
            Node::Open(tag) => {
                let element = self.open(tag, open.last(), &mut flat)?;
                open.last_mut().into_iter().for_each(|parent| parent.has_parts = true);
                open.push(element);
                Ok(())
            }
            Node::Text(text) => {
                let is_indent = |element: &Element| element.text.is_empty() && text.trim().is_empty();
                let element = open.last_mut().filter(|it| it.text.len() < limits::LINE && !is_indent(it));
                element.into_iter().for_each(|element| element.text += text);
                Ok(())
            }
            Node::Close => {
                let Some(element) = open.pop().filter(|it| !it.is_ignored) else { return Ok(()) };
                match element.mark {
                    Some(mark) if element.text.is_empty() => flat.end_record(mark)?,
                    Some(mark) => {
                        flat.add_named(element.name.as_bytes(), element.text.as_bytes())?;
                        flat.end_record(mark)?;
                    }
                    None if element.text.is_empty() && element.has_parts => {}
                    None => flat.add_text(element.text.as_bytes())?,
                }
                flat.leave();
                if let Some(parent) = open.last_mut().filter(|_| element.has_parts) {
                    parent.last_child = element.name;
                }
                Ok(())
            }
        })
    }

    fn open<F: FnMut(&Record) -> bool>(
        &self,
        tag: &BytesStart,
        parent: Option<&Element>,
        flat: &mut Flattener<F>,
    ) -> Result<Element, Halt> {
        let mut element = Element::of(tag);
        let name = element.name.as_str();
        if parent.is_some_and(|parent| parent.is_ignored || self.is_gpx_extra(name, &parent.name)) {
            return Ok(Element { is_ignored: true, ..element });
        }
        flat.enter(if self.is_gpx() && name == "speed" { "speed (m/s)" } else { name }.as_bytes());
        if parent.is_none() || self.records.contains(name) {
            match if parent.is_none() { Items::Records } else { flat.items() } {
                Items::Ignored => {
                    flat.leave();
                    return Ok(Element { is_ignored: true, ..element });
                }
                items => element.mark = Some(flat.begin_record(items)),
            }
        } else if parent.is_some_and(|parent| parent.last_child == name) && flat.has_position() {
            // The start of the document did not show that this element repeats.
            flat.emit()?;
            flat.remove_entered();
        }
        for attribute in tag.attributes().with_checks(false).map_while(Result::ok) {
            if attribute.key.as_namespace_binding().is_none() {
                let value = unescape(&attribute.value).unwrap_or_else(|_| attribute.value.as_ref().into());
                flat.add_named(attribute.key.local_name().into_inner().as_bytes(), value.as_bytes())?;
            }
        }
        Ok(element)
    }
}
