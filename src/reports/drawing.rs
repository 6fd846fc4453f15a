//! The network, drawn in text.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::Table;
use super::labels::labels;
use super::layout::{Cell, Course, Layout, Step};
use crate::base::sorting::InOrder;
use crate::base::text::{printable, short_list};
use crate::design::MappedDesign;
use crate::network::{Link, Network, Switch, Terminal};

const WIDEST_LINE: usize = 150;
const EMPTY: char = '·';
const TRANSIT: char = '+';

/// Each switch with its number, its name, its cores, and an arrow along each core's spare link. A
/// wide network loses one kind of name, then both, and then its numbers.
pub(super) fn network(design: &MappedDesign) -> String {
    let network = &design.network;
    let (occupants, labels) = (design.cores_by_switch(), labels(&design.application.cores));
    let digits = network.switches().last().map_or(1, |last| last.to_string().len());
    let layout = Layout::new(network, usize::MAX);
    let drawn = |names_switches: bool, names_cores: bool| {
        let text = |switch: Switch| {
            let cores = occupants[switch.index()].iter().map(|&(own, core)| {
                let arrow = design.alternates[own].map(|to| arrow(&layout, switch, to));
                let name = names_cores.then(|| labels[core.index()].clone());
                name.into_iter().chain(arrow).join(" ")
            });
            let between = if names_cores { ", " } else { "" };
            let shows_vacancy = names_cores || vacancy(network, switch) == TRANSIT;
            let cores = match cores.filter(|core| !core.is_empty()).join(between) {
                none if none.is_empty() && shows_vacancy => vacancy(network, switch).to_string(),
                cores => cores,
            };
            let name = network.name(switch).filter(|_| names_switches);
            let name = name.map_or(String::new(), |name| format!("({})", printable(name)));
            let number = format!("{:>digits$}", switch.number());
            [number, name, cores].into_iter().filter(|part| !part.is_empty()).join(" ")
        };
        let texts = network.switches().map(text).collect_vec();
        let pitch = texts.iter().map(|text| text.width()).max().unwrap_or(0) + 4;
        let drawn = Sheet::new(design, WIDEST_LINE / pitch, digits, pitch).draw(&texts);
        drawn.lines().all(|line| line.width() <= WIDEST_LINE).then_some(drawn)
    };
    let (has_names, whole) = (!network.floorplan().names.is_empty(), drawn(true, true));
    let hides_switches = has_names && whole.is_none();
    let named = whole.or_else(|| has_names.then(|| drawn(false, true))?);
    let legend = legend(design, &labels, named.is_some() && !hides_switches);
    named
        .or_else(|| has_names.then(|| drawn(true, false))?)
        .or_else(|| drawn(false, false))
        .unwrap_or_else(|| marks(design))
        + &notes(design, &layout)
        + &legend
}

/// The mark of a switch that has no core.
fn vacancy(network: &Network, switch: Switch) -> char {
    if network.terminals_at(switch).is_empty() { TRANSIT } else { EMPTY }
}

/// Lines of text, on which things are written at their places in any order.
struct Sheet<'a> {
    design: &'a MappedDesign,
    layout: Layout<'a>,
    digits: usize,
    pitch: usize,
    /// The marks to draw, by line and place.
    marks: FxHashMap<Cell, String>,
}

impl<'a> Sheet<'a> {
    fn new(design: &'a MappedDesign, most_columns: usize, digits: usize, pitch: usize) -> Self {
        let layout = Layout::new(&design.network, most_columns);
        Self { design, layout, digits, pitch, marks: FxHashMap::default() }
    }

    /// The line and the place at which a cell's text starts. Above and between layers there is room
    /// for a seam's line and a caption, and only a narrow strip parts those side by side.
    fn start(&self, (row, column): Cell) -> Cell {
        const STRIP: usize = 4;
        let (rows, columns) = self.layout.layer_size;
        let left = if self.layout.has_seam() { 2 } else { 0 };
        let (above, before) = (row / (rows + 1), column / (columns + 1));
        (2 + 2 * row + above, left + (column - before) * self.pitch + before * STRIP)
    }

    fn draw(mut self, texts: &[String]) -> String {
        let network = &self.design.network;
        for (switch, text) in network.switches().zip(texts) {
            self.marks.insert(self.start(self.layout.cell(switch)), text.clone());
        }
        network.links().for_each(|link| self.link(link, texts[link.from.index()].width()));
        for (layer, &corner) in
            self.layout.corners.iter().enumerate().filter(|_| self.layout.has_layers())
        {
            let (line, place) = self.start(corner);
            let line = line - 1 - usize::from(self.layout.has_seam());
            self.marks.insert((line, place), format!("Layer {}", layer + 1));
        }
        let first = self.marks.keys().map(|at| at.0).min().unwrap_or(0);
        let mut lines: Vec<String> = Vec::new();
        for ((line, place), text) in self.marks.into_iter().in_order() {
            lines.resize(line - first + 1, String::new());
            let line = &mut lines[line - first];
            *line += &(" ".repeat(place.saturating_sub(line.width())) + &text);
        }
        lines.join("\n") + "\n"
    }

    /// Draws a link from the end that can: most from their left or upper one.
    fn link(&mut self, link: Link, width: usize) {
        let (line, place) = self.start(self.layout.cell(link.from));
        let (upright, between) = (place + self.digits - 1, place + (self.pitch + self.digits) / 2);
        let (at, mark) = match self.layout.course(link.from, link.to) {
            Course::Beside((0, 1)) => {
                ((line, place + width + 1), "─".repeat(self.pitch - width - 2))
            }
            Course::Beside((1, 0)) => ((line + 1, upright), "│".to_owned()),
            Course::Beside((1, 1)) => ((line + 1, between), "╲".to_owned()),
            Course::Beside((-1, 1)) => ((line - 1, between), "╱".to_owned()),
            Course::OverSeam((0, 1)) => {
                ((line, place + width + 1), "┄".repeat(self.pitch - width - 3))
            }
            Course::OverSeam((0, _)) => ((line, place - 2), "┄".to_owned()),
            Course::OverSeam((down, _)) => {
                ((line.saturating_add_signed(down), upright), "┆".to_owned())
            }
            _ => return,
        };
        self.marks.entry(at).and_modify(|crossed| "╳".clone_into(crossed)).or_insert(mark);
    }
}

/// One character for each switch.
fn marks(design: &MappedDesign) -> String {
    let layout = Layout::new(&design.network, WIDEST_LINE / 2);
    let mut rows = vec![vec![' '; layout.columns]; layout.rows];
    for (switch, cores) in design.network.switches().zip(design.cores_by_switch()) {
        let alternate = cores.iter().find_map(|core| design.alternates[core.0]);
        let arrow = alternate.and_then(|to| arrow(&layout, switch, to).chars().next());
        let (row, column) = layout.cell(switch);
        rows[row][column] =
            arrow.unwrap_or(if cores.is_empty() { vacancy(&design.network, switch) } else { 'o' });
    }
    rows.iter().map(|row| row.iter().join(" ").trim_end().to_owned() + "\n").collect()
}

/// The links that the drawing cannot show in full.
fn notes(design: &MappedDesign, layout: &Layout<'_>) -> String {
    const MOST_LISTED: usize = 24;
    let far = design.network.links().filter(|link| link.from < link.to);
    let far = far.filter(|link| layout.course(link.from, link.to) == Course::Far).in_order();
    let far = far.map(|link| format!("{}-{}", link.from, link.to)).collect_vec();
    let slow =
        design.network.links().filter(|it| it.from < it.to && design.network.cycles(*it) > 1);
    let slow = slow
        .in_order()
        .map(|it| format!("{}-{} takes {}", it.from, it.to, design.network.cycles(it)));
    let slow = slow.collect_vec();
    let has_transit = design.network.switches().any(|it| vacancy(&design.network, it) == TRANSIT);
    let next = match layout.has_seam() && layout.corners.len() > 2 {
        true => "in the next layer, and the last layer to the first",
        false => "in the next layer",
    };
    let notes = [
        layout
            .has_seam()
            .then(|| "A dotted link crosses the seam to the opposite edge.".to_owned()),
        layout
            .has_layers()
            .then(|| format!("Each switch is also linked to the one in its place {next}.")),
        (!far.is_empty()).then(|| format!("Also linked: {}.", short_list(&far, MOST_LISTED))),
        (!slow.is_empty())
            .then(|| format!("Slow links, in cycles: {}.", short_list(&slow, MOST_LISTED))),
        has_transit.then(|| format!("A switch marked {TRANSIT} only routes, and holds no core.")),
    ];
    let notes: String = notes.into_iter().flatten().map(|note| note + "\n").collect();
    if notes.is_empty() { notes } else { format!("\n{notes}") }
}

/// What the drawing leaves out of the mapping.
fn legend(design: &MappedDesign, labels: &[String], has_names: bool) -> String {
    const MOST_LISTED: usize = 128;
    let cores = itertools::izip!(&design.terminals, &design.application.cores, labels);
    let hidden = cores.filter(|(_, name, label)| !has_names || printable(name) != label.as_str());
    let mut table = Table::new(["Switch", "Core"]);
    hidden
        .in_order()
        .for_each(|(own, name, _)| table.row([&design.network.label(own.switch), name]));
    match table.rows.len() {
        0 => String::new(),
        1..=MOST_LISTED => format!("\n{table}"),
        _ => "\nEach core's full name and switch are in --json and --out.\n".to_owned(),
    }
}

/// An alternate that lies in no direction is named.
fn arrow(layout: &Layout<'_>, from: Switch, to: Switch) -> String {
    const ARROWS: [[char; 3]; 3] = [['↖', '↑', '↗'], ['←', ' ', '→'], ['↙', '↓', '↘']];
    let toward = |(down, right): Step| ARROWS[(down + 1) as usize][(right + 1) as usize];
    match layout.course(from, to) {
        Course::Beside(step) | Course::OverSeam(step) => toward(step).to_string(),
        Course::ToLayer | Course::Far => format!("⇒{to}"),
    }
}

/// Table 1 of Refan et al.: each faulty switch over its alternate, for some choices on one mapping.
/// Where switches are shared, a column is for one core.
pub(super) fn alternates(choices: &[(&str, &MappedDesign)]) -> String {
    const SWITCHES_PER_LINE: usize = 20;
    const CORES_PER_LINE: usize = 8;
    let is_shared = choices.iter().any(|it| it.1.network.concentration() > 1);
    let switches =
        choices.iter().take(1).flat_map(|(_, design)| &design.terminals).in_order().collect_vec();
    let block = |switches: &[&Terminal]| {
        let mut table = Table::new(
            std::iter::once("Faulty switch".to_owned())
                .chain(switches.iter().map(|own| own.switch.to_string())),
        );
        for (_, design) in choices.iter().take(1).filter(|it| it.1.network.concentration() > 1) {
            let (occupants, labels) = (design.occupants(), labels(&design.application.cores));
            let cores =
                switches.iter().filter_map(|&&own| Some(labels[occupants[own]?.index()].clone()));
            table.row(std::iter::once("Core".to_owned()).chain(cores));
        }
        for (name, design) in choices {
            let alternate = |own: &&Terminal| {
                design.alternates[**own].map_or("-".to_owned(), |alternate| alternate.to_string())
            };
            table.row(std::iter::once(name.to_string()).chain(switches.iter().map(alternate)));
        }
        table.to_string()
    };
    switches
        .chunks(if is_shared { CORES_PER_LINE } else { SWITCHES_PER_LINE })
        .map(block)
        .join("\n")
}
