//! Gathers the cores and flows that the readers of other tools' files find.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::limits::{
    MOST_BYTES, MOST_FLOWS, check_new_core, check_new_switch, check_new_task, too_many_bytes,
    too_many_flows,
};
use super::loads::choice::Wanted;
use super::measures::is_measure_unit;
use super::notes::quoted;
use super::numbers::{Decimal, Number, check_amount, not_a_number};
use super::source::Word;
use super::wiring::{Way, Wiring};
use super::{DesignFile, FlowEntry, Notes, ReadOptions, Source};
use crate::base::error::{Error, Result};
use crate::base::text::counted;

/// A core's position among those found so far.
pub(super) type CoreId = usize;

/// Whether a node of this name may join so many others.
pub(super) type NodeCheck = fn(&str, usize) -> Result<()>;

/// A volume under a decimal point and under a decimal comma, until the whole file settles which.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Volume([f64; 2]);

impl Volume {
    pub const ONE: Self = Self([1.0; 2]);

    pub fn of(value: f64) -> Self {
        Self([value; 2])
    }

    pub fn over(self, divisor: f64) -> Self {
        Self(self.0.map(|value| value / divisor))
    }

    pub fn times(self, factor: f64) -> Self {
        Self(self.0.map(|value| value * factor))
    }

    pub fn least(self) -> f64 {
        self.0[0].min(self.0[1])
    }
}

pub(super) struct Link {
    pub from: CoreId,
    pub to: CoreId,
    pub volume: Volume,
    pub feedback: bool,
    pub terms: Terms,
}

pub(super) struct Graph<'a> {
    pub source: &'a Source,
    pub notes: Notes,
    /// Whatever the file gives besides cores and flows.
    pub file: DesignFile,
    pub names: Vec<String>,
    pub links: Vec<Link>,
    /// Whether `1.234` may be a thousand and more, as it may between semicolons.
    pub doubts_points: bool,
    /// Whether a number without quotes is a value, whose point is always the decimal mark.
    pub has_typed_numbers: bool,
    /// The column or the attribute that the user has named as the volume.
    pub named_volume: Option<&'a str>,
    /// Whether the file itself calls the figures `volume`, which they then are in any unit.
    pub says_volume: bool,
    pub labels: Labels,
    pub loads: Loads<'a>,
    /// The limit on nodes that are no switches, which depends on whether they are tasks.
    pub core_check: NodeCheck,
    /// Set if the nodes are switches. The edges then go here, and make no flows.
    pub wiring: Option<Wiring>,
    ids: FxHashMap<String, CoreId>,
    pub decimal: Option<Decimal>,
    /// The first number that only a point explains, and the first that only a comma does.
    evidence: [Option<String>; 2],
    /// The first number such as `1.234`, and the first such as `1,234`.
    ambiguous: [Option<(String, usize)>; 2],
    without_volume: usize,
    /// Whether some volume is written without a unit, and whether some is written with one.
    has_unit: [bool; 2],
    has_undirected: bool,
    saved_bytes: usize,
}

impl<'a> Graph<'a> {
    pub fn new(source: &'a Source, options: &ReadOptions<'a>) -> Self {
        Self {
            source,
            notes: source.notes.clone(),
            file: DesignFile::default(),
            names: Vec::new(),
            links: Vec::new(),
            doubts_points: false,
            ids: FxHashMap::default(),
            has_typed_numbers: source.has_typed_numbers,
            named_volume: options.volume.map(str::trim),
            says_volume: false,
            labels: Labels::new(options.labels),
            loads: Loads { wanted: Wanted::of(options), by_task: Vec::new(), origin: None },
            core_check: if options.tasks { check_new_task } else { check_new_core },
            wiring: None,
            decimal: options.decimal,
            evidence: Default::default(),
            ambiguous: Default::default(),
            without_volume: 0,
            has_unit: [false; 2],
            has_undirected: false,
            saved_bytes: 0,
        }
    }

    /// An accented letter is the same whether it is written as one character or as two.
    pub fn known_core(&self, name: &str) -> Option<CoreId> {
        self.ids.get(name).or_else(|| self.ids.get(&name.nfc().collect::<String>())).copied()
    }

    /// What says whether another node may be added.
    pub fn node_check(&self) -> NodeCheck {
        if self.wiring.is_some() { check_new_switch } else { self.core_check }
    }

    /// Adds an edge of a network, with its attributes.
    pub fn wire_named<'w>(
        &mut self,
        [from, to]: &[Word<'_>; 2],
        way: Way,
        attributes: impl Iterator<Item = (&'w str, &'w Word<'w>)>,
    ) -> Result<()> {
        let edge = ([self.core(from)?, self.core(to)?], way, from.at);
        self.wiring.get_or_insert_default().edge(edge, attributes, self.source)
    }

    /// The core of this name, which is added if it is new.
    pub fn core(&mut self, name: &Word<'_>) -> Result<CoreId> {
        if let Some(id) = self.known_core(&name.text) {
            return Ok(id);
        }
        let id = self.names.len();
        self.node_check()(&name.text, id).map_err(|error| self.source.locate(name.at, error))?;
        let name: String = name.text.nfc().collect();
        self.names.push(name.clone());
        self.ids.insert(name, id);
        Ok(id)
    }

    /// Reads a volume, and what it shows of the file's decimal mark and unit.
    pub fn volume(&mut self, word: &Word<'_>) -> Result<Volume> {
        self.unplaced_volume(word).map_err(|error| self.source.locate(word.at, error))
    }

    fn unplaced_volume(&mut self, word: &Word<'_>) -> Result<Volume> {
        let text = &*word.text;
        let number = Number::parse(text).ok_or_else(|| not_a_number(text))?;
        check_amount("the volume", number.any())?;
        self.has_unit[usize::from(number.unit.is_some())] |= number.any() != 0.0;
        if let Some(unit) = number.unit {
            self.unit(unit)?;
        }
        let is_typed = self.has_typed_numbers && !self.source.is_quoted(word);
        if let Some(value) = is_typed.then(|| text.parse().ok()).flatten() {
            return Ok(Volume::of(value));
        }
        self.notes.used.decimal |= text.contains(['.', ',']);
        if let Some(mark) = self.decimal {
            return number.under(mark).map(Volume::of).ok_or_else(|| {
                Error::input(format!("{} does not have the given decimal mark", quoted(text)))
                    .help("correct the number, or ⟦decimal⟧")
            });
        }
        match (number.point, number.comma) {
            (Some(point), Some(comma)) if point != comma => {
                let first = &mut self.ambiguous[usize::from(text.contains(','))];
                first.get_or_insert_with(|| (quoted(text), word.at));
                return Ok(Volume([point, comma]));
            }
            (Some(_), Some(_)) => {}
            (point, _) => {
                self.evidence[usize::from(point.is_none())].get_or_insert_with(|| quoted(text));
            }
        }
        Ok(Volume::of(number.any()))
    }

    /// Takes note of a volume's unit, which must be the same throughout.
    pub fn unit(&mut self, unit: &str) -> Result<()> {
        let first = self.file.unit.get_or_insert_with(|| unit.to_owned());
        if first == unit {
            return Ok(());
        }
        let problem =
            format!("this volume is in {}, and others in {}", quoted(unit), quoted(first));
        Err(Error::input(problem)
            .help("convert them to one unit, since all are compared as if in the same unit"))
    }

    /// Stands in for a volume that the file does not give.
    pub fn no_volume(&mut self) -> Volume {
        self.without_volume += 1;
        Volume::ONE
    }

    pub fn volume_or_one(&mut self, word: Option<&Word<'_>>) -> Result<Volume> {
        match word {
            Some(word) => self.volume(word),
            None => Ok(self.no_volume()),
        }
    }

    /// Refuses a count of `flows` that passes the limit at byte `at`.
    pub fn check_room(&self, flows: usize, at: usize) -> Result<()> {
        if flows > MOST_FLOWS { Err(self.source.locate(at, too_many_flows())) } else { Ok(()) }
    }

    /// Adds a flow that is written at byte `at`.
    pub fn flow(&mut self, from: CoreId, to: CoreId, volume: Volume, at: usize) -> Result<()> {
        // A matrix or a subgraph names a core once for many flows, and a design file once for each.
        const BYTES_BESIDE_NAMES: usize = 48;
        self.saved_bytes += self.names[from].len() + self.names[to].len() + BYTES_BESIDE_NAMES;
        self.check_room(self.links.len() + 1, at)?;
        if self.saved_bytes > MOST_BYTES {
            return Err(self.source.locate(at, too_many_bytes("as a design file, it would have")));
        }
        self.links.push(Link { from, to, volume, feedback: false, terms: Terms::default() });
        Ok(())
    }

    /// Adds an undirected edge, as half of its volume each way.
    pub fn flow_both_ways(
        &mut self,
        a: CoreId,
        b: CoreId,
        volume: Volume,
        at: usize,
    ) -> Result<()> {
        self.has_undirected = true;
        self.flow(a, b, volume.over(2.0), at)?;
        self.flow(b, a, volume.over(2.0), at)
    }

    /// Gives the flows from the `first` on their hop limit and their priority.
    pub fn set_terms(&mut self, first: usize, terms: Terms) {
        self.links[first..].iter_mut().for_each(|link| link.terms = terms);
    }

    /// Takes note of the unit that a column or an attribute gives, unless it is empty.
    pub fn stated_unit(&mut self, unit: Option<&Word<'_>>) -> Result<()> {
        let Some(unit) = unit.filter(|unit| !unit.text.is_empty()) else { return Ok(()) };
        self.unit(&unit.text).map_err(|error| self.source.locate(unit.at, error))
    }

    /// Marks the flows from the `first` on.
    pub fn mark_feedback(&mut self, first: usize, feedback: bool) {
        self.links[first..].iter_mut().for_each(|link| link.feedback = feedback);
    }

    /// Adds the flows that a row of a table gives, or an edge with attributes.
    pub fn record(
        &mut self,
        [from, to]: &[Word<'_>; 2],
        undirected: bool,
        volume: Option<&Word<'_>>,
        unit: Option<&Word<'_>>,
        feedback: Option<&Word<'_>>,
        terms: Terms,
    ) -> Result<()> {
        self.stated_unit(unit)?;
        let (first, at) = (self.links.len(), from.at);
        let (from, to, volume) = (self.core(from)?, self.core(to)?, self.volume_or_one(volume)?);
        if undirected {
            self.flow_both_ways(from, to, volume, at)
        } else {
            self.flow(from, to, volume, at)
        }?;
        self.mark_feedback(first, feedback.map_or(Ok(false), |mark| self.source.mark(mark))?);
        self.set_terms(first, terms);
        Ok(())
    }

    /// Each core's number, if all are named by one.
    pub fn numbers(&self) -> Option<Vec<usize>> {
        self.names.iter().map(|name| name.parse().ok()).collect()
    }

    pub fn finish(mut self) -> Result<(DesignFile, Notes)> {
        if self.links.is_empty() {
            return Err(Error::input("the file has no flows")
                .help("add some; or, if it is misread, name its ⟦format⟧"));
        }
        let mark = self.decimal_mark()?;
        self.apply_labels()?;
        self.apply_loads()?;
        let unit =
            self.file.unit.as_deref().filter(|_| !self.notes.used.volume && !self.says_volume);
        if let Some(unit) = unit.filter(|unit| is_measure_unit(unit)).map(quoted) {
            let problem = format!("the volumes are in {unit}, and a length or a time is no volume");
            return Err(Error::input(problem).help(
                "if that is meant, name them with ⟦volume⟧, or call them `volume` in the file",
            ));
        }
        if let Some(unit) = self.file.unit.as_deref().filter(|_| self.has_unit == [true; 2]) {
            self.notes.warn(format!("volumes without a unit are taken to be in {}", quoted(unit)));
        }
        if self.has_undirected {
            self.notes.warn("an undirected edge's volume is split evenly over its two directions");
        }
        match self.without_volume {
            0 => {}
            all if all == self.links.len() => {
                self.notes.warn("no volumes are given, so each flow gets 1")
            }
            some => self.notes.warn(format!("{} without a volume got 1", counted(some, "edge"))),
        }

        let flow = |link: &Link| FlowEntry {
            from: self.names[link.from].clone(),
            to: self.names[link.to].clone(),
            volume: link.volume.0[mark as usize],
            feedback: link.feedback,
            max_hops: link.terms.max_hops,
            priority: link.terms.priority,
        };
        self.file.flows = self.links.iter().map(flow).collect();
        if self.numbers().is_some() {
            self.names.sort_by_key(|name| name.parse::<usize>().ok());
            if let Some(loads) = &mut self.file.loads {
                loads.0.sort_by_key(|(name, _)| name.parse::<usize>().ok());
            }
        }
        self.file.cores = Some(self.names);
        Ok((self.file, self.notes))
    }

    /// The mark that decides numbers such as `1,234`.
    fn decimal_mark(&mut self) -> Result<Decimal> {
        let [with_point, with_comma] = &self.ambiguous;
        let doubtful = match &self.evidence {
            [_, None] if !self.doubts_points => with_comma.as_ref(),
            _ => with_comma.as_ref().or(with_point.as_ref()),
        };
        match (&self.evidence, doubtful) {
            ([None, Some(example)], _) => {
                self.notes.assume(format!("numbers have a decimal comma, as {example} shows"));
                Ok(Decimal::Comma)
            }
            ([Some(example), None], Some((number, _))) if with_comma.is_some() => {
                self.notes.warn(format!(
                    "{number} is read as thousands, since {example} has a decimal point"
                ));
                Ok(Decimal::Point)
            }
            (_, None) | ([Some(_), None], _) => Ok(Decimal::Point),
            (_, Some((number, at))) => {
                let mark = if with_comma.is_some() { "comma" } else { "point" };
                let is_from_a_program =
                    self.source.has_typed_numbers && self.source.sheet.is_none();
                Err(self.source.error(
                    *at,
                    format!(
                        "{number} is ambiguous: its {mark} may be a decimal mark or a thousands \
                         separator"
                    ),
                    match is_from_a_program {
                        true => "give numbers, and not text",
                        false => {
                            "add ⟦decimal comma⟧ (as in 1.234,5) or ⟦decimal point⟧ (as in 1,234.5)"
                        }
                    },
                ))
            }
        }
    }
}

/// A flow's hop limit and priority.
#[derive(Clone, Copy, Default)]
pub(super) struct Terms {
    pub max_hops: Option<u32>,
    pub priority: Option<f64>,
}

/// The loads that a reader has found.
pub(super) struct Loads<'a> {
    pub wanted: Wanted<'a>,
    /// It ends at the last task that has a load.
    pub by_task: Vec<Option<f64>>,
    /// What follows "loads are from" in the notes.
    pub origin: Option<String>,
}

/// The labels of the nodes, which may name the cores in place of the ids.
pub(super) struct Labels {
    /// Whether the user has asked for them as the cores' names.
    pub are_names: bool,
    pub by_core: BTreeMap<CoreId, Word<'static>>,
}

impl Labels {
    pub fn new(are_names: bool) -> Self {
        Self { are_names, by_core: BTreeMap::new() }
    }
}
