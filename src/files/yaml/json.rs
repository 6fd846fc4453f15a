//! JSON as the same events as YAML. YAML's parser lacks surrogate pairs, and is slower.

use serde::de::IgnoredAny;

use super::event::{Event, Position};
use super::fault::Fault;
use crate::base::error::Result;
use crate::files::Source;

/// Refuses text that opens as JSON does and is not JSON. Other text is left to be read as YAML.
pub(in crate::files) fn check_json(source: &Source) -> Result<()> {
    if source.text.trim_start().starts_with(['{', '/']) { require_json(source) } else { Ok(()) }
}

pub(in crate::files) fn require_json(source: &Source) -> Result<()> {
    let Err(cause) = serde_json::from_str::<IgnoredAny>(&source.text) else { return Ok(()) };
    let lines_before = source.text.split_inclusive('\n').take(cause.line().saturating_sub(1));
    let at = lines_before.map(str::len).sum::<usize>() + cause.column().saturating_sub(1);
    let cause = cause.to_string();
    Err(source.error(
        at,
        format!("the JSON is broken: {}", cause.split(" at line ").next().unwrap_or(&cause)),
        "JSON has no comments, no comma before a bracket and none in a number; or try ⟦format yaml⟧",
    ))
}

/// Splits text that is known to be valid JSON.
pub(in crate::files) struct Tokens<'a> {
    pub text: &'a str,
    pub at: usize,
}

impl<'a> Tokens<'a> {
    /// `None` unless the text is a valid JSON object.
    pub(super) fn new(text: &'a str) -> Option<Self> {
        let valid =
            text.trim_start().starts_with('{') && serde_json::from_str::<IgnoredAny>(text).is_ok();
        valid.then_some(Self { text, at: 0 })
    }

    /// The next event and its byte, in a value that has not ended.
    pub fn placed(&mut self, source: &Source) -> Result<(Event<'a>, usize)> {
        Ok(match self.next().map_err(|fault| fault.placed(source))? {
            Some((event, Position::Byte(at))) => (event, at),
            _ => (Event::End, self.at),
        })
    }

    pub(super) fn next(&mut self) -> Result<Option<(Event<'a>, Position)>, Fault> {
        let separates = |byte: u8| byte.is_ascii_whitespace() || byte == b',' || byte == b':';
        let Some(skipped) = self.text[self.at..].bytes().position(|byte| !separates(byte)) else {
            return Ok(None);
        };
        self.at += skipped;
        let (rest, position) = (&self.text[self.at..], Position::Byte(self.at));
        let (event, length) = match rest.as_bytes()[0] {
            b'{' => (Event::Map, 1),
            b'[' => (Event::List, 1),
            b'}' | b']' => (Event::End, 1),
            b'"' if has_no_escape(rest) => {
                let text = rest[1..].split('"').next().unwrap_or_default();
                (Event::Scalar { text: text.into(), plain: false }, text.len() + 2)
            }
            b'"' => {
                let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
                let text = strings.next().and_then(Result::ok).ok_or_else(|| {
                    Fault::new("this text holds half a surrogate pair", "correct its \\u escape")
                        .at(position)
                })?;
                (Event::Scalar { text: text.into(), plain: false }, strings.byte_offset())
            }
            _ => {
                let ends = |byte: u8| separates(byte) || byte == b'}' || byte == b']';
                let word = &rest[..rest.bytes().position(ends).unwrap_or(rest.len())];
                // In YAML a core may be called null, so JSON's null is YAML's empty value.
                let text = if word == "null" { "" } else { word };
                (Event::Scalar { text: text.into(), plain: true }, word.len())
            }
        };
        self.at += length;
        Ok(Some((event, position)))
    }
}

/// Whether the string that `text` starts with is its own value.
fn has_no_escape(text: &str) -> bool {
    text.bytes().skip(1).find(|byte| b"\"\\".contains(byte)) == Some(b'"')
}
