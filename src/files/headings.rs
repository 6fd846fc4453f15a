//! What the usual names of columns and attributes stand for.

use itertools::Itertools;

use super::limits::LONGEST_WORD;
use super::measures::is_measure;

/// The names of the sender, the receiver, the volume and the feedback mark, the best first.
pub(super) const NAMES: [&[&str]; 4] = [
    &["from", "source", "src", "sender", "origin", "producer", "initiator"],
    &["to", "target", "dst", "destination", "dest", "receiver", "consumer", "sink"],
    &[
        "volume",
        "bandwidth",
        "weight",
        "bw",
        "vol",
        "traffic",
        "throughput",
        "bytes",
        "rate",
        "pir",
        "size",
        "value",
    ],
    &["feedback"],
];
pub(super) const FROM: usize = 0;
pub(super) const TO: usize = 1;
pub(super) const VOLUME: usize = 2;
/// Names of the volume that other figures go by too.
const VAGUE: [&str; 3] = ["rate", "size", "value"];
pub(super) const UNIT: [&str; 2] = ["unit", "units"];

/// A heading without its unit, and the unit: `Bandwidth (MB/s)`.
pub(super) fn split_unit(heading: &str) -> (&str, Option<&str>) {
    match heading.split_once(['(', '[']) {
        Some((name, unit)) => (name.trim(), Some(unit.trim_end_matches([')', ']']).trim())),
        None => (heading, None),
    }
}

/// The words of `src_core` or of `SrcCore`.
pub(super) fn words(name: &str) -> Vec<String> {
    let spaced = |(before, c): (char, char)| {
        (before.is_lowercase() && c.is_uppercase()).then_some(' ').into_iter().chain([c])
    };
    let text: String =
        [' '].into_iter().chain(name.chars()).tuple_windows().flat_map(spaced).collect();
    let words = text.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// How well a heading fits `names`: a whole name goes before one word of `src_core` or `SrcCore`.
pub(super) fn fit(heading: &str, names: &[&str]) -> Option<(bool, usize)> {
    const LONGEST_HEADING: usize = 60;
    let short = Some(heading).filter(|heading| heading.len() <= LONGEST_WORD)?;
    let name = Some(split_unit(short).0).filter(|name| name.len() <= LONGEST_HEADING)?;
    let rank = |word: &str| names.iter().position(|name| name.eq_ignore_ascii_case(word));
    let by_word = || words(name).iter().filter_map(|word| rank(word)).min();
    rank(name).map(|rank| (false, rank)).or_else(|| Some((true, by_word()?)))
}

/// Whether a heading has a word of the volume's, but names something else: `error rate`.
pub(super) fn is_other_figure(heading: &str) -> bool {
    const OTHERS: [&str; 8] =
        ["error", "loss", "drop", "fault", "failure", "clock", "buffer", "burst"];
    let has = |words: &[&str]| fit(heading, words).is_some();
    has(&OTHERS) || (has(&["size"]) && has(&["packet", "pkt", "flit"]))
}

/// How well a heading fits the best of [`NAMES`], and which that is.
pub(super) fn role(heading: &str) -> Option<((bool, usize), usize)> {
    (0..NAMES.len())
        .filter_map(|role| Some((fit(heading, NAMES[role])?, role)))
        .filter(|&(_, role)| role != VOLUME || !(is_other_figure(heading) || is_measure(heading)))
        .min_by_key(|&((partial, _), role)| (partial, role))
}

/// Whether the text is one of the usual headings, as a whole.
pub(super) fn is_heading(text: &str) -> bool {
    matches!(role(text), Some(((false, _), _)))
}

/// How well a name suits a volume, if it does. The lowest is the best.
pub(super) fn volume_rank(name: &str) -> Option<(bool, usize)> {
    role(name).filter(|role| role.1 == VOLUME).map(|role| role.0)
}

/// Whether the text names the sender, and whether it names the receiver.
pub(crate) fn names_ends(text: &str) -> [bool; 2] {
    [FROM, TO].map(|end| fit(text, NAMES[end]).is_some())
}

pub(super) fn is_unit_heading(text: &str) -> bool {
    matches!(fit(text, &UNIT), Some((false, _)))
}

/// Whether other figures than the volume go by this name too.
pub(super) fn is_vague(heading: &str) -> bool {
    !is_heading(heading) || fit(heading, &VAGUE).is_some()
}

/// A heading's letters and digits in lower case, so that `Max Hops` is `maxhops`.
pub(super) fn letters(heading: &str) -> String {
    const LONGEST: usize = 24;
    let letters = split_unit(heading).0.chars().filter(char::is_ascii_alphanumeric);
    letters.take(LONGEST).map(|letter| letter.to_ascii_lowercase()).collect()
}
