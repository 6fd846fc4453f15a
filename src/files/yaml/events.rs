//! A document as a stream of events, with aliases expanded and every limit enforced.

use std::cell::Cell;
use std::ops::Range;
use std::rc::Rc;
use std::str::Chars;

use rustc_hash::FxHashMap;
use saphyr_parser::{BufferedInput, Event as Parsed, Parser, ScalarStyle};

use super::event::{Event, Position};
use super::fault::Fault;
use super::json::Tokens;
use crate::files::Source;
use crate::files::limits::{MOST_DEPTH, over_limit, too_deep};

/// Of what anchors hold and aliases repeat, counted in memory.
const MOST_ALIASED_BYTES: usize = 64 << 20;
/// The parser holds all of a bracket that might turn out to be a key, at up to 100 times its size.
const MOST_LOOKAHEAD: usize = 2_000_000;

pub(super) struct Events<'a> {
    syntax: Syntax<'a>,
    depth: usize,
}

enum Syntax<'a> {
    Json(Tokens<'a>),
    Yaml(Box<Yaml<'a>>),
}

impl<'a> Events<'a> {
    pub fn new(source: &'a Source) -> Self {
        let yaml = || Syntax::Yaml(Box::new(Yaml::new(&source.text)));
        Self { syntax: Tokens::new(&source.text).map_or_else(yaml, Syntax::Json), depth: 0 }
    }

    pub fn next(&mut self) -> Result<(Event<'a>, Position), Fault> {
        let next = self.next_if_any()?;
        let (event, position) =
            next.ok_or_else(|| Fault::new("the file holds nothing", "add its keys"))?;
        self.depth = self.depth.saturating_add_signed(event.nesting());
        if self.depth > MOST_DEPTH {
            return Err(Fault::from(too_deep()).at(position));
        }
        Ok((event, position))
    }

    /// Refuses whatever follows the document, but for an empty one after a last `---`.
    pub fn finish(mut self) -> Result<(), Fault> {
        while let Some((event, position)) = self.next_if_any()? {
            if !matches!(event, Event::Scalar { text, .. } if text.is_empty()) {
                return Err(Fault::new("a second document starts here", "keep one in each file")
                    .at(position));
            }
        }
        Ok(())
    }

    fn next_if_any(&mut self) -> Result<Option<(Event<'a>, Position)>, Fault> {
        match &mut self.syntax {
            Syntax::Json(tokens) => tokens.next(),
            Syntax::Yaml(yaml) => yaml.next(),
        }
    }
}

/// Characters that run out once the parser has read too far without giving an event.
struct Rationed<'a> {
    chars: Chars<'a>,
    left: Rc<Cell<usize>>,
}

impl Iterator for Rationed<'_> {
    type Item = char;

    fn next(&mut self) -> Option<char> {
        self.left.set(self.left.get().checked_sub(1)?);
        self.chars.next()
    }
}

struct Yaml<'a> {
    parser: Parser<'a, BufferedInput<Rationed<'a>>>,
    ration: Rc<Cell<usize>>,
    position: Position,
    /// The events of every anchored value.
    log: Vec<Event<'a>>,
    anchors: FxHashMap<usize, Range<usize>>,
    /// Anchors whose value is still being read: each one's id, start in the log, and depth.
    open: Vec<(usize, usize, isize)>,
    /// What is left of the alias being expanded.
    replay: Range<usize>,
    depth: isize,
    aliased_bytes: usize,
}

impl<'a> Yaml<'a> {
    fn new(text: &'a str) -> Self {
        let ration = Rc::new(Cell::new(MOST_LOOKAHEAD));
        Self {
            parser: Parser::new_from_iter(Rationed { chars: text.chars(), left: ration.clone() }),
            ration,
            position: Position::Byte(0),
            log: Vec::new(),
            anchors: FxHashMap::default(),
            open: Vec::new(),
            replay: 0..0,
            depth: 0,
            aliased_bytes: 0,
        }
    }

    fn next(&mut self) -> Result<Option<(Event<'a>, Position)>, Fault> {
        loop {
            if let Some(index) = self.replay.next() {
                return self.pass_on(self.log[index].clone(), 0, true).map(Some);
            }
            let (event, anchor) = match self.parse()? {
                Parsed::StreamEnd => return Ok(None),
                Parsed::Scalar(text, style, anchor, tag) => {
                    let plain = match tag.as_ref().map(|tag| tag.suffix.as_str()) {
                        Some("float" | "int" | "bool" | "null") => true,
                        Some("binary") => {
                            let fault = Fault::new("this value is binary", "write it as text");
                            return Err(fault.at(self.position));
                        }
                        tag => style == ScalarStyle::Plain && tag != Some("str"),
                    };
                    (Event::Scalar { text, plain }, anchor)
                }
                Parsed::SequenceStart(anchor, _) => (Event::List, anchor),
                Parsed::MappingStart(anchor, _) => (Event::Map, anchor),
                Parsed::SequenceEnd | Parsed::MappingEnd => (Event::End, 0),
                Parsed::Alias(anchor) => {
                    self.replay = self.anchors.get(&anchor).cloned().ok_or_else(|| {
                        Fault::new("this alias is inside its own anchor", "write the value out")
                            .at(self.position)
                    })?;
                    continue;
                }
                _ => continue,
            };
            return self.pass_on(event, anchor, false).map(Some);
        }
    }

    fn parse(&mut self) -> Result<Parsed<'a>, Fault> {
        self.ration.set(MOST_LOOKAHEAD);
        let parsed = self.parser.next_event();
        if self.ration.get() == 0 {
            let error = over_limit(
                "a bracket, text or comment after this has",
                MOST_LOOKAHEAD,
                "characters",
            );
            let hint = "open a long list on the line of its key, or write one `- item` to a line";
            return Err(Fault::from(error.help(hint)).at(self.position));
        }
        match parsed {
            None => Ok(Parsed::StreamEnd),
            Some(Ok((event, span))) => {
                self.position = Position::of(&span.start);
                Ok(event)
            }
            Some(Err(cause)) => {
                let fault = match cause.info() {
                    info if info.contains("recursion limit") => too_deep().into(),
                    info => Fault::new(
                        format!("the YAML is broken: {info}"),
                        "indent with spaces, close each bracket, and quote names with punctuation",
                    ),
                };
                Err(fault.at(Position::of(cause.marker())))
            }
        }
    }

    /// Logs an event for the anchors that it is inside. An `anchor` of 0 is none.
    fn pass_on(
        &mut self,
        event: Event<'a>,
        anchor: usize,
        replayed: bool,
    ) -> Result<(Event<'a>, Position), Fault> {
        if anchor != 0 {
            self.open.push((anchor, self.log.len(), self.depth));
        }
        self.depth += event.nesting();
        if replayed || !self.open.is_empty() {
            let length = if let Event::Scalar { text, .. } = &event { text.len() } else { 0 };
            self.aliased_bytes += size_of::<Event<'_>>() + length;
            if self.aliased_bytes > MOST_ALIASED_BYTES {
                let error =
                    over_limit("anchors and aliases expand to", MOST_ALIASED_BYTES >> 20, "MiB");
                return Err(Fault::from(error.help("write the values out")).at(self.position));
            }
        }
        if let Some(&(anchor, start, depth)) = self.open.last() {
            self.log.push(event.clone());
            if depth == self.depth {
                self.anchors.insert(anchor, start..self.log.len());
                self.open.pop();
            }
        }
        Ok((event, self.position))
    }
}
