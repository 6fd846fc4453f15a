//! The text that Graphviz draws for a label.

use itertools::Itertools;
use quick_xml::escape::unescape;

use crate::files::limits::LONGEST_WORD;
use crate::files::numbers::Number;
use crate::files::source::{Source, Word};

/// The label of the node `id`, without its escapes or its HTML tags. One that is too long to be a
/// name stays as it is.
pub(super) fn drawn<'w>(label: &'w Word<'_>, id: &str, source: &Source) -> Word<'w> {
    if label.text.len().max(id.len()) > LONGEST_WORD {
        return Word { text: (&*label.text).into(), at: label.at };
    }
    let is_html = source.text.as_bytes().get(label.at) == Some(&b'<');
    let text = if is_html { without_tags(&label.text) } else { without_escapes(&label.text, id) };
    // Graphviz draws an entity that it does not know as it is written.
    let text = unescape(&text).map_or_else(|_| text.clone(), Into::into);
    Word { text: text.into(), at: label.at }
}

/// The first two lines of an edge's label that are numbers.
pub(super) fn two_numbers(label: &str) -> Option<[&str; 2]> {
    let lines = label.split(['\n', '\\']).enumerate().map(|(index, line)| match index {
        0 => line.trim(),
        _ => line.strip_prefix(['n', 'l', 'r']).unwrap_or(line).trim(),
    });
    lines.filter(|line| Number::parse(line).is_some()).next_array()
}

fn without_tags(html: &str) -> String {
    let mut pieces = html.split('<');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for (tag, after) in pieces.filter_map(|piece| piece.split_once('>')) {
        let breaks = ["br", "td"].iter().any(|name| tag.to_lowercase().starts_with(name));
        text.extend([if breaks { " " } else { "" }, after]);
    }
    text
}

fn without_escapes(label: &str, id: &str) -> String {
    let (mut text, mut rest) = (String::new(), label.chars());
    while let Some(c) = rest.next() {
        match (c == '\\').then(|| rest.next()).flatten() {
            Some('N') => text += id,
            Some('n' | 'l' | 'r') => text.push(' '),
            escaped => text.push(escaped.unwrap_or(c)),
        }
    }
    text
}
