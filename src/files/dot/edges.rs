//! What an edge's attributes mean, and which statements are about the same edge.

use std::borrow::Cow;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::base::error::Result;
use crate::base::text::counted;
use crate::files::graph::{CoreId, Graph, Volume};
use crate::files::headings::is_unit_heading;
use crate::files::limits::LONGEST_WORD;
use crate::files::notes::quoted;
use crate::files::numbers::Number;
use crate::files::source::Word;
use crate::files::wiring::{Role, Way};
use crate::files::{flow_terms, volume_choice};

/// The attributes that hold a volume, the first before the others.
const VOLUME_KEYS: [&str; 5] = ["volume", "bandwidth", "weight", "size", "label"];
const WEIGHT: usize = 2;
const LABEL: usize = VOLUME_KEYS.len() - 1;
/// Attributes that are volumes in a table, but here only if the user names them.
const LIKE_VOLUMES: [&str; 6] = ["bw", "vol", "traffic", "throughput", "bytes", "rate"];
/// The places that follow those of the volumes in [`Attributes::is_exact`].
const FIRST_TERM: usize = VOLUME_KEYS.len();
const NAMED_VOLUME: usize = FIRST_TERM + flow_terms::NAMES.len();

/// An edge's name, which no default gives.
type Key<'a> = Rc<Cow<'a, str>>;

/// What is set of the attributes that matter. Scopes and edges share the words. An empty value
/// undoes a default.
#[derive(Clone, Default)]
pub(super) struct Attributes<'a> {
    volumes: [Option<Rc<Word<'a>>>; VOLUME_KEYS.len()],
    /// The volume under the name that the user gave.
    named_volume: Option<Rc<Word<'a>>>,
    /// The hop limit and the priority.
    terms: [Option<Rc<Word<'a>>>; 2],
    unit: Option<Rc<Word<'a>>>,
    /// Which of the volumes, the terms and the named volume were set under their exact names.
    is_exact: [bool; NAMED_VOLUME + 1],
    /// One of [`LIKE_VOLUMES`] that is set.
    like_volume: Option<&'static str>,
    key: Option<Key<'a>>,
    feedback: Option<bool>,
    invisible: Option<bool>,
    direction: Option<Direction>,
    /// In a network, the last attribute of each role, with its name.
    figures: Option<Rc<Vec<(Role, String, Word<'a>)>>>,
}

#[derive(Clone, Copy)]
enum Direction {
    Usual,
    Forward,
    Back,
    Both,
}

impl<'a> Attributes<'a> {
    /// These, with `earlier` ones for what they leave unset.
    pub fn over(&self, earlier: &Self) -> Self {
        let volume = |key: usize| self.volumes[key].as_ref().or(earlier.volumes[key].as_ref());
        Self {
            volumes: std::array::from_fn(|key| volume(key).cloned()),
            named_volume: self.named_volume.as_ref().or(earlier.named_volume.as_ref()).cloned(),
            terms: [0, 1]
                .map(|term| self.terms[term].as_ref().or(earlier.terms[term].as_ref()).cloned()),
            unit: self.unit.as_ref().or(earlier.unit.as_ref()).cloned(),
            is_exact: Default::default(),
            like_volume: self.like_volume.or(earlier.like_volume),
            key: None,
            feedback: self.feedback.or(earlier.feedback),
            invisible: self.invisible.or(earlier.invisible),
            direction: self.direction.or(earlier.direction),
            figures: match (&self.figures, &earlier.figures) {
                (Some(own), Some(earlier)) => {
                    let all = own.iter().chain(earlier.iter()).unique_by(|it| it.0 as u8);
                    Some(Rc::new(all.cloned().collect()))
                }
                (own, earlier) => own.as_ref().or(earlier.as_ref()).cloned(),
            },
        }
    }

    pub fn figures(&self) -> impl Iterator<Item = (&str, &Word<'_>)> {
        self.figures.iter().flat_map(|it| it.iter()).map(|(_, name, value)| (name.as_str(), value))
    }

    /// Only the number of cores, which is all that a default for nodes can give a switch.
    pub fn cores_alone(&self) -> Self {
        let cores = |all: &Rc<Vec<(Role, _, _)>>| {
            Rc::new(all.iter().filter(|it| it.0 == Role::Cores).cloned().collect())
        };
        Self { figures: self.figures.as_ref().map(cores), ..Self::default() }
    }

    pub fn label(&self) -> Option<&Word<'a>> {
        self.volumes[LABEL].as_deref()
    }

    pub fn set(&mut self, key: &str, value: Word<'a>, graph: &Graph<'_>) -> Result<()> {
        let (source, is) = (graph.source, |known: &str| key.eq_ignore_ascii_case(known));
        if let Some(role) = graph.wiring.as_ref().and_then(|_| Role::of(key)) {
            let figures = Rc::make_mut(self.figures.get_or_insert_default());
            figures.retain(|known| known.0 != role);
            if value.text.len() <= LONGEST_WORD {
                figures.push((role, key.to_owned(), value.clone().trimmed()));
            }
        }
        let named = graph.named_volume;
        let named = named.filter(|name| !volume_choice::named(name, [key].into_iter()).is_empty());
        // In one list, `Volume` does not replace `volume`.
        let mut wins = |slot: usize, exact_name: &str| {
            self.is_exact[slot] |= key == exact_name;
            key == exact_name || !self.is_exact[slot]
        };
        if named.is_some_and(|name| wins(NAMED_VOLUME, name)) {
            self.named_volume = Some(Rc::new(value.clone().trimmed()));
        }
        if let Some(index) = VOLUME_KEYS.into_iter().position(is) {
            if wins(index, VOLUME_KEYS[index]) {
                self.volumes[index] = Some(Rc::new(value.trimmed()));
            }
        } else if let Some(term) = flow_terms::term(key).filter(|_| named.is_none()) {
            if wins(FIRST_TERM + term, flow_terms::NAMES[term]) {
                self.terms[term] = Some(Rc::new(value.trimmed()));
            }
        } else if key.starts_with(['u', 'U']) && is_unit_heading(key) {
            self.unit = Some(Rc::new(source.short(value.trimmed())?));
        } else if key == "key" {
            self.key = Some(Rc::new(source.short(value)?.text));
        } else if let Some(name) = LIKE_VOLUMES.into_iter().find(|name| is(name)) {
            self.like_volume = Some(name);
        } else if is("style") {
            self.invisible = Some(value.text.contains("invis"));
        } else if is("feedback") {
            self.feedback = Some(source.mark(&value)?);
        } else if is("dir") {
            self.direction = Some(match value.text.to_lowercase().as_str() {
                "" => Direction::Usual,
                "forward" => Direction::Forward,
                "back" => Direction::Back,
                "both" | "none" => Direction::Both,
                _ => {
                    let problem = format!("unknown direction {}", quoted(&value.text));
                    return Err(source.error(
                        value.at,
                        problem,
                        "write forward, back, both or none",
                    ));
                }
            });
        }
        Ok(())
    }
}

pub(super) struct Edge<'a> {
    pub ends: [CoreId; 2],
    pub undirected: bool,
    pub attributes: Attributes<'a>,
    pub at: usize,
}

/// Turns edges into flows.
#[derive(Default)]
pub(super) struct Edges<'a> {
    pub strict: bool,
    /// The edges that a later statement may still change: a strict graph's, and any with a key.
    held: Vec<Edge<'a>>,
    places: FxHashMap<([CoreId; 2], Option<Key<'a>>), usize>,
    restated: usize,
    invisible: usize,
    keys_used: [bool; VOLUME_KEYS.len()],
    /// Whether some edge's `weight` won over another number in its label.
    label_overruled: bool,
    /// One of [`LIKE_VOLUMES`], on an edge that has neither `volume` nor `bandwidth`.
    passed_over: Option<&'static str>,
}

impl<'a> Edges<'a> {
    /// An edge that is there already takes only the `stated` attributes.
    pub fn add(
        &mut self,
        edge: Edge<'a>,
        stated: &Attributes<'a>,
        graph: &mut Graph<'_>,
    ) -> Result<()> {
        if !self.strict && stated.key.is_none() {
            return self.add_flows(&edge, graph);
        }
        let mut ends = edge.ends;
        if edge.undirected {
            ends.sort_unstable();
        }
        graph.check_room(self.held.len() + self.restated + 1, edge.at)?;
        let key = stated.key.clone().filter(|_| !self.strict);
        let index = *self.places.entry((ends, key)).or_insert(self.held.len());
        match self.held.get_mut(index) {
            Some(known) => {
                known.attributes = stated.over(&known.attributes);
                self.restated += 1;
            }
            None => self.held.push(edge),
        }
        Ok(())
    }

    pub fn end_graph(&mut self, graph: &mut Graph<'_>) -> Result<()> {
        self.places = FxHashMap::default();
        std::mem::take(&mut self.held).iter().try_for_each(|edge| self.add_flows(edge, graph))
    }

    fn add_flows(&mut self, edge: &Edge<'a>, graph: &mut Graph<'_>) -> Result<()> {
        let &Edge { ends: [from, to], undirected, ref attributes, at } = edge;
        if let Some(wiring) = &mut graph.wiring {
            if attributes.invisible == Some(true) {
                self.invisible += 1;
                return Ok(());
            }
            let (ends, way) = match (attributes.direction.unwrap_or(Direction::Usual), undirected) {
                (Direction::Forward, _) | (Direction::Usual, false) => ([from, to], Way::Forward),
                (Direction::Back, _) => ([to, from], Way::Forward),
                _ => ([from, to], Way::Both),
            };
            return wiring.edge((ends, way, at), attributes.figures(), graph.source);
        }
        let volume = self.volume(attributes, graph)?.unwrap_or_else(|| graph.no_volume());
        let first = graph.links.len();
        match (attributes.direction.unwrap_or(Direction::Usual), undirected) {
            (Direction::Forward, _) | (Direction::Usual, false) => graph.flow(from, to, volume, at),
            (Direction::Back, _) => graph.flow(to, from, volume, at),
            _ => graph.flow_both_ways(from, to, volume, at),
        }?;
        graph.mark_feedback(first, attributes.feedback == Some(true));
        let terms = graph.terms(attributes.terms.each_ref().map(Option::as_deref))?;
        graph.set_terms(first, terms);
        graph.stated_unit(attributes.unit.as_deref())?;
        self.invisible += usize::from(attributes.invisible == Some(true));
        Ok(())
    }

    fn volume(
        &mut self,
        attributes: &Attributes<'a>,
        graph: &mut Graph<'_>,
    ) -> Result<Option<Volume>> {
        if graph.named_volume.is_some() {
            let word = attributes.named_volume.as_deref().filter(|it| !it.text.is_empty());
            graph.notes.used.volume |= word.is_some();
            return word.map(|word| graph.volume(word)).transpose();
        }
        let number = |word: &Word<'_>| Number::parse(&word.text).map(Number::any);
        let given =
            |key: usize| attributes.volumes[key].as_deref().filter(|it| !it.text.is_empty());
        let label = given(LABEL).and_then(number);
        let first = (0..VOLUME_KEYS.len()).find_map(|key| Some((key, given(key)?)));
        if first.is_none_or(|(key, _)| key >= WEIGHT) {
            self.passed_over = self.passed_over.or(attributes.like_volume);
        }
        if let Some((LABEL, word)) = first
            && let Some(numbers) = super::label::two_numbers(&word.text)
        {
            let [one, other] = numbers.map(quoted);
            let problem = format!("this is ambiguous: the edge's label has both {one} and {other}");
            return Err(graph.source.error(word.at, problem, "give the edge a `volume`"));
        }
        let Some((key, word)) = first.filter(|&(key, _)| key != LABEL || label.is_some()) else {
            return Ok(None);
        };
        self.keys_used[key] = true;
        graph.says_volume |= VOLUME_KEYS[key] == "volume";
        self.label_overruled |= key >= WEIGHT && label.is_some() && label != number(word);
        graph.volume(word).map(Some)
    }

    /// Says where the volumes came from, and refuses a named one that no edge has.
    pub fn explain(&self, graph: &mut Graph<'_>) -> Result<()> {
        let notes = &mut graph.notes;
        if graph.wiring.is_some() {
            if self.invisible > 0 {
                let edges = counted(self.invisible, "invisible edge");
                notes.warn(format!("{edges} left out, as only steering the layout"));
            }
            return Ok(());
        }
        match graph.named_volume {
            Some(name) if notes.used.volume => {
                notes.assume(format!("an edge's volume is its {}", quoted(name)));
            }
            Some(name) => {
                return Err(volume_choice::not_found(name, "attribute", [].into_iter())
                    .help("give ⟦volume⟧ an attribute that the edges have"));
            }
            None => {}
        }
        let used = VOLUME_KEYS.iter().zip(self.keys_used).filter(|(_, used)| *used);
        let keys = used.clone().map(|(key, _)| quoted(key)).join(" or ");
        if used.count() > 1 {
            notes.warn(format!(
                "volumes come from {keys}, which may not be on one scale; give each edge a `volume`"
            ));
        } else if self.label_overruled {
            notes.warn(format!(
                "an edge's {keys} is taken over the number in its `label`; give each edge a \
                 `volume`"
            ));
        }
        if let Some(name) = self.passed_over {
            notes.warn(format!("the edges' `{name}` is no volume unless ⟦volume⟧ names it"));
        }
        if !keys.is_empty() {
            notes.assume(format!("an edge's volume is its {keys}"));
        }
        if self.restated > 0 {
            notes.warn(format!(
                "{} not added up: a strict graph, or a `key`, keeps the last volume",
                counted(self.restated, "repeated edge")
            ));
        }
        if self.invisible > 0 {
            notes.warn(format!(
                "{} taken as traffic; remove what only steers the layout",
                counted(self.invisible, "invisible edge")
            ));
        }
        Ok(())
    }
}
