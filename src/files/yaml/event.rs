//! What the parsers of YAML and JSON both give: an event and its position.

use std::borrow::Cow;

use saphyr_parser::Marker;

use crate::base::error::Place;
use crate::files::Source;

#[derive(Clone, Debug)]
pub(in crate::files) enum Event<'a> {
    /// Only a plain scalar can be anything but text.
    Scalar {
        text: Cow<'a, str>,
        plain: bool,
    },
    List,
    Map,
    /// The end of the innermost list or map.
    End,
}

impl Event<'_> {
    pub fn nesting(&self) -> isize {
        match self {
            Self::List | Self::Map => 1,
            Self::End => -1,
            Self::Scalar { .. } => 0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Position {
    Byte(usize),
    LineAndColumn(usize, usize),
}

impl Position {
    pub fn of(marker: &Marker) -> Self {
        Self::LineAndColumn(marker.line(), marker.col() + 1)
    }

    pub fn place(self, source: &Source) -> Place {
        let (line, column) = match self {
            Self::Byte(byte) => source.position(byte),
            Self::LineAndColumn(line, column) => (line, column),
        };
        source.place(line, column)
    }
}
