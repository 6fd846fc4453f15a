//! The kinds of grid. Other code asks for a kind's properties, and not for its name.
//!
//! They are a table of constants, and not a trait, since the simulator asks at every hop.

use super::Mesh;
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};

/// How the switches of a grid are linked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Topology {
    /// To the switches above, below, left and right.
    #[default]
    Mesh,
    /// A mesh whose rows and columns are closed into rings.
    Torus,
    /// A mesh with further links to the north-east and south-west.
    Hex,
}

impl Choice for Topology {
    const WHAT: &str = "topology";
    const CHOICES: &[(Self, &str, &str)] =
        &[(Self::Mesh, "mesh", ""), (Self::Torus, "torus", ""), (Self::Hex, "hex", "")];
}

/// What a kind of grid has beyond the links of a mesh.
struct Properties {
    is_wrapped: bool,
    has_diagonals: bool,
}

impl Topology {
    pub(crate) const ALL: [Self; 3] = [Self::Mesh, Self::Torus, Self::Hex];

    #[inline]
    const fn properties(self) -> Properties {
        match self {
            Self::Mesh => Properties { is_wrapped: false, has_diagonals: false },
            Self::Torus => Properties { is_wrapped: true, has_diagonals: false },
            Self::Hex => Properties { is_wrapped: false, has_diagonals: true },
        }
    }

    /// Whether each row and each column is closed into a ring.
    #[inline]
    pub(crate) fn is_wrapped(self) -> bool {
        self.properties().is_wrapped
    }

    /// Whether links also run to the north-east and the south-west.
    #[inline]
    pub(crate) fn has_diagonals(self) -> bool {
        self.properties().has_diagonals
    }

    pub(crate) fn name(self) -> &'static str {
        Choice::name(self)
    }

    /// The fewest rows, and columns, that have room for its links. A ring of two would link the same
    /// switches twice.
    pub(crate) fn narrowest(self) -> usize {
        if self.is_wrapped() { 3 } else { 1 + usize::from(self.has_diagonals()) }
    }

    pub(super) fn check_size(self, mesh: Mesh) -> Result<()> {
        let (name, width) = (self.name(), mesh.rows().min(mesh.columns()));
        match self.is_wrapped() {
            _ if width >= self.narrowest() => Ok(()),
            true if width == 1 => Err(Error::input(format!(
                "a {mesh} {name} has a single {}, and a {name} needs at least 3 rows and 3 columns",
                if mesh.rows() == 1 { "row" } else { "column" }
            ))
            .help(
                "give 3x3 or more; for one ring, list its links under `network` in a design file",
            )),
            true => Err(Error::input(format!(
                "a {mesh} {name} is too small: it needs at least 3 rows and 3 columns"
            ))
            .help(format!("give a {name} of 3x3 or more, or use ⟦topology mesh⟧"))),
            false => {
                Err(Error::input(format!("a {mesh} {name} network has no room for diagonal links"))
                    .help("give 2x2 or more, or use ⟦topology mesh⟧"))
            }
        }
    }
}
