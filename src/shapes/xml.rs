//! An XML document as a tree, for KML, GPX and RTZ.
//!
//! Traffic in XML is streamed, with a megabyte at most in a text. One outline in KML is often more.

use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};

use super::feature::printable;
use super::{Contents, FORMATS, kml, routes};

/// Elements within elements.
const DEEPEST: usize = 128;
/// Elements in a document, at some 150 bytes each. A GPX track of 64 MB has about half as many.
const MOST_ELEMENTS: usize = 4_000_000;

/// Names are without their namespace, and in lower case.
#[derive(Default)]
pub struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub text: String,
    pub children: Vec<Element>,
}

pub fn read(text: &str) -> Result<Contents, String> {
    let document = parse(text)?;
    let root = document.children.first().ok_or("the XML has no elements")?;
    match root.name.as_str() {
        "kml" | "document" | "folder" | "placemark" => kml::read(&document),
        "gpx" => routes::read_gpx(root).map(Contents::from),
        "route" => routes::read_rtz(root),
        "html" => Err(format!("is a web page, not {FORMATS}")),
        other => Err(format!("is XML that begins with <{}>, not KML, GPX or RTZ", printable(other))),
    }
}

impl Element {
    fn of(tag: &BytesStart) -> Self {
        let attributes = tag
            .attributes()
            .with_checks(false)
            .map_while(Result::ok)
            .map(|attribute| {
                let value = unescape(&attribute.value).unwrap_or_else(|_| attribute.value.as_ref().into());
                (attribute.key.local_name().into_inner().to_lowercase(), value.into_owned())
            })
            .collect();
        Self { name: tag.local_name().into_inner().to_lowercase(), attributes, ..Self::default() }
    }

    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.trim())
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// Empty if it has no such child.
    pub fn child_text(&self, name: &str) -> &str {
        self.child(name).map_or("", |child| child.text.trim())
    }

    /// The outermost elements of this name within it, in order.
    pub fn all(&self, name: &str) -> Vec<&Self> {
        self.children.iter().flat_map(|child| if child.name == name { vec![child] } else { child.all(name) }).collect()
    }
}

/// An element with no name, around the document. Entities other than XML's own are never expanded.
fn parse(text: &str) -> Result<Element, String> {
    let mut parser = quick_xml::Reader::from_str(text);
    (parser.config_mut().expand_empty_elements, parser.config_mut().allow_dangling_amp) = (true, true);
    let (mut current, mut around, mut elements) = (Element::default(), Vec::new(), 0);
    loop {
        match parser.read_event() {
            Ok(Event::Start(_)) if around.len() == DEEPEST => {
                return Err(format!("its elements are nested more than {DEEPEST} deep"));
            }
            Ok(Event::Start(_)) if elements == MOST_ELEMENTS => {
                return Err(format!("it has more than {} elements", crate::words::count(MOST_ELEMENTS)));
            }
            Ok(Event::Start(tag)) => {
                elements += 1;
                around.push(std::mem::replace(&mut current, Element::of(&tag)));
            }
            Ok(Event::End(_)) => {
                let parent = around.pop().ok_or("the XML closes an element that is not open")?;
                let child = std::mem::replace(&mut current, parent);
                current.children.push(child);
            }
            Ok(Event::Text(text)) => current.text += &text,
            Ok(Event::CData(text)) => current.text += &text,
            Ok(Event::GeneralRef(name)) => match name.resolve_char_ref() {
                Ok(Some(letter)) => current.text.push(letter),
                _ => current.text += &resolve_xml_entity(&name).map_or_else(|| format!("&{};", &*name), str::to_owned),
            },
            Ok(Event::Eof) if around.is_empty() => return Ok(current),
            Ok(Event::Eof) => return Err("the XML is cut short".into()),
            Ok(_) => {}
            Err(cause) => {
                let line =
                    text.bytes().take(parser.error_position() as usize).filter(|&byte| byte == b'\n').count() + 1;
                return Err(format!("line {line}: the XML is broken ({})", printable(&cause.to_string())));
            }
        }
    }
}
