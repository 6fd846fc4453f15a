//! The tokens of the DOT language.

use std::borrow::Cow;

use crate::base::error::Result;
use crate::files::Source;
use crate::files::notes::quoted;
use crate::files::source::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name or a number, which may be a keyword.
    Bare,
    Quoted,
    /// `->` or `--`.
    Edge,
    Mark(char),
    End,
}

pub(super) struct Token<'a> {
    pub kind: Kind,
    pub word: Word<'a>,
}

impl Token<'_> {
    pub fn is_keyword(&self, keyword: &str) -> bool {
        self.kind == Kind::Bare && self.word.text.eq_ignore_ascii_case(keyword)
    }
}

pub(super) struct Lexer<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, rest: &source.text }
    }

    pub fn token(&mut self) -> Result<Token<'a>> {
        self.skip_blanks()?;
        let at = self.at();
        let (kind, text) = match self.rest.as_bytes() {
            [] => (Kind::End, "".into()),
            [b'-', b'>' | b'-', ..] => (Kind::Edge, self.take(2).into()),
            [b'"', ..] => (Kind::Quoted, self.joined_strings()?),
            [b'<', ..] => (Kind::Quoted, self.html()?.into()),
            [mark, ..] if b"{}[]=;,:".contains(mark) => {
                (Kind::Mark(char::from(*mark)), self.take(1).into())
            }
            _ => (Kind::Bare, self.bare()?.into()),
        };
        let at = if kind == Kind::End { self.source.text.trim_end().len() } else { at };
        Ok(Token { kind, word: Word { text, at } })
    }

    fn at(&self) -> usize {
        self.source.text.len() - self.rest.len()
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn unclosed(&self, what: &str, end: &str) -> crate::Error {
        self.source.error(
            self.at(),
            format!("this {what} is never closed"),
            format!("end it with `{end}`"),
        )
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.rest = self.rest.trim_start();
            self.rest = match self.rest.as_bytes() {
                [b'/', b'*', ..] => {
                    self.rest[2..].split_once("*/").ok_or_else(|| self.unclosed("comment", "*/"))?.1
                }
                [b'#', ..] | [b'/', b'/', ..] => {
                    self.rest.split_once('\n').map_or("", |parts| parts.1)
                }
                _ => return Ok(()),
            };
        }
    }

    /// Beyond DOT, a number may have an exponent, as programs often write one.
    fn bare(&mut self) -> Result<&'a str> {
        let is_number = self.rest.starts_with(|c: char| c.is_ascii_digit() || ".-".contains(c));
        let belongs = |&(index, c): &(usize, char)| match c {
            '-' | '+' => {
                let signs = index == 0 || (is_number && self.rest[..index].ends_with(['e', 'E']));
                signs
                    && self.rest[index + 1..].starts_with(|c: char| c.is_ascii_digit() || c == '.')
            }
            _ => c.is_alphanumeric() || "_.".contains(c) || !(c.is_ascii() || c.is_whitespace()),
        };
        let end = self.rest.char_indices().find(|next| !belongs(next));
        match end {
            Some((0, c)) => Err(self.source.error(
                self.at(),
                format!("{} has no meaning here", quoted(&c.to_string())),
                "put a name with such a character in double quotes",
            )),
            _ => Ok(self.take(end.map_or(self.rest.len(), |(index, _)| index))),
        }
    }

    /// `"a" + "b"`.
    fn joined_strings(&mut self) -> Result<Cow<'a, str>> {
        let mut text = self.string()?;
        loop {
            self.skip_blanks()?;
            match self.rest.strip_prefix('+').map(str::trim_start) {
                Some(rest) if rest.starts_with('"') => self.rest = rest,
                _ => return Ok(text),
            }
            text.to_mut().push_str(&self.string()?);
        }
    }

    /// As in Graphviz, only an escaped quote or line break changes; two backslashes stay two.
    fn string(&mut self) -> Result<Cow<'a, str>> {
        let mut escaped = false;
        let closes = |byte: u8| {
            !std::mem::replace(&mut escaped, false) && {
                escaped = byte == b'\\';
                byte == b'"'
            }
        };
        let length =
            self.rest[1..].bytes().position(closes).ok_or_else(|| self.unclosed("string", "\""))?;
        let body = &self.take(length + 2)[1..=length];
        if !body.contains('\\') {
            return Ok(body.into());
        }
        let parts = body.split("\\\\").map(|part| part.replace("\\\"", "\"").replace("\\\n", ""));
        Ok(parts.collect::<Vec<_>>().join("\\\\").into())
    }

    fn html(&mut self) -> Result<&'a str> {
        let mut depth = 0_isize;
        let closes = |byte: u8| {
            depth += isize::from(byte == b'<') - isize::from(byte == b'>');
            depth == 0
        };
        let end =
            self.rest.bytes().position(closes).ok_or_else(|| self.unclosed("HTML string", ">"))?;
        Ok(&self.take(end + 1)[1..end])
    }
}
