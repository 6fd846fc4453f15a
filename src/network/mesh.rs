//! The size of a grid, and how its switches are numbered.

use std::fmt;
use std::str::FromStr;

use super::Switch;
use crate::base::error::{Error, Result};

/// The most switches in a mesh: 128x128.
const MAX_SWITCHES: usize = 16_384;

/// A mesh of rows x columns switches. It parses from and prints as `3x4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Mesh {
    rows: u32,
    columns: u32,
}

impl Mesh {
    /// A mesh of 1 to 16,384 switches.
    ///
    /// # Errors
    ///
    /// If a side is 0, or the switches are too few or too many.
    pub fn new(rows: usize, columns: usize) -> Result<Self> {
        match rows.checked_mul(columns) {
            Some(1..=MAX_SWITCHES) => Ok(Self { rows: rows as u32, columns: columns as u32 }),
            _ => Err(Error::input(format!(
                "a {rows}x{columns} mesh is outside the limit of 1 to {MAX_SWITCHES} switches"
            ))
            .help("give a mesh from 1x1 to 128x128")),
        }
    }

    /// The smallest mesh of n x n or n x (n + 1) that holds `cores`.
    pub(crate) fn smallest_for(cores: usize) -> Result<Self> {
        let rows = cores.isqrt().max(1);
        let columns = rows + usize::from(rows * rows < cores);
        Self::new(rows + usize::from(rows * columns < cores), columns)
    }

    /// The number of rows.
    pub fn rows(self) -> usize {
        self.rows as usize
    }

    /// The number of columns.
    pub fn columns(self) -> usize {
        self.columns as usize
    }

    /// The number of switches.
    pub(crate) fn size(self) -> usize {
        self.rows() * self.columns()
    }

    pub(crate) fn switches(self) -> impl Iterator<Item = Switch> + Clone {
        (0..self.size()).map(Switch::from_index)
    }

    /// The switch with this number, counted from 1.
    pub(crate) fn switch(self, number: usize) -> Result<Switch> {
        if (1..=self.size()).contains(&number) {
            return Ok(Switch::from_index(number - 1));
        }
        Err(Error::input(format!("a {self} mesh has no switch {number}")).help(format!(
            "switches count from 1 to {}, row by row from the top left",
            self.size()
        )))
    }

    /// Row and column, from 0.
    pub(crate) fn position(self, switch: Switch) -> (usize, usize) {
        let index = switch.index() as u32;
        ((index / self.columns) as usize, (index % self.columns) as usize)
    }

    /// A row and column after one of eight turns and mirrorings, of which 0 changes nothing. Those
    /// from 4 on swap the rows with the columns.
    pub(crate) fn turned(self, turn: usize, (row, column): (usize, usize)) -> (usize, usize) {
        let row = if turn & 1 == 0 { row } else { self.rows() - 1 - row };
        let column = if turn & 2 == 0 { column } else { self.columns() - 1 - column };
        if turn & 4 == 0 { (row, column) } else { (column, row) }
    }

    pub(crate) fn at(self, row: usize, column: usize) -> Switch {
        Switch::from_index(row * self.columns() + column)
    }
}

impl fmt::Display for Mesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}", self.rows, self.columns)
    }
}

impl FromStr for Mesh {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let sizes = text.split_once(['x', 'X', '×']).and_then(|(rows, columns)| {
            Some((rows.trim().parse().ok()?, columns.trim().parse().ok()?))
        });
        let (rows, columns) = sizes.ok_or_else(|| {
            Error::input(format!("`{text}` is not a mesh size"))
                .help("write rows x columns, such as 3x4")
        })?;
        Self::new(rows, columns)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_mesh_is_the_smallest_near_square() {
        for (cores, mesh) in [
            (1, "1x1"),
            (2, "1x2"),
            (3, "2x2"),
            (8, "3x3"),
            (12, "3x4"),
            (13, "4x4"),
            (128, "11x12"),
        ] {
            assert_eq!(Mesh::smallest_for(cores).unwrap().to_string(), mesh);
        }
    }
}
