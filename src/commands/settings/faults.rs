//! The flag that names faults.

use std::str::FromStr;

use itertools::Itertools;

use crate::base::error::{Error, Result};
use crate::base::text::near_match;
use crate::commands::request::{Value, settings};
use crate::design::MappedDesign;
use crate::faults::Fault;

settings! {
    struct FaultSettings {
        /// A component that is down: 7 (a switch), 6:7 (the link from 6 to 7), interface:7,
        /// spare:7, or as any report prints it; may be repeated
        fault: Vec<Listed<FaultName>> => value("PART"),
    }
}

impl FaultSettings {
    /// `design` is `None` for a traffic pattern, whose cores have no names.
    pub fn resolve(&self, design: Option<&MappedDesign>) -> Result<Vec<Fault>> {
        self.fault.iter().flat_map(|list| &list.0).map(|name| name.resolve(design)).collect()
    }
}

/// Faults with commas between. A core's name may hold commas too.
#[derive(Clone)]
pub(crate) struct Listed<T>(pub Vec<T>);

impl<T: FromStr<Err = Error>> Value for Listed<T> {
    fn parse(text: &str) -> Result<Self> {
        let each = text.split(',').map(str::parse).try_collect();
        each.or_else(|error| text.parse().map(|whole| vec![whole]).map_err(|_| error)).map(Self)
    }
}

/// A fault as the user wrote it.
#[derive(Clone)]
pub(crate) enum FaultName {
    Numbered(Fault),
    /// `interface cpu`, as a design's reports print it. A number is a switch's, unless a core is
    /// called so.
    InterfaceOf(String),
}

impl FromStr for FaultName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let trimmed = text.trim_start();
        match (text.parse(), trimmed.strip_prefix("interface ")) {
            (_, Some(core)) => Ok(Self::InterfaceOf(core.to_owned())),
            (Ok(fault), None) => Ok(Self::Numbered(fault)),
            (Err(error), None) => trimmed
                .strip_prefix("interface:")
                .map(|it| Self::InterfaceOf(it.into()))
                .ok_or(error),
        }
    }
}

impl FaultName {
    pub fn resolve(&self, design: Option<&MappedDesign>) -> Result<Fault> {
        let core = match self {
            Self::Numbered(fault) => return Ok(*fault),
            Self::InterfaceOf(core) => core,
        };
        let cores = || design.into_iter().flat_map(MappedDesign::mapping);
        let switch = cores().find(|it| it.0 == core).map(|it| it.1).or(core.trim().parse().ok());
        switch.map(Fault::Interface).ok_or_else(|| {
            let error =
                Error::input(format!("`interface {core}` names nothing: there is no such core"));
            match near_match(core, cores().map(|it| it.0)) {
                Some(near) => {
                    error.help(format!("did you mean `interface {near}`?")).of_setting("fault")
                }
                None => Fault::with_forms(error),
            }
        })
    }
}
