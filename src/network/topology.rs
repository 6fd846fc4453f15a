//! The kinds of grid. Other code asks for a kind's properties, and not for its name.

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
    /// A torus whose rows are rings and whose columns are open: `wrap: [rows]` in a design file.
    RowRings,
    /// A torus whose columns are rings and whose rows are open: `wrap: [columns]`.
    ColumnRings,
}

impl Choice for Topology {
    const WHAT: &str = "topology";
    const CHOICES: &[(Self, &str, &str)] =
        &[(Self::Mesh, "mesh", ""), (Self::Torus, "torus", ""), (Self::Hex, "hex", "")];

    fn name(self) -> &'static str {
        match self {
            Self::Mesh => "mesh",
            Self::Hex => "hex",
            Self::Torus | Self::RowRings | Self::ColumnRings => "torus",
        }
    }
}

/// What a kind of grid has beyond the links of a mesh. Its links, shortest paths, spare sites,
/// sizes and pictures all follow from this.
///
/// A new kind needs a variant of [`Topology`], with its name in `CHOICES` and its arm in
/// `properties`, and that name in the design file's schema.
trait GridKind {
    /// Whether each row is closed into a ring, and whether each column is.
    const RINGS: [bool; 2] = [false; 2];
    /// Whether links also run to the north-east and the south-west.
    const HAS_DIAGONALS: bool = false;
}

struct Plain;
struct Torus;
struct Hex;
struct RowRings;
struct ColumnRings;

impl GridKind for Plain {}

impl GridKind for Torus {
    const RINGS: [bool; 2] = [true; 2];
}

impl GridKind for RowRings {
    const RINGS: [bool; 2] = [true, false];
}

impl GridKind for ColumnRings {
    const RINGS: [bool; 2] = [false, true];
}

impl GridKind for Hex {
    const HAS_DIAGONALS: bool = true;
}

/// A kind's constants as values, since the simulator asks at every hop and cannot afford a call.
struct Properties {
    rings: [bool; 2],
    has_diagonals: bool,
}

impl Properties {
    const fn of<Kind: GridKind>() -> Self {
        const {
            let has_ring = Kind::RINGS[0] || Kind::RINGS[1];
            assert!(!(has_ring && Kind::HAS_DIAGONALS), "`Grid::offset` takes each axis alone");
        }
        Self { rings: Kind::RINGS, has_diagonals: Kind::HAS_DIAGONALS }
    }
}

impl Topology {
    #[inline]
    const fn properties(self) -> Properties {
        match self {
            Self::Mesh => Properties::of::<Plain>(),
            Self::Torus => Properties::of::<Torus>(),
            Self::Hex => Properties::of::<Hex>(),
            Self::RowRings => Properties::of::<RowRings>(),
            Self::ColumnRings => Properties::of::<ColumnRings>(),
        }
    }

    /// Whether each row is closed into a ring, and whether each column is.
    #[inline]
    pub(crate) fn rings(self) -> [bool; 2] {
        self.properties().rings
    }

    /// Whether it has any ring.
    #[inline]
    pub(crate) fn is_wrapped(self) -> bool {
        self.rings() != [false; 2]
    }

    /// Whether links also run to the north-east and the south-west.
    #[inline]
    pub(crate) fn has_diagonals(self) -> bool {
        self.properties().has_diagonals
    }

    pub(crate) fn name(self) -> &'static str {
        Choice::name(self)
    }

    /// `rows` or `columns`, if only those are rings.
    pub(crate) fn only_rings(self) -> Option<&'static str> {
        match self.rings() {
            [true, false] => Some("rows"),
            [false, true] => Some("columns"),
            _ => None,
        }
    }

    /// The fewest rows, and columns, that have room for its links. A ring of two would link the
    /// same switches twice.
    pub(crate) fn narrowest(self) -> usize {
        if self.is_wrapped() { 3 } else { 1 + usize::from(self.has_diagonals()) }
    }

    pub(super) fn check_size(self, mesh: Mesh) -> Result<()> {
        if let Some(rings) = self.only_rings() {
            let (length, across) =
                if self.rings()[0] { (mesh.columns(), "columns") } else { (mesh.rows(), "rows") };
            if length >= self.narrowest() {
                return Ok(());
            }
            let message = format!("the {rings} of a {mesh} torus are too short to be rings");
            return Err(Error::input(message).help(format!("give at least 3 {across}")));
        }
        let (name, width) = (self.name(), mesh.rows().min(mesh.columns()));
        match self.is_wrapped() {
            _ if width >= self.narrowest() => Ok(()),
            true if width == 1 => Err(Error::input(format!(
                "a {mesh} {name} has a single {}, and a {name} needs at least 3 rows and 3 columns",
                if mesh.rows() == 1 { "row" } else { "column" }
            ))
            .help(format!(
                "give 3x3 or more; for one ring, add `wrap: [{}]` to a design file",
                if mesh.rows() == 1 { "rows" } else { "columns" }
            ))),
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
