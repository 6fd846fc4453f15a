//! From a path or a built-in name to text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use itertools::Itertools;

use super::built_in::APPLICATIONS;
use super::decode::{Encoding, decode, unfence};
use super::limits::{MOST_BYTES, too_many_bytes};
use super::notes::Notes;
use super::source::Source;
use super::spreadsheet;
use crate::base::error::{Error, Result};
use crate::base::text::near_match;

const NO_SHEETS: &str = "⟦sheet⟧ changes nothing, since only spreadsheets have sheets";

/// What the user has settled about getting at a file's text.
#[derive(Clone, Copy, Default)]
pub(crate) struct OpenOptions<'a> {
    pub encoding: Option<Encoding>,
    /// A name, or a number from 1.
    pub sheet: Option<&'a str>,
}

impl Source {
    /// Reads a file, standard input (`-`) or a built-in application. A file of that name wins.
    pub fn open(path: &Path) -> Result<Self> {
        Self::open_as(path, OpenOptions::default())
    }

    /// Opens what is no application, so that no built-in one stands in for it. `hint` says what
    /// to give if it cannot be read.
    pub fn open_file(path: &Path, hint: &str) -> Result<Self> {
        Self::read_path(path, OpenOptions::default(), |_| hint.to_owned())
    }

    pub fn built_in(name: &str) -> Option<Self> {
        let (known, text) =
            APPLICATIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name))?;
        Some(Self { is_built_in: true, ..Self::new(known, text) })
    }

    pub fn open_as(path: &Path, options: OpenOptions<'_>) -> Result<Self> {
        let name = path.display().to_string();
        if let Some(mut built_in) = Self::built_in(&name).filter(|_| !path.is_file()) {
            built_in.notes.warnings.extend(options.sheet.map(|_| NO_SHEETS.to_owned()));
            if options.encoding.is_some() {
                built_in
                    .notes
                    .warn("⟦encoding⟧ changes nothing, since the application is built in");
            }
            return Ok(built_in);
        }
        Self::read_path(path, options, offer_applications)
    }

    fn read_path(
        path: &Path,
        options: OpenOptions<'_>,
        hint: impl Fn(&str) -> String,
    ) -> Result<Self> {
        let name = path.display().to_string();
        let (name, read) = if name == "-" {
            ("standard input", read_within_limit(io::stdin(), 0))
        } else {
            let read = |file: File| read_within_limit(&file, file.metadata()?.len());
            (name.as_str(), File::open(path).and_then(read))
        };
        let bytes = read.map_err(|cause| {
            Error::input(format!("cannot read the file: {cause}")).in_file(name).help(hint(name))
        })?;
        Self::from_bytes(
            name,
            bytes.ok_or_else(|| too_many_bytes("the file has").in_file(name))?,
            options,
        )
    }

    pub fn from_bytes(name: &str, bytes: Vec<u8>, options: OpenOptions<'_>) -> Result<Self> {
        let mut notes = Notes::default();
        let opened = if spreadsheet::is_archive(&bytes) {
            if options.encoding.is_some() {
                notes.warn("⟦encoding⟧ changes nothing, since a spreadsheet names its own");
            }
            spreadsheet::sheet(&bytes, options.sheet, &mut notes).map(|it| (it.text, Some(it.name)))
        } else {
            if options.sheet.is_some() {
                notes.warn(NO_SHEETS);
            }
            decode(bytes, options.encoding, &mut notes)
                .map(|text| (unfence(text, &mut notes), None))
        };
        let (text, sheet) = opened.map_err(|error| error.in_file(name))?;
        Ok(Self { notes, has_typed_numbers: sheet.is_some(), sheet, ..Self::of_text(name, text) })
    }
}

/// `None` if there is too much. A pipe's `length` is unknown, and given as 0.
fn read_within_limit(reader: impl Read, length: u64) -> io::Result<Option<Vec<u8>>> {
    if length > MOST_BYTES as u64 {
        return Ok(None);
    }
    let mut bytes = Vec::with_capacity(length as usize);
    reader.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok((bytes.len() <= MOST_BYTES).then_some(bytes))
}

/// The hint for an application's file that cannot be read.
fn offer_applications(name: &str) -> String {
    let mut names = APPLICATIONS.iter().map(|(known, _)| *known);
    match near_match(name, names.clone()) {
        Some(near) => format!("did you mean the built-in application `{near}`?"),
        None => format!("give the path of a text file, `-`, or one of: {}", names.join(", ")),
    }
}
