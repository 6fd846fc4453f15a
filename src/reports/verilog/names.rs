//! What the files call the cores and the parts. A user's name may hold anything, and so reaches no
//! file but the manifest as it stands.

use std::collections::HashSet;

use itertools::Itertools;

use crate::application::Core;
use crate::faults::{Component, Fault, Kind};
use crate::hardware::{Blueprint, SwitchKind};
use crate::network::Terminal;

/// Tools promise only so much of an identifier or a string.
pub(super) const LONGEST_NAME: usize = 48;

/// Text that can stand in a comment or a string of Verilog, C or Markdown, and ends none of them.
pub(super) fn harmless(text: &str) -> String {
    let is_kept = |c: &char| c.is_ascii_alphanumeric() || " -+.,:()".contains(*c);
    text.chars().map(|c| Some(c).filter(is_kept).unwrap_or('_')).take(LONGEST_NAME).collect()
}

/// A terminal as a part of an identifier: `6`, or `6_2` at a shared switch.
pub(super) fn suffix(own: Terminal) -> String {
    own.to_string().replace('.', "_")
}

/// An identifier for each name, all different even where case is ignored. They are used only with a
/// suffix, and so are never keywords. A name that is an identifier already keeps its spelling.
fn identifiers(names: &[String]) -> Vec<String> {
    let spelt = |name: &String| {
        let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
        let starts_well =
            words.clone().next().is_some_and(|it| it.starts_with(char::is_alphabetic));
        let mut spelt = (!starts_well).then_some("core").into_iter().chain(words).join("_");
        spelt.truncate(LONGEST_NAME);
        spelt.trim_end_matches('_').to_owned()
    };
    let (mut all, mut taken) = (names.iter().map(spelt).collect_vec(), HashSet::new());
    let (kept, changed): (Vec<_>, Vec<_>) = (0..names.len()).partition(|&id| all[id] == names[id]);
    let clashing =
        kept.into_iter().chain(changed).filter(|&id| !taken.insert(all[id].to_lowercase()));
    for id in clashing.collect_vec() {
        while !taken.insert(all[id].to_lowercase()) {
            all[id] += &format!("_{id}");
        }
    }
    all
}

pub(super) struct Names {
    identifiers: Vec<String>,
    /// Everything that can fail, in the order of the fault flags. The switches come first.
    pub parts: Vec<Component>,
}

impl Names {
    pub fn of(blueprint: &Blueprint<'_>) -> Self {
        let mut parts = blueprint.design.components();
        parts.retain(|part| blueprint.kind != SwitchKind::Plain || part.kind() != Kind::SpareLink);
        Self { identifiers: identifiers(&blueprint.design.application.cores), parts }
    }

    pub fn identifier(&self, core: Core) -> &str {
        &self.identifiers[core.index()]
    }

    /// The prefix of the port on which a core sends into the network.
    pub fn input(&self, core: Core) -> String {
        format!("{}_in", self.identifier(core))
    }

    pub fn output(&self, core: Core) -> String {
        format!("{}_out", self.identifier(core))
    }

    /// The port that tells a spare core whose work it is to do.
    pub fn works_as(&self, spare: Core) -> String {
        format!("{}_works_as", self.identifier(spare))
    }

    /// The number of a part that the network has.
    pub fn part(&self, part: Component) -> usize {
        self.parts.binary_search(&part).expect("every part is listed, in order")
    }

    /// Each part as `--fault` takes it, in the spelling that a shell leaves alone.
    pub fn part_names(&self) -> impl Iterator<Item = String> {
        self.parts.iter().map(|&part| Fault::from(part).to_string().replace('>', ":"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_clash_or_are_no_identifiers_get_ones_of_their_own() {
        let names = ["a b", "a_b", "A_b", "a_b_0", "7", "", "*/", "módulo", "wire", "core"];
        let spelt = identifiers(&names.map(String::from));
        let right = "a_b_0_0 a_b A_b_2 a_b_0 core_7 core_5 core_6 m_dulo wire core";
        assert_eq!(spelt.join(" "), right);
        assert_eq!(harmless("a*/\n\\\"`%b ??/"), "a_______b ___");
    }
}
