//! What the readers tell the user.

/// What a reader took for granted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Notes {
    /// Choices that are nearly always right, which `inspect` shows.
    pub assumptions: Vec<String>,
    /// Choices that change the figures or may be wrong, which every command shows.
    pub warnings: Vec<String>,
    /// Whether a VPR file has deadlines that no latencies turned into hops.
    pub has_unused_deadlines: bool,
    /// Where the tasks' loads are from, or that each is 1, which every command shows.
    pub loads: Option<String>,
    pub(super) used: UsedOptions,
}

/// The options that a reader found a use for in this file.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct UsedOptions {
    pub decimal: bool,
    pub volume: bool,
    pub load: bool,
    pub labels: bool,
    pub latencies: bool,
}

impl Notes {
    pub const UNUSED_DEADLINES: &str =
        "`latency_cons` is ignored; ⟦link-latency⟧ and ⟦router-latency⟧ turn it into `max_hops`";

    pub(super) fn assume(&mut self, text: impl Into<String>) {
        self.assumptions.push(text.into());
    }

    pub(super) fn warn(&mut self, text: impl Into<String>) {
        self.warnings.push(text.into());
    }
}

/// Text from a file in backticks, cut to a length that suits a message.
pub(super) fn quoted(text: &str) -> String {
    const LONGEST: usize = 60;
    match text.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
