//! Small text helpers that errors and reports share.

use std::borrow::Cow;

use itertools::Itertools;

/// Whether a terminal would act on the character or reorder the text around it, or XML has no way
/// to hold it.
pub(crate) fn acts(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// Escapes what a terminal would act on or XML would refuse, so that a name from a file stays text.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(acts) {
        return Cow::Borrowed(text);
    }
    text.chars()
        .map(|c| if acts(c) { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// The known word that `word` is most likely a misspelling of.
pub(crate) fn near_match<'a>(
    word: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 100;
    let lower = word.to_lowercase();
    let allowed = (lower.chars().count() / 3).max(1);
    known
        .into_iter()
        .filter(|candidate| candidate.len().max(word.len()) <= LONGEST_COMPARED)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Joins the first `most` items with commas, and counts the rest.
pub(crate) fn short_list<T: std::fmt::Display>(
    items: impl IntoIterator<Item = T>,
    most: usize,
) -> String {
    let mut items = items.into_iter();
    let shown = items.by_ref().take(most).join(", ");
    match items.count() {
        0 => shown,
        rest => format!("{shown} and {rest} more"),
    }
}

/// `1 flow`, `1,200 flows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    let ending = match count {
        1 => "",
        _ if noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{} {noun}{ending}", grouped(count as u64))
}

/// A whole number with commas between its thousands.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// A figure to about six significant digits, without trailing zeros. Whole digits are all kept.
pub(crate) fn figure(value: f64) -> String {
    if value.is_nan() {
        return "-".to_owned();
    }
    let size = value.abs();
    if size != 0.0 && !(1e-4..1e15).contains(&size) {
        return format!("{value:.4e}");
    }
    let decimals = if size == 0.0 { 0 } else { (5 - size.log10().floor() as i32).max(2) as usize };
    let text = format!("{:.decimals$}", value + 0.0);
    if text.contains('.') {
        text.trim_end_matches('0').trim_end_matches('.').to_owned()
    } else {
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_codes_become_text() {
        assert_eq!(printable("a\u{1b}[2Jb\n"), "a\\u{1b}[2Jb\\n");
        assert_eq!(printable("mémoire 核"), "mémoire 核");
    }

    #[test]
    fn only_close_words_are_suggested() {
        assert_eq!(near_match("volmue", ["from", "volume"]), Some("volume"));
        assert_eq!(near_match("banana", ["from", "volume"]), None);
    }

    #[test]
    fn counts_read_well() {
        assert_eq!(counted(1_002_030, "switch"), "1,002,030 switches");
        assert_eq!(short_list(1..=5, 2), "1, 2 and 3 more");
    }
}
