//! Tenstorrent's SoC descriptors: a `grid`, and lists of the tiles of each kind, written `x-y`.

use std::collections::BTreeSet;
use std::str::FromStr;

use itertools::{Itertools, iproduct};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};

use super::several::Several;
use crate::base::error::{Error, Result};
use crate::files::Step::Field;
use crate::files::limits::check_switches;
use crate::files::notes::quoted;
use crate::files::{DesignFile, Notes, Pairs, Source, read_yaml};

#[derive(Deserialize)]
#[serde(expecting = "a SoC descriptor")]
struct Descriptor {
    grid: Extent,
    /// The real grid, where `grid` spans translated coordinates.
    physical: Option<Extent>,
    functional_workers: Option<Vec<Tile>>,
    harvested_workers: Option<Vec<Tile>>,
    dram: Option<Vec<Several<Tile>>>,
    arc: Option<Vec<Tile>>,
    pcie: Option<Vec<Tile>>,
    eth: Option<Vec<Tile>>,
    router_only: Option<Vec<Tile>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(expecting = "a size such as {x_size: 10, y_size: 12}")]
struct Extent {
    x_size: usize,
    y_size: usize,
}

/// A column and a row, each from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Tile(usize, usize);

impl FromStr for Tile {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (x, y) = text.split_once(['-', ',']).ok_or(())?;
        let [x, y] = [x, y].map(|it| it.trim().parse::<u32>().map_err(drop));
        Ok(Self(x? as usize, y? as usize))
    }
}

impl<'de> Deserialize<'de> for Tile {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(|()| {
            D::Error::custom(format!("{} is no tile, which is written as 1-2 is", quoted(&text)))
        })
    }
}

impl Tile {
    /// The real site of a Wormhole's worker whose coordinates are translated. These count from 18,
    /// and skip the columns of the memory and the rows of the Ethernet.
    fn untranslated(self) -> Option<Self> {
        const FIRST: usize = 18;
        let [x, y] = [self.0, self.1].map(|it| it.checked_sub(FIRST));
        let (x, y) = (x.filter(|&x| x < 8)?, y.filter(|&y| y < 10)?);
        Some(Self(x + 1 + usize::from(x >= 4), y + 1 + usize::from(y >= 5)))
    }
}

pub(super) fn read(source: &Source, notes: &mut Notes) -> Result<DesignFile> {
    let descriptor: Descriptor = read_yaml(source)?;
    let tiles = |list: &Option<Vec<Tile>>| list.iter().flatten().copied().collect::<BTreeSet<_>>();
    let mut workers =
        &tiles(&descriptor.functional_workers) - &tiles(&descriptor.harvested_workers);
    let at_workers = |error: Error| source.blame(&[Field("functional_workers")], error);
    if workers.is_empty() {
        return Err(at_workers(
            Error::input("the chip has no working tile to hold a core")
                .help("list them under `functional_workers`, as in [1-1, 2-1]"),
        ));
    }
    let (key, Extent { x_size, y_size }) =
        descriptor.physical.map_or(("grid", descriptor.grid), |it| ("physical", it));
    let at_grid = |error: Error| source.blame(&[Field(key)], error);
    if x_size.min(y_size) == 0 {
        return Err(at_grid(Error::input("the grid has no site").help("give sizes of 1 or more")));
    }
    check_switches(x_size.saturating_mul(y_size)).map_err(at_grid)?;
    let is_inside = |tile: &Tile| tile.0 < x_size && tile.1 < y_size;
    let (mut columns, mut rows) = (x_size, y_size);
    if descriptor.physical.is_none() {
        let Descriptor { harvested_workers, arc, pcie, eth, router_only, dram, .. } = &descriptor;
        let others =
            [harvested_workers, arc, pcie, eth, router_only].into_iter().flatten().flatten();
        for tile in workers.iter().chain(others).chain(dram.iter().flatten().flat_map(|it| &it.0)) {
            (columns, rows) = (columns.max(tile.0 + 1), rows.max(tile.1 + 1));
        }
    } else if !workers.iter().all(is_inside) {
        let real = workers.iter().map(|tile| tile.untranslated().filter(is_inside));
        workers = real.collect::<Option<_>>().ok_or_else(|| {
            let error = Error::input("a worker lies outside the `physical` grid");
            at_workers(error.help("give the workers' physical coordinates"))
        })?;
        notes.warn(
            "the workers have translated coordinates, which hide the harvested rows: these are \
             taken to be the last",
        );
    }
    if (columns, rows) != (x_size, y_size) {
        check_switches(columns.saturating_mul(rows)).map_err(|error| {
            at_grid(error.within("with the tiles outside its `grid`").help("correct those tiles"))
        })?;
        notes.warn(format!(
            "some tiles lie outside the `grid`, which is widened to {columns} columns and {rows} rows"
        ));
    }
    notes.assume("only the `functional_workers` hold cores; every other site is a transit switch");
    notes.assume(
        "the chip's two one-way networks run opposite ways, and are one two-way torus here",
    );
    if [columns, rows].contains(&2) {
        notes.warn("a ring of two switches has parallel links, which are merged into one");
    }
    Ok(torus(columns, rows, &workers))
}

fn torus(columns: usize, rows: usize, workers: &BTreeSet<Tile>) -> DesignFile {
    let sites = || iproduct!(0..rows, 0..columns).map(|(y, x)| Tile(x, y)).zip(1_usize..);
    let rings = [("rows", columns), ("columns", rows)].into_iter().filter(|it| it.1 > 2);
    let rings = rings.map(|it| it.0.to_owned()).collect_vec();
    let names = sites().map(|(Tile(x, y), number)| (number.to_string(), format!("{x}-{y}")));
    DesignFile {
        mesh: Some(format!("{rows}x{columns}")),
        topology: (!rings.is_empty()).then(|| "torus".to_owned()),
        wrap: (rings.len() == 1).then_some(rings),
        transit: Some(sites().filter(|it| !workers.contains(&it.0)).map(|it| it.1).collect()),
        switch_names: Pairs::non_empty(names),
        ..DesignFile::default()
    }
}
