//! What is left of an outcome once it is printed.

use std::path::Path;

use crate::base::error::Result;
use crate::exploration::Exploration;
use crate::reliability::ReliabilityModel;
use crate::synthesis::Synthesis;

/// What a caller can go on to ask for curves and reports.
#[derive(Debug, Default)]
pub enum Kept {
    /// The figures are all that there is.
    #[default]
    Nothing,
    /// Of `spares` or `reliability`.
    Model(Box<ReliabilityModel>),
    /// Of `explore`.
    Exploration(Box<Exploration>),
    /// Of `synthesise`.
    Synthesis(Box<Synthesis>),
}

impl Kept {
    /// The model of the design.
    pub fn model(&mut self) -> Option<&mut ReliabilityModel> {
        match self {
            Self::Nothing => None,
            Self::Model(model) => Some(model),
            Self::Exploration(found) => Some(&mut found.model),
            Self::Synthesis(found) => Some(&mut found.model),
        }
    }

    /// Saves the report, if the command has one.
    pub fn save(&self, folder: &Path) -> Option<Result<()>> {
        match self {
            Self::Nothing | Self::Model(_) => None,
            Self::Exploration(found) => Some(found.save(folder)),
            Self::Synthesis(found) => Some(found.save(folder)),
        }
    }
}
