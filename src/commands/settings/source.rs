//! Where a command's design and its network come from.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::base::error::{Error, Result};
use crate::commands::request::{Given, Value};
use crate::design::{Design, NetworkFile};

/// A file, a built-in application, or a design that the caller holds.
#[derive(Clone)]
pub(crate) struct DesignSource {
    /// For a design that the caller holds, only what messages call it.
    pub path: PathBuf,
    pub held: Option<Design>,
}

impl DesignSource {
    /// Names the file that `error` is about, if there is one.
    pub fn blame(&self, error: Error) -> Error {
        if self.held.is_some() { error } else { error.in_file(self.path.display()) }
    }
}

impl AsRef<Path> for DesignSource {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}

impl Value for DesignSource {
    const IS_PATH: bool = true;

    fn parse(text: &str) -> Result<Self> {
        Ok(Self { path: text.into(), held: None })
    }

    fn take(given: Given) -> Result<Self> {
        Ok(match given {
            Given::Design(name, design) => Self { path: name.into(), held: Some(*design) },
            path => Self { path: PathBuf::take(path)?, held: None },
        })
    }
}

/// The file of a network, which serves every design of a command and may be standard input.
pub(crate) struct NetworkSource {
    pub path: PathBuf,
    pub loaded: OnceLock<Result<NetworkFile>>,
}

impl Value for NetworkSource {
    const IS_PATH: bool = true;

    fn parse(text: &str) -> Result<Self> {
        Self::take(text.into())
    }

    fn take(given: Given) -> Result<Self> {
        Ok(Self { path: PathBuf::take(given)?, loaded: OnceLock::new() })
    }
}
