//! Finds the load among the attributes of the nodes in DOT, GraphML and node-link JSON.
//!
//! Only the values of the best attribute so far are held, so the others cost no memory.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::choice::{Rank, Wanted, not_found};
use crate::base::error::Result;
use crate::base::text::short_list;
use crate::files::graph::{CoreId, Graph};
use crate::files::headings::fit;
use crate::files::limits::{LONGEST_WORD, MOST_ATTRIBUTES};
use crate::files::notes::quoted;
use crate::files::source::Word;

/// Words in the names of figures that identify or draw a node, and so deserve no warning.
const NO_LOADS: &str = "id index key name label xlabel type kind group level rank x y z fx fy vx \
                        vy pos width height size radius r g b color fillcolor fontcolor fontsize \
                        font penwidth peripheries margin sides skew distortion orientation \
                        fixedsize sortv tooltip opacity";

/// An attribute that some node has.
struct Found {
    name: String,
    rank: Option<Rank>,
    /// Whether any of its values is a number.
    is_figure: bool,
}

pub(in crate::files) struct NodeLoads<'a> {
    wanted: Wanted<'a>,
    /// Whether a `size` may be a load, as in daggen's DOT. Elsewhere it is that of the drawing.
    takes_size: bool,
    found: Vec<Found>,
    places: FxHashMap<String, usize>,
    /// The place in `found` of the attribute that `values` are of.
    best: Option<usize>,
    /// By the node's position in the file.
    values: Vec<Option<Word<'static>>>,
}

impl<'a> NodeLoads<'a> {
    /// `None` if no loads are to be read.
    pub fn new(wanted: Wanted<'a>) -> Option<Self> {
        let (found, places, values) = Default::default();
        let loads = Self { wanted, takes_size: false, found, places, best: None, values };
        wanted.is_read().then_some(loads)
    }

    pub fn taking_size(self) -> Self {
        Self { takes_size: self.wanted == Wanted::Usual, ..self }
    }

    /// Takes note of a node's attribute. A later value replaces an earlier one, and an empty one
    /// undoes it.
    pub fn see(&mut self, node: usize, name: &str, value: &Word<'_>) {
        let Some(place) = self.place(name) else { return };
        let (text, found) = (value.text.trim(), &mut self.found[place]);
        found.is_figure = found.is_figure || text.parse::<f64>().is_ok();
        // A drawing's size, such as `7,9`, is no number, and must not be refused as a load.
        let Some(rank) = found.rank.filter(|&it| it != Rank::LastResort || found.is_figure) else {
            return;
        };
        match self.best.map(|best| &self.found[best]) {
            Some(best) if best.rank == Some(rank) && best.name.eq_ignore_ascii_case(name) => {}
            Some(best) if best.rank <= Some(rank) => return,
            _ if text.is_empty() => return,
            _ => (self.best, self.values) = (Some(place), Vec::new()),
        }
        // One default may serve every node, so a long text is cut to what a message shows.
        let text = match text.len() > LONGEST_WORD {
            true => text.chars().take(100).chain("...".chars()).collect(),
            false => text.to_owned(),
        };
        self.values.resize(self.values.len().max(node + 1), None);
        self.values[node] = (!text.is_empty()).then(|| Word { text: text.into(), at: value.at });
    }

    /// The attribute's place in `found`. Past the limit, only those that may be the load are noted.
    fn place(&mut self, name: &str) -> Option<usize> {
        let name = Some(name).filter(|name| name.len() <= LONGEST_WORD)?;
        if let Some(&place) = self.places.get(name) {
            return Some(place);
        }
        let is_size = self.takes_size && name.eq_ignore_ascii_case("size");
        let rank = self.wanted.rank(name).or(is_size.then_some(Rank::LastResort));
        let place = self.found.len();
        if place >= MOST_ATTRIBUTES * (1 + usize::from(rank.is_some())) {
            return None;
        }
        self.places.insert(name.to_owned(), place);
        self.found.push(Found { name: name.to_owned(), rank, is_figure: false });
        Some(place)
    }

    /// Gives the tasks their loads. `task` finds the task of the node at a position.
    pub fn give(
        self,
        graph: &mut Graph<'_>,
        task: impl Fn(&Graph<'_>, usize) -> Option<CoreId>,
    ) -> Result<()> {
        let Some(best) = self.best.map(|best| &self.found[best]) else {
            return self.explain_absence(graph);
        };
        for (node, value) in self.values.iter().enumerate() {
            if let Some((value, task)) = value.as_ref().zip(task(graph, node)) {
                let load = graph.load(value)?;
                graph.set_load(task, load, value.at)?;
            }
        }
        let name = quoted(&best.name);
        let is_rival = |other: &&Found| {
            other.is_figure
                && other.rank.is_some_and(|rank| rank != Rank::LastResort)
                && !other.name.eq_ignore_ascii_case(&best.name)
        };
        let rivals = short_list(self.found.iter().filter(is_rival).map(|it| quoted(&it.name)), 3);
        // daggen gives each task an `alpha` beside its `size`.
        let may_be_drawn =
            best.rank == Some(Rank::LastResort) && !self.places.contains_key("alpha");
        if !rivals.is_empty() && self.wanted.name() != Some(&best.name) {
            graph.notes.warn(format!(
                "attribute {name} is taken as the load, not {rivals}; ⟦load⟧ chooses"
            ));
        } else if may_be_drawn {
            graph.notes.warn(format!(
                "attribute {name} is taken as the load; if it is only for the drawing, add \
                 ⟦load none⟧"
            ));
        }
        graph.loads.origin = Some(format!("the attribute {name}"));
        Ok(())
    }

    /// Refuses a named load that no node has, or points to the figures that could be named.
    fn explain_absence(&self, graph: &mut Graph<'_>) -> Result<()> {
        if let Some(wanted) = self.wanted.name() {
            return Err(not_found(wanted, "attribute", self.found.iter().map(|it| &*it.name)));
        }
        let no_loads = NO_LOADS.split(' ').collect_vec();
        let may_be = |it: &&Found| it.is_figure && fit(&it.name, &no_loads).is_none();
        let figures = short_list(self.found.iter().filter(may_be).map(|it| quoted(&it.name)), 6);
        if !figures.is_empty() {
            graph.notes.warn(format!(
                "no attribute of the nodes has a load's usual name; ⟦load⟧ can name one of: {figures}"
            ));
        }
        Ok(())
    }
}
