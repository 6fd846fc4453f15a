//! The flag that names faults.

use std::str::FromStr;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::text::near_match;
use crate::commands::request::{Value, settings};
use crate::design::MappedDesign;
use crate::faults::{Component, Fault, Kind};
use crate::network::Terminal;

settings! {
    struct FaultSettings {
        /// A component that is down: 7 (a switch), 6:7 (the link from 6 to 7), core:7, interface:7,
        /// spare:7, by the names of switches and cores, or as any report prints it; may be repeated
        fault: Vec<Listed<FaultName>> => value("PART"),
    }
}

impl FaultSettings {
    /// `design` is `None` for a traffic pattern, whose cores have no names.
    pub fn resolve(&self, design: Option<&MappedDesign>) -> Result<Vec<Fault>> {
        self.fault.iter().flat_map(|list| &list.0).map(|name| name.resolve(design)).collect()
    }
}

/// Faults with commas between. A name may hold commas too, and then stands by itself.
#[derive(Clone)]
pub(crate) struct Listed<T>(pub Vec<T>);

impl<T: FromStr<Err = Error>> Value for Listed<T> {
    fn parse(text: &str) -> Result<Self> {
        let is_of_a_core = |part: &str| {
            ["interface", "core ", "core:"].iter().any(|it| part.trim_start().starts_with(it))
        };
        let stands_alone = |part: &str| {
            let untimed = part.split('@').next().unwrap_or(part);
            is_of_a_core(part) || untimed.parse::<Fault>().is_ok()
        };
        let is_one_name =
            (is_of_a_core(text) || text.contains('(')) && !text.split(',').all(stands_alone);
        let most_parts = if is_one_name { 1 } else { usize::MAX };
        text.splitn(most_parts, ',').map(str::parse).try_collect().map(Self)
    }
}

/// A fault as the user wrote it.
#[derive(Clone)]
pub(crate) enum FaultName {
    Numbered(Fault),
    /// `interface cpu` or `core cpu`, as a design's reports print them. A number is a switch's,
    /// unless a core is called so.
    OfCore(Kind, String),
    /// What only a design's names can explain: `east`, `east:west` or `spare:cpu`.
    Named(String),
}

impl FromStr for FaultName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let trimmed = text.trim_start();
        // A report prints the names in brackets after the numbers.
        let numbers = text.split_once(" (").filter(|_| text.ends_with(')')).map_or(text, |it| it.0);
        let of_core = |mark: char| {
            [Kind::Interface, Kind::Core].into_iter().find_map(|kind| {
                let core = trimmed.strip_prefix(kind.name())?.strip_prefix(mark)?;
                Some(Self::OfCore(kind, core.to_owned()))
            })
        };
        let numbered = || numbers.parse().ok().map(Self::Numbered);
        Ok(of_core(' ')
            .or_else(numbered)
            .or_else(|| of_core(':'))
            .unwrap_or(Self::Named(text.to_owned())))
    }
}

impl FaultName {
    pub fn resolve(&self, design: Option<&MappedDesign>) -> Result<Fault> {
        match self {
            Self::Numbered(fault) => Ok(*fault),
            Self::OfCore(kind, core) => part_of(*kind, core, design),
            Self::Named(text) => match design.and_then(|design| named(text.trim(), design)) {
                Some(fault) => Ok(fault),
                None => text.parse().map_err(|error: Error| {
                    let known = design.map_or(Vec::new(), spellings);
                    match near_match(text, known.iter().map(String::as_str)) {
                        Some(near) => error.help(format!("did you mean `{near}`?")),
                        None => error,
                    }
                }),
            },
        }
    }
}

fn terminal_of(core: &str, design: &MappedDesign) -> Option<Terminal> {
    Some(design.terminals[design.application.cores.iter().position(|it| it == core)?])
}

fn part_of(kind: Kind, core: &str, design: Option<&MappedDesign>) -> Result<Fault> {
    let (own, word) = (design.and_then(|design| terminal_of(core, design)), kind.name());
    let part = own.into_iter().flat_map(Component::vital_to).find(|part| part.kind() == kind);
    let numbered = || format!("{word}:{}", core.trim()).parse().ok();
    // A switch may be called `core east`, and a link `core:east`.
    let switch =
        || [" ", ":"].iter().find_map(|mark| named(&format!("{word}{mark}{core}"), design?));
    part.map(Fault::from).or_else(numbered).or_else(switch).ok_or_else(|| {
        let error = Error::input(format!("`{word} {core}` names nothing: there is no such core"));
        match near_match(core, design.into_iter().flat_map(MappedDesign::mapping).map(|it| it.0)) {
            Some(near) => error.help(format!("did you mean `{word} {near}`?")).of_setting("fault"),
            None => Fault::with_forms(error),
        }
    })
}

/// A switch by its name, a link by the names of its switches, or a spare link by its core's.
fn named(text: &str, design: &MappedDesign) -> Option<Fault> {
    let names = &design.network.floorplan().names;
    let switch = |name: &str| names.iter().find(|it| it.1 == name.trim()).map(|it| *it.0);
    let after = |words: &[&str]| words.iter().find_map(|word| text.strip_prefix(word));
    let link = || {
        let ends = after(&["link ", "link:"]).unwrap_or(text);
        // A name may hold a colon itself.
        ends.match_indices(['>', ':'])
            .find_map(|(at, _)| Some(Fault::Link(switch(&ends[..at])?, switch(&ends[at + 1..])?)))
    };
    let spare_link = || terminal_of(after(&["spare link ", "spare:"])?, design);
    (switch(text).or_else(|| switch(after(&["switch ", "switch:"])?)).map(Fault::Switch))
        .or_else(link)
        .or_else(|| spare_link().map(|own| Component::SpareLink(own).into()))
}

/// The faults that have names, for a hint.
fn spellings(design: &MappedDesign) -> Vec<String> {
    let spare_links = design.alternates().map(|(core, _)| format!("spare:{core}"));
    design.network.floorplan().names.values().cloned().chain(spare_links).collect()
}
