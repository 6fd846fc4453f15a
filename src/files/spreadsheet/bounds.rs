//! Holds a spreadsheet to the limits before calamine unpacks it.
//!
//! A small archive can unpack to any size, and a short tag in it can ask for millions of cells.

use std::fmt::Display;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use crate::base::error::{Error, Result};
use crate::files::limits::{MOST_BYTES, over_limit};
use crate::files::notes::quoted;
use crate::files::source::Source;
use crate::files::xml::{Node, Tag, walk};

/// About what calamine holds for a cell or a shared string, and for a style or the like.
pub(super) const CELL_BYTES: usize = 48;
const ENTRY_BYTES: usize = 512;

pub(super) enum Kind {
    Xlsx,
    Ods,
}

pub(super) fn damaged(cause: impl Display) -> Error {
    Error::input(format!("cannot read this as an .xlsx or .ods spreadsheet: {cause}"))
        .help("save the sheet as CSV, or unpack the archive")
}

pub(super) fn too_large() -> Error {
    over_limit("the spreadsheet unpacks to", MOST_BYTES >> 20, "MiB").help("save the sheet as CSV")
}

pub(super) fn check(bytes: &[u8]) -> Result<Kind> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (mut room, mut cells) = (MOST_BYTES, Cells::default());
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(part.name_raw()).to_lowercase();
        if part.size() > room as u64 {
            return Err(too_large());
        }
        // The size that a part declares may be false.
        let mut contents = Vec::with_capacity(part.size() as usize);
        part.take(room as u64 + 1).read_to_end(&mut contents).map_err(damaged)?;
        room = room.checked_sub(contents.len()).ok_or_else(too_large)?;
        // Office keeps other programs' data here, in any encoding.
        if name.starts_with("customxml/") || !(name.ends_with(".xml") || name.ends_with(".rels")) {
            continue;
        }
        let text =
            String::from_utf8(contents).map_err(|_| damaged(format!("{name} is not UTF-8")))?;
        let walked = walk(&Source::of_text(&name, text), |path, node| {
            cells.count(path, node)?;
            if cells.bytes() > MOST_BYTES { Err(too_large()) } else { Ok(()) }
        });
        walked.map_err(|error| match cells.bytes() > MOST_BYTES {
            true => error,
            false => damaged(format!("in {name}, {}", error.message())),
        })?;
    }
    Ok(if archive.index_for_name("content.xml").is_some() { Kind::Ods } else { Kind::Xlsx })
}

/// Adds up the memory that the parts ask for. OpenDocument repeats rows, cells and spaces by a
/// count, and calamine fills in the whole box round a sheet's values.
#[derive(Default)]
struct Cells {
    settled: usize,
    /// Each style gets a copy of a font's name and of a number's format.
    longest_name: usize,
    /// The rows and columns of the box round this sheet's values.
    filled: [usize; 2],
    /// The rows and the columns so far, with the open ones.
    reached: [usize; 2],
    /// How often the open row and the open cell stand.
    repeats: [usize; 2],
}

impl Cells {
    fn bytes(&self) -> usize {
        let area = self.filled[0].saturating_mul(self.filled[1]);
        area.saturating_mul(CELL_BYTES).saturating_add(self.settled)
    }

    fn count(&mut self, path: &[&str], node: Node<'_>) -> Result<()> {
        let is_cell = |name: &&str| ["table-cell", "covered-table-cell"].contains(name);
        let around = &path[..path.len().saturating_sub(1)];
        let copies = self.repeats[0].saturating_mul(self.repeats[1]);
        let more = match node {
            Node::Text(text) if path.iter().any(is_cell) => text.text.len().saturating_mul(copies),
            Node::Open(tag) => match tag.name {
                "c" | "row" | "f" | "dimension" | "mergeCell" => check_places(&tag).map(|()| 0)?,
                "si" => CELL_BYTES,
                "sst" => {
                    // calamine makes room for as many strings as this announces.
                    let announced = count(&tag, "uniqueCount")?.saturating_mul(CELL_BYTES);
                    if announced > MOST_BYTES { announced } else { 0 }
                }
                "name" | "numFmt" | "font" | "fill" | "border" | "sheet" | "Relationship"
                | "definedName" => {
                    self.longest_name = self.longest_name.max(tag.rest.len());
                    ENTRY_BYTES
                }
                "xf" => ENTRY_BYTES + self.longest_name,
                "s" if around.iter().any(is_cell) => count(&tag, "c")?.saturating_mul(copies),
                _ if around.iter().any(is_cell) => copies,
                "table" if !around.contains(&"table") => {
                    (self.settled, self.filled, self.reached) = (self.bytes(), [0; 2], [0; 2]);
                    ENTRY_BYTES
                }
                "table-row" => {
                    self.advance(0, count(&tag, "number-rows-repeated")?);
                    self.reached[1] = 0;
                    0
                }
                name if is_cell(&name) => {
                    self.advance(1, count(&tag, "number-columns-repeated")?);
                    self.fill(&tag)?
                }
                _ => 0,
            },
            _ => 0,
        };
        self.settled = self.settled.saturating_add(more);
        Ok(())
    }

    fn advance(&mut self, axis: usize, repeats: usize) {
        self.repeats[axis] = repeats;
        self.reached[axis] = self.reached[axis].saturating_add(repeats);
    }

    /// Widens the box for a cell that has a value, and gives the bytes that its tag holds.
    fn fill(&mut self, tag: &Tag<'_>) -> Result<usize> {
        let mut bytes = 0;
        for attribute in tag.attributes() {
            let (name, value) = attribute?;
            if name.text.contains("value") || name.text.ends_with("formula") {
                self.filled = [0, 1].map(|axis| self.filled[axis].max(self.reached[axis]));
                bytes += if name.text.ends_with("type") { 0 } else { value.text.len() };
            }
        }
        Ok(bytes.saturating_mul(self.repeats[0].saturating_mul(self.repeats[1])))
    }
}

/// calamine's sums overflow on a place beyond any sheet, and on a range that runs backwards.
fn check_places(tag: &Tag<'_>) -> Result<()> {
    // Column and row, each after its length, so that they compare as numbers do.
    fn parts(place: &str) -> [(usize, &str); 2] {
        let row = place.trim_start_matches(|c: char| !c.is_ascii_digit());
        [&place[..place.len() - row.len()], row].map(|part| (part.len(), part))
    }
    for range in tag.values(["r", "ref"])?.into_iter().flatten() {
        let ends = range.text.split_once(':').unwrap_or((&range.text, &range.text));
        let ([left, top], [right, bottom]) = (parts(ends.0), parts(ends.1));
        if left > right || top > bottom || right.0 > "XFD".len() || bottom.0 > "1048576".len() {
            return Err(Error::input(format!("{} is no place in a sheet", quoted(&range.text))));
        }
    }
    Ok(())
}

/// The count that the attribute `name` of any namespace gives, or 1.
pub(super) fn count(tag: &Tag<'_>, name: &str) -> Result<usize> {
    tag.attributes().try_fold(1, |most, attribute| {
        let (key, value) = attribute?;
        let given = key.text.rsplit(':').next() == Some(name);
        Ok(if given { value.text.parse().unwrap_or(1).max(most) } else { most })
    })
}
