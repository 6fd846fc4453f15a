//! The labels that drawing programs give their nodes, which may name the cores in place of the ids.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::graph::{CoreId, Graph};
use super::limits::{LONGEST_WORD, MOST_BYTES, too_many_bytes};
use super::notes::quoted;
use super::source::Word;
use crate::base::error::Result;

impl Graph<'_> {
    /// Gives a core a label, on one line, in place of any earlier one. An empty label is none.
    pub fn label(&mut self, core: CoreId, label: &Word<'_>) -> Result<()> {
        if label.text.len() > LONGEST_WORD && !self.labels.are_names {
            return Ok(());
        }
        let Word { text, at } = self.source.short(label.clone())?;
        let text: String = text.split_whitespace().join(" ").nfc().collect();
        match text.is_empty() {
            true => self.labels.by_core.remove(&core),
            false => self.labels.by_core.insert(core, Word { text: text.into(), at }),
        };
        Ok(())
    }

    /// Renames the cores if the user has asked for that, and else says how to.
    pub(super) fn apply_labels(&mut self) -> Result<()> {
        let mut labels = std::mem::take(&mut self.labels.by_core);
        labels
            .retain(|&core, label| !self.names[core].split_whitespace().eq(label.text.split(' ')));
        let Some((&core, label)) = labels.first_key_value() else { return Ok(()) };
        if !self.labels.are_names {
            self.notes.assume(format!(
                "cores are named by their nodes' ids, such as {}; ⟦labels⟧ takes the labels, such as {}",
                quoted(&self.names[core]),
                quoted(&label.text)
            ));
            return Ok(());
        }
        self.notes.used.labels = true;
        self.notes.assume("cores are named by their nodes' labels, or by the id without one");
        let unlabelled = (0..self.names.len()).filter(|core| !labels.contains_key(core));
        let mut owners: FxHashMap<&str, CoreId> =
            unlabelled.map(|core| (self.names[core].as_str(), core)).collect();
        for (&core, label) in &labels {
            if let Some(other) = owners.insert(&label.text, core) {
                let [one, other] = [other, core].map(|core| quoted(&self.names[core]));
                return Err(self.source.error(
                    label.at,
                    format!(
                        "nodes {one} and {other} would both be the core {}",
                        quoted(&label.text)
                    ),
                    "give each node a label of its own, or leave out ⟦labels⟧",
                ));
            }
        }
        for (core, label) in labels {
            self.names[core] = label.text.into_owned();
        }
        let ends = self.links.iter().flat_map(|link| [link.from, link.to]);
        if ends.map(|core| self.names[core].len()).sum::<usize>() > MOST_BYTES {
            return Err(too_many_bytes("as a design file, it would have"));
        }
        Ok(())
    }
}
