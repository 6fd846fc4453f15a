//! The design file and other files of ours, in YAML or JSON.
//!
//! Values are built straight from the parser's events. serde_yaml would first hold every event,
//! which for a million flows is over a gigabyte, and it sets no limit on what aliases expand to.

mod deserializer;
mod event;
mod events;
mod fault;
mod json;
mod write;

use std::sync::LazyLock;

use schemars::Schema;
use serde::de::DeserializeOwned;

pub(super) use event::Event;
pub(super) use json::{Tokens, check_json, require_json};
pub(crate) use write::design_to_yaml;

use super::limits::check_flow_marks;
use super::{DesignFile, FORMAT_VERSION, Notes, Source};
use crate::base::error::{Error, Result};
use crate::base::text::near_match;
use event::Position;
use events::Events;

/// One step from the top of a design file down to a value.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    /// The value under a key.
    Field(&'static str),
    /// The n-th item of a list, or the value of a map's n-th entry.
    Item(usize),
    /// The key of a map's n-th entry.
    KeyOf(usize),
}

const VERSION: [Step; 1] = [Step::Field("version")];

/// Reads a design file. A newer format is refused by its version, whatever else it holds.
pub(super) fn read_design(source: &Source, notes: &mut Notes) -> Result<DesignFile> {
    const EVENTS_SEARCHED: usize = 300_000;
    let is_key = |&(at, key): &(usize, &str)| source.text[at + key.len()..].starts_with([':', '"']);
    check_flow_marks(source.text.match_indices("volume").filter(is_key))
        .map_err(|error| error.in_file(&source.name))?;
    let read = deserializer::deserialize::<DesignFile>(Events::new(source));
    let read = read.map_err(|fault| fault.placed(source)).map(|(file, null)| {
        if let Some(null) = null {
            notes.warn(format!(
                "{null} is YAML for no value, and is taken as a core's name; quote it if it is one"
            ));
        }
        file
    });
    let version = match &read {
        Ok(file) => file.version,
        Err(_) => match find(source, &VERSION, EVENTS_SEARCHED) {
            Some((Event::Scalar { text, .. }, _)) => text.parse().ok(),
            _ => None,
        },
    };
    check_version(source, version).and(read)
}

pub(super) fn check_version(source: &Source, version: Option<u32>) -> Result<()> {
    let Some(version) = version.filter(|version| !(1..=FORMAT_VERSION).contains(version)) else {
        return Ok(());
    };
    let problem = format!(
        "the file has format version {version}, and this sparelink reads version {FORMAT_VERSION}"
    );
    Err(source
        .blame(&VERSION, Error::input(problem).help("upgrade sparelink, or correct `version`")))
}

/// The keys of the outermost map, as far as the text is valid. `None` if there is none.
pub(super) fn top_keys(source: &Source) -> Option<Vec<String>> {
    const EVENTS_SEARCHED: usize = 1_000_000;
    let mut events = Events::new(source);
    let mut events = std::iter::from_fn(|| Some(events.next().ok()?.0)).take(EVENTS_SEARCHED);
    events.next().filter(|first| matches!(first, Event::Map))?;
    let (mut keys, mut depth, mut children) = (Vec::new(), 1, 0);
    for event in events {
        if let (Event::Scalar { text, .. }, 1, 0) = (&event, depth, children % 2) {
            keys.push(text.to_string());
            // No file of another tool has this key, and its list may be very long.
            if text == "flows" {
                break;
            }
        }
        children += usize::from(depth == 1);
        depth += event.nesting();
    }
    Some(keys).filter(|keys| !keys.is_empty())
}

/// Whether the text has a design file's network, and no key like `flows`.
pub(super) fn is_network_alone(source: &Source) -> bool {
    let keys = top_keys(source).unwrap_or_default();
    keys.iter().any(|key| key == "network" || key == "mesh")
        && keys.iter().all(|key| is_design_key(key) && key != "flows")
}

fn is_design_key(key: &str) -> bool {
    static SCHEMA: LazyLock<Schema> = LazyLock::new(|| schemars::schema_for!(DesignFile));
    SCHEMA.get("properties").is_some_and(|keys| keys.get(key).is_some())
}

/// Whether the text is valid YAML or JSON, but no attempt at a design file: it has no key like
/// `flows`, and most of its keys are unknown.
pub(super) fn is_other_data(source: &Source) -> bool {
    const EVENTS_SEARCHED: usize = 1_000_000;
    let mut events = Events::new(source);
    let is_map = match events.next() {
        Ok((Event::Map, _)) => true,
        Ok((Event::List, _)) => false,
        _ => return false,
    };
    let (mut depth, mut children, mut known, mut unknown) = (1, 0, 0, 0);
    for _ in 0..EVENTS_SEARCHED {
        let Ok((event, _)) = events.next() else { return false };
        if let Event::Scalar { text, .. } = &event {
            let is_key = is_map && depth == 1 && children % 2 == 0;
            // A bare list of flows, or one under another key, is best told what it lacks.
            if text == "from" || (is_key && near_match(text, ["flows"]).is_some()) {
                return false;
            }
            *(if is_design_key(text) { &mut known } else { &mut unknown }) += usize::from(is_key);
        }
        children += usize::from(depth == 1);
        depth += event.nesting();
        if depth == 0 {
            return !is_map || unknown > known;
        }
    }
    false
}

/// Reads any YAML or JSON file of ours, within the limits and with each error at its place.
pub(crate) fn read_yaml<T: DeserializeOwned>(source: &Source) -> Result<T> {
    deserializer::deserialize(Events::new(source))
        .map(|(value, _)| value)
        .map_err(|fault| fault.placed(source))
}

impl Source {
    /// Places `error` at the value of a YAML or JSON file that `path` leads to.
    pub fn blame(&self, path: &[Step], error: Error) -> Error {
        match find(self, path, usize::MAX) {
            Some((_, position)) => error.at(position.place(self)).without_setting(),
            None => error.in_file(&self.name),
        }
    }
}

/// The first event of the value that `path` leads to, if it is among the first `most`.
fn find<'a>(source: &'a Source, path: &[Step], most: usize) -> Option<(Event<'a>, Position)> {
    let mut events = Events::new(source);
    let mut events = std::iter::from_fn(|| events.next().ok()).take(most);
    let mut node = events.next()?;
    for step in path {
        let in_map = matches!(node.0, Event::Map);
        if node.0.nesting() <= 0 {
            return None;
        }
        let mut follows_key = false;
        for child in 0.. {
            node = events.next()?;
            let found = match *step {
                Step::Field(_) => follows_key,
                Step::Item(index) => child == if in_map { 2 * index + 1 } else { index },
                Step::KeyOf(index) => child == 2 * index,
            };
            if found {
                break;
            }
            follows_key = match (step, &node.0) {
                (Step::Field(key), Event::Scalar { text, .. }) => child % 2 == 0 && text == key,
                _ => false,
            };
            let mut depth = node.0.nesting();
            while depth > 0 {
                depth += events.next()?.0.nesting();
            }
            if depth < 0 {
                return None;
            }
        }
    }
    Some(node)
}
