//! Finds the switches, links and cores that the cells of a table name.

use std::collections::HashMap;

use super::tables::{Address, Delivery, Place, Tables};
use crate::application::Core;
use crate::base::error::{Error, Result};
use crate::base::text::{near_match, printable};
use crate::design::MappedDesign;
use crate::files::{RouteCell, RouteFormat, RouteRow, RouteRows};
use crate::network::{Link, Network, Switch};

/// The tables, and the warnings about their file.
pub(super) fn resolve(
    design: &MappedDesign,
    file: &RouteRows<'_>,
) -> Result<(Tables, Vec<String>)> {
    let names = Names::new(design, file);
    let mut warnings = file.warnings.clone();
    if matches!(names.spelling, Spelling::From(0)) && file.format != RouteFormat::Noxim {
        warnings
            .push("the table has a switch 0, so its switch n is read as the design's n + 1".into());
    }
    let names_cores = names.has_cores_as_destinations(&mut warnings);
    let has_inputs = file.rows.iter().any(|row| row.from.is_some());
    let delivery = match file.format {
        RouteFormat::Noxim => Delivery::Always,
        RouteFormat::Own if has_inputs && names_cores => Delivery::ByRow,
        _ => Delivery::ByDefault,
    };
    let (by_input, by_switch) = Default::default();
    let mut tables = Tables { names_cores, delivery, by_input, by_switch };
    for row in &file.rows {
        let at = names.switch(&row.switch)?;
        let address = match names_cores {
            true => Address::Core(names.core(&row.destination)?),
            false => Address::Switch(names.switch(&row.destination)?),
        };
        let outputs = match &row.from {
            Some(cell) => {
                let from = names.link(at, cell)?.map(|link| link.to);
                tables.by_input.entry((Place { at, from }, address)).or_default()
            }
            None => tables.by_switch.entry((at, address)).or_default(),
        };
        let output = names.link(at, &row.to)?;
        if !outputs.contains(&output) {
            outputs.push(output);
        }
    }
    Ok((tables, warnings))
}

struct Names<'a> {
    design: &'a MappedDesign,
    network: &'a Network,
    file: &'a RouteRows<'a>,
    spelling: Spelling<'a>,
    cores: HashMap<String, Core>,
}

/// Whether the cell stands for the port of a core.
fn is_local(cell: &RouteCell<'_>) -> bool {
    ["core", "local"].iter().any(|word| cell.text().eq_ignore_ascii_case(word))
}

/// The cells of a row that can only name a switch.
fn switch_cells<'a>(row: &'a RouteRow<'a>) -> impl Iterator<Item = &'a RouteCell<'a>> {
    [&row.switch, &row.to].into_iter().chain(&row.from).filter(|cell| !is_local(cell))
}

/// How a file writes its switches.
enum Spelling<'a> {
    /// By numbers that start at this one.
    From(usize),
    /// By the user's names for them.
    Named(HashMap<&'a str, Switch>),
}

impl<'a> Spelling<'a> {
    /// Names may be numbers too. Where both fit, only sparelink's own headings mean numbers.
    fn of(network: &'a Network, file: &RouteRows<'_>) -> Self {
        let names: HashMap<_, _> =
            network.switches().filter_map(|it| Some((network.name(it)?, it))).collect();
        let texts = || file.rows.iter().flat_map(switch_cells).map(RouteCell::text);
        let named = texts().filter(|text| names.contains_key(text)).count();
        let numbered = texts().filter(|text| text.parse::<usize>().is_ok()).count();
        match file.format {
            RouteFormat::Noxim => Self::From(0),
            RouteFormat::Own if named > numbered => Self::Named(names),
            RouteFormat::Own => Self::From(1),
            RouteFormat::Plain if named >= numbered.max(1) => Self::Named(names),
            RouteFormat::Plain => Self::From(usize::from(texts().all(|text| text != "0"))),
        }
    }
}

impl<'a> Names<'a> {
    fn new(design: &'a MappedDesign, file: &'a RouteRows<'a>) -> Self {
        let named = || design.application.cores.iter().zip((0..).map(Core::from_index));
        // A CSV from sparelink escapes control codes, and has an apostrophe before a formula.
        let as_saved = named().flat_map(|(name, core)| {
            let name = printable(name);
            [(format!("'{}", name.trim_end()), core), (name.trim().to_owned(), core)]
        });
        let cores = as_saved.chain(named().map(|(name, core)| (name.clone(), core))).collect();
        Self {
            design,
            network: &design.network,
            file,
            spelling: Spelling::of(&design.network, file),
            cores,
        }
    }

    /// Cores may be named by numbers, so the whole column decides. Where both readings fit,
    /// sparelink's own headings mean cores, and any others mean switches.
    fn has_cores_as_destinations(&self, warnings: &mut Vec<String>) -> bool {
        let cells = || self.file.rows.iter().map(|row| &row.destination);
        let cores = cells().filter(|cell| self.cores.contains_key(cell.text())).count();
        let switches = cells().filter(|cell| self.find_switch(cell).is_some()).count();
        let differs = |cell: &RouteCell<'_>| {
            let own =
                self.cores.get(cell.text()).map(|it| self.design.terminals[it.index()].switch);
            own != self.find_switch(cell)
        };
        match self.file.format {
            RouteFormat::Noxim => false,
            RouteFormat::Own => cores >= switches,
            RouteFormat::Plain => {
                if cores == switches && cores == self.file.rows.len() && cells().any(differs) {
                    warnings.push(
                        "the destinations are read as switches; if they are cores, use the header switch,destination,to".into(),
                    );
                }
                cores > switches
            }
        }
    }

    fn find_switch(&self, cell: &RouteCell<'_>) -> Option<Switch> {
        match &self.spelling {
            Spelling::From(first) => {
                self.network.switch(cell.text().parse::<usize>().ok()?.checked_add(1 - first)?).ok()
            }
            Spelling::Named(names) => names.get(cell.text()).copied(),
        }
    }

    /// The switch as the file would write it.
    fn spelt(&self, switch: Switch) -> String {
        match self.spelling {
            Spelling::From(first) => (switch.number() + first - 1).to_string(),
            Spelling::Named(_) => self.network.name(switch).map_or(switch.to_string(), Into::into),
        }
    }

    fn switch(&self, cell: &RouteCell<'_>) -> Result<Switch> {
        self.find_switch(cell).ok_or_else(|| {
            let [first, last] = [0, self.network.size() - 1].map(|it| self.spelt(self.network.at(it)));
            let error = Error::input(format!("{} is no switch of this {}", cell.quoted(), self.network))
                .help(format!("give one of its switches from {first} to {last}, or the design that the table is for"));
            self.file.locate(cell, error)
        })
    }

    /// The link from `at` to the switch in `cell`. It is `None` for the port of a core, which a
    /// switch's own number also stands for.
    fn link(&self, at: Switch, cell: &RouteCell<'_>) -> Result<Option<Link>> {
        let other = if is_local(cell) { at } else { self.switch(cell)? };
        let link = self.network.link_between(at, other);
        if link.is_some() || other == at {
            return Ok(link);
        }
        let neighbours: Vec<String> =
            self.network.links_from(at).iter().map(|link| self.spelt(link.to)).collect();
        let (at, other) = (self.spelt(at), self.spelt(other));
        let error = Error::input(format!(
            "no link joins switches {at} and {other} in this {}",
            self.network
        ))
        .help(format!("give a neighbour of {at}: {}", neighbours.join(", ")));
        Err(self.file.locate(cell, error))
    }

    fn core(&self, cell: &RouteCell<'_>) -> Result<Core> {
        self.cores.get(cell.text()).copied().ok_or_else(|| {
            let known = self.design.application.cores.iter().map(String::as_str);
            let hint = match near_match(cell.text(), known) {
                Some(near) => format!("did you mean `{near}`?"),
                None => {
                    "name a core of the design in every row, or a switch in every row".to_owned()
                }
            };
            let error = Error::input(format!("the design has no core {}", cell.quoted()));
            self.file.locate(cell, error.help(hint))
        })
    }
}
