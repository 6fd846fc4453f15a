//! The labels of a GraphML node, and which of them may name its core.

use crate::base::error::Result;
use crate::files::notes::quoted;
use crate::files::source::{Source, Word};

#[derive(Default)]
pub(super) struct NodeLabels<'a> {
    /// The values of the attributes `label` and `name`.
    pub stated: [Word<'a>; 2],
    /// The first two that yEd draws.
    pub drawn: Vec<Word<'a>>,
}

impl<'a> NodeLabels<'a> {
    pub const ATTRIBUTES: [&'static str; 2] = ["label", "name"];

    /// The one that could name the core. If it `is_needed`, a choice among drawn ones is refused.
    pub fn into_one(self, is_needed: bool, source: &Source) -> Result<Option<Word<'a>>> {
        if let ([first, second], true) = (self.drawn.as_slice(), is_needed) {
            let [first, other] = [first, second].map(|label| quoted(&label.text));
            let problem =
                format!("this is ambiguous: the node's label is both {first} and {other}");
            return Err(source.error(second.at, problem, "keep one, or leave out ⟦labels⟧"));
        }
        let mut labels = self.drawn.into_iter().chain(self.stated);
        Ok(labels.find(|label| !label.text.trim().is_empty()))
    }
}
