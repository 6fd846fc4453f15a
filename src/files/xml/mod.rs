//! The formats that are XML, and one walk through it that keeps the limits and the places.

pub(super) mod graphml;
mod node_figures;
mod node_labels;
pub(super) mod sdf3;
mod sdf3_loads;
pub(super) mod vpr;

use std::fmt::Display;

use quick_xml::escape::unescape;
use quick_xml::events::Event;
use quick_xml::events::attributes::Attributes;
use quick_xml::{Reader, XmlVersion};

use super::limits::{MOST_ATTRIBUTES, MOST_DEPTH, too_deep, too_many_attributes};
use super::notes::quoted;
use super::source::{Source, Word};
use crate::base::error::{Error, Result};

/// An opening tag.
pub(super) struct Tag<'a> {
    source: &'a Source,
    /// The tag's name, without its namespace.
    pub name: &'a str,
    /// What follows the name.
    pub rest: &'a str,
    pub at: usize,
}

pub(super) enum Node<'a> {
    Open(Tag<'a>),
    /// A piece of the text between tags.
    Text(Word<'a>),
    Close,
}

fn broken(source: &Source, at: usize, cause: &dyn Display) -> Error {
    let hint = "close each tag and quote, and write & and < as &amp; and &lt;";
    source.error(at, format!("the XML is broken: {cause}"), hint)
}

impl<'a> Tag<'a> {
    /// Each attribute's name and value.
    pub fn attributes(&self) -> impl Iterator<Item = Result<(Word<'a>, Word<'a>)>> + use<'a> {
        let (source, at) = (self.source, self.at);
        Attributes::new(self.rest, 0).enumerate().map(move |(index, attribute)| {
            if index == MOST_ATTRIBUTES {
                return Err(source.locate(at, too_many_attributes()));
            }
            let attribute = attribute.map_err(|cause| broken(source, at, &cause))?;
            let text = attribute.normalized_value(XmlVersion::Implicit1_0);
            let text = text.map_err(|cause| broken(source, at, &cause))?;
            let value = Word { text, at: source.word(&attribute.value).at };
            Ok((source.word(attribute.key.0), value.trimmed()))
        })
    }

    pub fn values<const N: usize>(&self, names: [&str; N]) -> Result<[Option<Word<'a>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.attributes() {
            let (name, value) = attribute?;
            if let Some(index) = names.iter().position(|&known| known == name.text) {
                values[index] = Some(value);
            }
        }
        Ok(values)
    }

    pub fn required<const N: usize>(&self, names: [&str; N]) -> Result<[Word<'a>; N]> {
        let values = self.values(names)?;
        match values.iter().position(Option::is_none).map(|index| names[index]) {
            Some(name) => Err(self.source.error(
                self.at,
                format!("this {} has no `{name}`", quoted(self.name)),
                format!("add {name}=\"...\""),
            )),
            None => Ok(values.map(Option::unwrap_or_default)),
        }
    }
}

/// The name of the first element, if the text opens as XML does.
pub(super) fn root(text: &str) -> Option<&str> {
    let mut reader = Reader::from_str(text);
    loop {
        let at = reader.buffer_position() as usize;
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) => {
                return text.get(at + 1..at + 1 + tag.name().0.len())?.rsplit(':').next();
            }
            Event::Text(text) if !text.trim().is_empty() => return None,
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// Visits each node with the names of the elements that are open, a tag's own among them.
pub(super) fn walk<'a>(
    source: &'a Source,
    mut visit: impl FnMut(&[&'a str], Node<'a>) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::from_str(&source.text);
    let mut path: Vec<&str> = Vec::new();
    loop {
        let at = reader.buffer_position() as usize;
        let event = reader.read_event();
        let event =
            event.map_err(|cause| broken(source, reader.error_position() as usize, &cause))?;
        // An event lends its text only for a moment, and the source's lasts.
        let lasting = |text: &str| &source.text[source.word(text).at..][..text.len()];
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if path.len() == MOST_DEPTH {
                    return Err(source.locate(at, too_deep()));
                }
                let (name, rest) = lasting(tag).split_at(tag.name().0.len());
                let name = name.rsplit(':').next().unwrap_or(name);
                path.push(name);
                visit(&path, Node::Open(Tag { source, name, rest, at }))?;
            }
            Event::Text(text) => visit(&path, Node::Text(source.word(lasting(text))))?,
            Event::CData(text) => visit(&path, Node::Text(source.word(lasting(text))))?,
            Event::GeneralRef(name) => {
                let reference = &source.text[at..][..name.len() + 2];
                let text = unescape(reference).map_err(|cause| broken(source, at, &cause))?;
                visit(&path, Node::Text(Word { text, at }))?;
            }
            Event::Eof => break,
            _ => {}
        }
        if matches!(event, Event::End(_) | Event::Empty(_)) {
            visit(&path, Node::Close)?;
            path.pop();
        }
    }
    path.last().map_or(Ok(()), |name| {
        let at = source.text[..source.word(name).at].rfind('<').unwrap_or(0);
        Err(source.error(at, "this element is never closed", "close it; the file may be cut short"))
    })
}
