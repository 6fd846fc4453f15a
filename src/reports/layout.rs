//! Where each switch is drawn, on a sheet of rows and columns. Text, SVG and DOT all read this.

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashSet;

use crate::base::control::Control;
use crate::base::sorting::InOrder;
use crate::design::Design;
use crate::mapping::{MapOptions, Strategy, map};
use crate::network::{Mesh, Network, Shape, Switch};

/// A row and a column.
pub(super) type Cell = (usize, usize);
/// Rows down and columns to the right, each from -1 to 1.
pub(super) type Step = (isize, isize);

/// How a wire between two switches lies on the sheet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Course {
    /// To one of the eight cells around.
    Beside(Step),
    /// This way out over the edge of a torus, and in at the opposite one.
    OverSeam(Step),
    ToLayer,
    Far,
}

pub(super) struct Layout<'a> {
    network: &'a Network,
    cells: Vec<Cell>,
    taken: FxHashSet<Cell>,
    pub rows: usize,
    pub columns: usize,
    /// The top left cell of each layer, and a layer's rows and columns.
    pub corners: Vec<Cell>,
    pub layer_size: Cell,
    /// The absent switches, with their numbers.
    pub gaps: Vec<(usize, Cell)>,
}

impl<'a> Layout<'a> {
    /// Layers lie side by side while they fit in `most_columns`, with an empty line of cells
    /// between.
    pub fn new(network: &'a Network, most_columns: usize) -> Self {
        let (cells, corners, layer_size, gaps) = match network.shape() {
            Shape::Stack(stack) => {
                let (rows, columns) = (stack.grid.mesh.rows(), stack.grid.mesh.columns());
                let fit = (most_columns.saturating_add(1) / (columns + 1)).max(1);
                let across = stack.layers.div_ceil(stack.layers.div_ceil(fit));
                let corner =
                    |layer: usize| (layer / across * (rows + 1), layer % across * (columns + 1));
                let cell = |number: usize| {
                    let [layer, row, column] = stack.place(number);
                    (corner(layer).0 + row, corner(layer).1 + column)
                };
                (
                    network.switches().map(|switch| cell(switch.number())).collect_vec(),
                    (0..stack.layers).map(corner).collect_vec(),
                    (rows, columns),
                    stack.absent.iter().map(|&number| (number, cell(number))).collect(),
                )
            }
            Shape::Custom(_) => {
                let cells = network.remembered_cells(|| arranged(network)).to_vec();
                let size = extent(&cells);
                (cells, vec![(0, 0)], size, Vec::new())
            }
        };
        let (rows, columns) = extent(&corners);
        let (rows, columns) = (rows - 1 + layer_size.0, columns - 1 + layer_size.1);
        let taken = cells.iter().copied().collect();
        Self { network, cells, taken, rows, columns, corners, layer_size, gaps }
    }

    /// For a picture, which may scroll but should not need to.
    pub fn for_picture(network: &'a Network) -> Self {
        const COLUMNS_ON_A_PAGE: usize = 11;
        let layer = network.shape().stack().map_or(0, |stack| stack.grid.mesh.columns());
        Self::new(network, COLUMNS_ON_A_PAGE.max(2 * layer + 1))
    }

    pub fn cell(&self, switch: Switch) -> Cell {
        self.cells[switch.index()]
    }

    pub fn has_switch(&self, cell: Cell) -> bool {
        self.taken.contains(&cell)
    }

    pub fn has_layers(&self) -> bool {
        self.corners.len() > 1
    }

    pub fn has_seam(&self) -> bool {
        self.network.shape().stack().is_some_and(|stack| stack.grid.topology.is_wrapped())
    }

    pub fn course(&self, from: Switch, to: Switch) -> Course {
        let layer = |switch: Switch| Some(self.network.shape().stack()?.place(switch.number())[0]);
        let (down, right) = apart(self.cell(from), self.cell(to));
        let short_way = |gap: isize| if gap.abs() > 1 { -gap.signum() } else { gap };
        match down.abs().max(right.abs()) {
            _ if layer(from) != layer(to) => Course::ToLayer,
            1 => Course::Beside((down, right)),
            _ if self.has_seam() => Course::OverSeam((short_way(down), short_way(right))),
            _ => Course::Far,
        }
    }
}

fn apart(from: Cell, to: Cell) -> Step {
    (to.0 as isize - from.0 as isize, to.1 as isize - from.1 as isize)
}

fn extent(cells: &[Cell]) -> Cell {
    cells.iter().fold((1, 1), |most, cell| (most.0.max(cell.0 + 1), most.1.max(cell.1 + 1)))
}

/// The cells of a custom network: at its positions, on the mesh that it nearly is, or searched for.
fn arranged(network: &Network) -> Vec<Cell> {
    /// Up to here the search finds a mesh by itself, and draws other networks better.
    const MOST_TO_SEARCH_AT_ONCE: usize = 30;
    let as_a_mesh = || {
        let lattice = (network.size() > MOST_TO_SEARCH_AT_ONCE).then(|| network.lattice())??;
        let cells = lattice.cells.iter().map(|&it| lattice.mesh.position(Switch::from_index(it)));
        Some(upright(&cells.collect_vec()))
    };
    match network.size() {
        1 => vec![(0, 0)],
        _ => at_positions(network).or_else(as_a_mesh).unwrap_or_else(|| computed(network)),
    }
}

/// A row for each y and a column for each x, in order. It is `None` if a switch has no position or
/// shares one, or if the sheet would be nearly all empty.
fn at_positions(network: &Network) -> Option<Vec<Cell>> {
    const MOST_CELLS_PER_SWITCH: usize = 16;
    let positions: Vec<_> =
        network.switches().map(|it| network.position(it)).collect::<Option<_>>()?;
    let [columns, rows] = [0, 1].map(|axis| {
        positions.iter().map(|it| it[axis]).in_order_by(f64::total_cmp).dedup().collect_vec()
    });
    let rank = |lines: &[f64], own: f64| lines.partition_point(|&line| line < own);
    let cells = positions.iter().map(|&[x, y]| (rank(&rows, y), rank(&columns, x))).collect_vec();
    let fits = rows.len() * columns.len() <= MOST_CELLS_PER_SWITCH * cells.len();
    (fits && cells.iter().all_unique()).then_some(cells)
}

/// Drawing a network with short links is mapping it, as if it were an application, onto a mesh.
fn computed(network: &Network) -> Vec<Cell> {
    /// A tenth of a second for a few dozen switches.
    const EFFORT: f64 = 0.2;
    let side = network.size().isqrt() + 2;
    let links = network.links().filter(|link| link.from < link.to);
    let flows =
        links.map(|link| format!("{{from: {}, to: {}, volume: 1}}", link.from, link.to)).join(", ");
    let cores = network.switches().join(", ");
    let design =
        Design::from_yaml(&format!("cores: [{cores}]\nflows: [{flows}]\nmesh: {side}x{side}"));
    let options = MapOptions::new().strategy(Strategy::Anneal).effort(EFFORT);
    let mapping = design.and_then(|design| map(&design, &options, &Control::new()));
    let tiles = mapping.expect("a connected network maps onto a larger mesh").design.terminals;
    let mut cells =
        tiles.iter().map(|tile| (tile.index() / side, tile.index() % side)).collect_vec();
    tidy(network, &mut cells, side);
    upright(&cells)
}

/// Hops count a diagonal link, which is easy to draw, like one that passes behind a switch. So swap
/// cells for as long as that makes the links easier to draw.
fn tidy(network: &Network, cells: &mut [Cell], side: usize) {
    const NOT_BESIDE: isize = 6;
    let clutter = |cells: &[Cell], switch: Switch| {
        let each = network.links_from(switch).iter().map(|link| {
            let (down, right) = apart(cells[switch.index()], cells[link.to.index()]);
            down * down
                + right * right
                + if down.abs().max(right.abs()) > 1 { NOT_BESIDE } else { 0 }
        });
        each.sum::<isize>()
    };
    let mut has_gained = true;
    while std::mem::take(&mut has_gained) {
        for (switch, down, right) in iproduct!(network.switches(), -2..=2, -2..=2) {
            let old = cells[switch.index()];
            let new = (old.0.wrapping_add_signed(down), old.1.wrapping_add_signed(right));
            if new == old || new.0.max(new.1) >= side {
                continue;
            }
            let other = cells.iter().position(|&cell| cell == new).map(|index| network.at(index));
            let both =
                |cells: &[Cell]| clutter(cells, switch) + other.map_or(0, |it| clutter(cells, it));
            let seat = |cells: &mut [Cell], own: Cell, others: Cell| {
                cells[switch.index()] = own;
                other.iter().for_each(|other| cells[other.index()] = others);
            };
            let before = both(cells);
            seat(cells, new, old);
            match both(cells) < before {
                true => has_gained = true,
                false => seat(cells, old, new),
            }
        }
    }
}

/// Without its empty margins, and turned so that the numbers read most nearly row by row.
fn upright(cells: &[Cell]) -> Vec<Cell> {
    let (top, left) =
        cells.iter().fold(cells[0], |least, cell| (least.0.min(cell.0), least.1.min(cell.1)));
    let cells = cells.iter().map(|cell| (cell.0 - top, cell.1 - left)).collect_vec();
    let (rows, columns) = extent(&cells);
    let sheet = Mesh::new(rows, columns).expect("the cells came from a mesh");
    let turned =
        (0..8).map(|turn| cells.iter().map(|&cell| sheet.turned(turn, cell)).collect_vec());
    let out_of_order =
        |cells: &Vec<Cell>| cells.iter().array_combinations().filter(|[a, b]| a > b).count();
    turned.min_by_key(out_of_order).expect("there are eight ways")
}
