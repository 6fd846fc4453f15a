//! The formats that a network is read from, and how those of other tools are recognised.

use std::fmt;

use super::yaml::top_keys;
use super::{Format, Source};

/// What a network's file is written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NetworkFormat {
    Anynet,
    Floogen,
    Tenstorrent,
    /// A format that traffic comes in too.
    Shared(Format),
}

impl NetworkFormat {
    /// The format, if it is one that holds only networks.
    pub(super) fn of_other_tool(source: &Source) -> Option<Self> {
        if is_anynet(source) {
            return Some(Self::Anynet);
        }
        // Most files lack these words, and need not be parsed twice.
        let may_be = ["routers", "x_size", "functional_workers"];
        let keys = may_be.iter().any(|it| source.text.contains(it)).then(|| top_keys(source))??;
        let has = |key: &str| keys.iter().any(|it| it == key);
        match () {
            () if has("flows") => None,
            () if has("routers") && (has("endpoints") || has("protocols")) => Some(Self::Floogen),
            () if has("functional_workers")
                || (has("grid") && (has("arc") || has("arch_name"))) =>
            {
                Some(Self::Tenstorrent)
            }
            () => None,
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Anynet => "a BookSim anynet file",
            Self::Floogen => "a FlooGen configuration",
            Self::Tenstorrent => "a Tenstorrent SoC descriptor",
            Self::Shared(format) => format.description(),
        }
    }
}

impl fmt::Display for NetworkFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Anynet => f.write_str("anynet"),
            Self::Floogen => f.write_str("floogen"),
            Self::Tenstorrent => f.write_str("tenstorrent"),
            Self::Shared(format) => format.fmt(f),
        }
    }
}

/// The lines of an anynet file. BookSim has no comments, but its forks have these.
pub(super) fn anynet_lines(source: &Source) -> impl Iterator<Item = &str> {
    let lines = source.text.lines().filter_map(|line| line.split(['#', '%']).next());
    lines.filter_map(|line| line.split("//").next()).map(str::trim).filter(|it| !it.is_empty())
}

/// Whether one of the first rows opens as `router 0 node 0` does.
fn is_anynet(source: &Source) -> bool {
    const LINES_JUDGED: usize = 50;
    let is_kind = |word: &str| ["router", "node"].iter().any(|it| it.eq_ignore_ascii_case(word));
    let is_id = |word: &str| word.bytes().all(|byte| byte.is_ascii_digit());
    let is_row = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().take(4).collect();
        matches!(words[..], [head, id, body, other]
            if is_kind(head) && is_id(id) && is_kind(body) && is_id(other))
    };
    let opens_with_kind = anynet_lines(source)
        .next()
        .and_then(|it| it.split_whitespace().next())
        .is_some_and(is_kind);
    opens_with_kind
        && (source.extension() == "anynet" || anynet_lines(source).take(LINES_JUDGED).any(is_row))
}
