//! Checks the meaning of a design file, and blames each fault on its place.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::{
    Allowed, Design, Lifetime, Lifetimes, Measure, Recovery, Settings, Sides, Switching,
    TableShape, default_network, network_entry,
};
use crate::application::{Application, Core, Flow, MAX_CORES};
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::{counted, near_match, short_list};
use crate::faults::{Component, Kind};
use crate::files::Step::{Field, Item, KeyOf};
use crate::files::{
    ComponentsEntry, DesignFile, FlowEntry, MOST_CORES, Pairs, Step, TimingEntry, check_amount,
    check_max_hops, check_new_core, check_positive,
};
use crate::network::{Network, Terminal};

const _: () = assert!(MOST_CORES == MAX_CORES, "readers stop at the application's limit");

/// `blame` places an error at the value that a path leads to.
pub(super) fn check(file: &DesignFile, blame: &dyn Fn(&[Step], Error) -> Error) -> Result<Design> {
    let mut checker =
        Checker { blame, names: Vec::new(), cores: FxHashMap::default(), warnings: Vec::new() };
    checker.listed_cores(file.cores.as_deref().unwrap_or_default())?;
    let flows = checker.flows(&file.flows, file.cores.is_some())?;
    checker.warn_of_lookalikes();
    let cores = checker.names.len();
    let (topology, given) = network_entry::read(file, cores, blame)?;
    let network = &match &given {
        Some(network) => network.clone(),
        None => checker.at(&[Field("topology")], default_network(topology, cores))?,
    };
    let allowed = checker.allowed(network, entries(&file.allowed))?;
    let pins = checker.mapping(network, &allowed, entries(&file.mapping))?;
    let spares =
        checker.spare_links(network, &pins, entries(&file.spares), entries(&file.alternates))?;
    let named_recovery = file.recovery.as_deref().map(Recovery::named).transpose();
    let named_recovery = checker.at(&[Field("recovery")], named_recovery)?;
    let recovery = Recovery::on(topology, Some(network), named_recovery);
    let link_capacity = file.link_capacity.map(|it| check_positive("`link_capacity`", it));
    let table_shape = file.table_shape.as_deref().map(TableShape::named).transpose();
    let hardware = file.hardware.unwrap_or_default();
    for (key, checked) in hardware.checks() {
        checker.at(&[Field("hardware"), Field(key)], checked)?;
    }
    let settings = Settings {
        table_shape: checker.at(&[Field("table_shape")], table_shape)?.unwrap_or_default(),
        hardware,
        allowed,
        measure: Measure::default(),
        link_capacity: checker.at(&[Field("link_capacity")], link_capacity.transpose())?,
        under_fault: file.under_fault,
        recovery: checker.at(&[Field("recovery")], recovery)?,
        switching: checker.at(
            &[Field("delay_model")],
            file.delay_model.as_deref().map_or(Ok(Switching::Shared), Switching::named),
        )?,
        timing: checker.timing(file.timing.unwrap_or_default())?,
        sides: checker
            .at(&[Field("sides")], Sides::default().updated(file.sides.unwrap_or_default()))?,
        lifetimes: checker.lifetimes(network, &file.components.clone().unwrap_or_default())?,
    };
    let names_switches = pins.iter().any(Option::is_some)
        || settings.lifetimes.names_switches()
        || !settings.allowed.is_empty();
    if names_switches && file.mesh.is_none() && file.network.is_none() {
        let mesh = network.shape().size_in_words();
        checker
            .warnings
            .push(format!("the file numbers switches but gives no mesh: taking {mesh}"));
    }
    let application = Application {
        name: file.name.clone(),
        source: file.source.clone(),
        unit: file.unit.clone(),
        cores: checker.names,
        flows,
    };
    Ok(Design {
        application: Arc::new(application),
        settings: Arc::new(settings),
        network: (names_switches || given.is_some()).then(|| network.clone()),
        topology,
        named_recovery,
        pins,
        spares,
        unspelt_warnings: checker.warnings,
        warnings: Vec::new(),
    })
}

/// The terminal of each of the cores `names`, under a mapping that is given in code.
pub(super) fn pins(
    names: &[String],
    network: &Network,
    allowed: &Allowed,
    entries: &[(String, usize)],
) -> Result<Vec<Option<Terminal>>> {
    let blame = &|path: &[Step], error: Error| error.at_key(super::builder::key(path, entries));
    let cores = names.iter().cloned().zip((0..).map(Core::from_index)).collect();
    Checker { blame, names: names.to_vec(), cores, warnings: Vec::new() }
        .mapping(network, allowed, entries)
}

fn entries<K, V>(pairs: &Option<Pairs<K, V>>) -> &[(K, V)] {
    pairs.as_ref().map_or(&[], |pairs| &pairs.0)
}

pub(super) struct Checker<'a> {
    pub blame: &'a dyn Fn(&[Step], Error) -> Error,
    pub names: Vec<String>,
    cores: FxHashMap<String, Core>,
    warnings: Vec<String>,
}

impl Checker<'_> {
    pub fn at<T>(&self, path: &[Step], result: Result<T>) -> Result<T> {
        result.map_err(|error| (self.blame)(path, error))
    }

    fn add_core(&mut self, name: &str) -> Result<Core> {
        check_new_core(name, self.names.len())?;
        let core = Core::from_index(self.names.len());
        self.names.push(name.to_owned());
        self.cores.insert(name.to_owned(), core);
        Ok(core)
    }

    pub fn known_core(&self, name: &str) -> Result<Core> {
        self.cores.get(name).copied().ok_or_else(|| {
            Error::input(format!("unknown core `{name}`")).help(
                match near_match(name, self.names.iter().map(String::as_str)) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => {
                        format!("add it to `cores`, or use one of: {}", short_list(&self.names, 12))
                    }
                },
            )
        })
    }

    fn listed_cores(&mut self, names: &[String]) -> Result<()> {
        for (index, name) in names.iter().enumerate() {
            let added = if self.cores.contains_key(name) {
                Err(Error::input(format!("core `{name}` is repeated")).help("list each core once"))
            } else {
                self.add_core(name)
            };
            self.at(&[Field("cores"), Item(index)], added)?;
        }
        Ok(())
    }

    /// Drops flows that never enter the network, and adds up repeated ones.
    fn flows(&mut self, entries: &[FlowEntry], cores_are_listed: bool) -> Result<Vec<Flow>> {
        let mut flows: Vec<Flow> = Vec::with_capacity(entries.len());
        let mut seen: FxHashMap<(Core, Core), usize> = FxHashMap::default();
        seen.reserve(entries.len());
        let (mut loops, mut empty, mut repeats) = (Vec::new(), Vec::new(), Vec::new());
        for (index, entry) in entries.iter().enumerate() {
            let path = |key: &'static str| [Field("flows"), Item(index), Field(key)];
            let mut end = |key: &'static str, name: &str| {
                let core = match self.cores.get(name) {
                    Some(&core) => Ok(core),
                    None if cores_are_listed => self.known_core(name),
                    None => self.add_core(name),
                };
                self.at(&path(key), core)
            };
            let (from, to) = (end("from", &entry.from)?, end("to", &entry.to)?);
            let volume = self.at(&path("volume"), check_amount("the volume", entry.volume))?;
            let max_hops = entry.max_hops.map(|hops| check_max_hops(hops.into())).transpose();
            let priority = entry.priority.map_or(Ok(1.0), |it| check_positive("`priority`", it));
            let flow = Flow {
                from,
                to,
                volume,
                feedback: entry.feedback,
                max_hops: self.at(&path("max_hops"), max_hops)?,
                priority: self.at(&path("priority"), priority)?,
            };
            match seen.entry((from, to)) {
                _ if from == to => loops.push(entry),
                _ if volume == 0.0 => empty.push(entry),
                Entry::Occupied(first) => {
                    flows[*first.get()].absorb(flow);
                    repeats.push(entry);
                }
                Entry::Vacant(slot) => {
                    slot.insert(flows.len());
                    flows.push(flow);
                }
            }
        }
        self.warn_of(&loops, "left out as self-loops, which never enter the network");
        self.warn_of(&empty, "left out for a volume of zero");
        self.warn_of(&repeats, "repeated, so the volumes were added up");
        if flows.is_empty() {
            let error = Error::input("there is no traffic between two cores")
                .help("add a flow such as {from: cpu, to: mem, volume: 128}");
            return self.at(&[Field("flows")], Err(error));
        }
        Ok(flows)
    }

    fn warn_of(&mut self, entries: &[&FlowEntry], what: &str) {
        if !entries.is_empty() {
            let list = short_list(
                entries.iter().map(|entry| format!("{} -> {}", entry.from, entry.to)),
                3,
            );
            self.warnings.push(format!("{} {what}: {list}", counted(entries.len(), "flow")));
        }
    }

    /// Names that differ only in case, or that are the same number, are likely one core.
    fn warn_of_lookalikes(&mut self) {
        let likeness = |name: &str| match name.parse::<f64>() {
            Ok(number) if number.abs() < 1e15 => number.to_string(),
            _ => name.trim().to_lowercase().nfc().collect(),
        };
        let sorted = self.names.iter().map(|name| (likeness(name), name)).in_order();
        if let Some(((_, a), (_, b))) = sorted.tuple_windows().find(|(a, b)| a.0 == b.0) {
            self.warnings.push(format!("`{a}` and `{b}` look alike, but are two cores"));
        }
    }

    fn timing(&self, timing: TimingEntry) -> Result<TimingEntry> {
        let TimingEntry { link, interface, core, fifo, switch, packet_volume } = timing;
        let amounts = [
            ("link", link),
            ("interface", interface),
            ("core", core),
            ("fifo", fifo),
            ("switch", switch),
            ("packet_volume", packet_volume),
        ];
        for (key, amount) in amounts {
            self.at(
                &[Field("timing"), Field(key)],
                check_amount(&format!("`{key}`"), amount.unwrap_or(1.0)),
            )?;
        }
        if packet_volume == Some(0.0) {
            let error = Error::input("a packet cannot carry a volume of 0")
                .help("give `packet_volume` a number above 0, or leave it out");
            return self.at(&[Field("timing"), Field("packet_volume")], Err(error));
        }
        Ok(timing)
    }

    fn lifetimes(&self, network: &Network, entry: &ComponentsEntry) -> Result<Lifetimes> {
        let sections = [
            ("switch", entry.switch, "switches", &entry.switches),
            ("link", entry.link, "links", &entry.links),
            ("interface", entry.interface, "interfaces", &entry.interfaces),
            ("spare_link", entry.spare_link, "spare_links", &entry.spare_links),
        ];
        let mut lifetimes = Lifetimes::default();
        for (kind, (kind_key, usual, singles_key, singles)) in Kind::ALL.into_iter().zip(sections) {
            let usual = usual.map(|entry| Lifetime::new(&format!("each {}", kind.name()), entry));
            lifetimes.kinds[kind as usize] =
                self.at(&[Field("components"), Field(kind_key)], usual.transpose())?;
            for (index, (key, entry)) in entries(singles).iter().enumerate() {
                let path = |step: Step| [Field("components"), Field(singles_key), step];
                let label = format!("{} {key}", kind.name());
                let lifetime = self.at(&path(Item(index)), Lifetime::new(&label, *entry))?;
                let earlier = match kind {
                    Kind::Interface => {
                        self.known_core(key).map(|core| lifetimes.interfaces.insert(core, lifetime))
                    }
                    _ => numbered_component(network, kind, key)
                        .map(|component| lifetimes.singles.insert(component, lifetime)),
                };
                if self.at(&path(KeyOf(index)), earlier)?.is_some() {
                    return self.at(
                        &path(KeyOf(index)),
                        Err(Error::input(format!("{label} is repeated"))
                            .help("keep one of its entries")),
                    );
                }
            }
        }
        Ok(lifetimes)
    }
}

fn numbered_component(network: &Network, kind: Kind, key: &str) -> Result<Component> {
    let switch = |text: &str| network.switch(switch_number(text)?);
    match kind {
        Kind::Link => {
            let no_link = || {
                Error::input(format!("`{key}` is not a link of a {network}"))
                    .help("write two switches that are linked, such as 1>2")
            };
            let (from, to) = key.split_once('>').ok_or_else(no_link)?;
            network
                .link_between(switch(from)?, switch(to)?)
                .map(Component::Link)
                .ok_or_else(no_link)
        }
        Kind::SpareLink => match key.split_once('.') {
            Some((at, place)) => network.named_place(switch_number(at)?, switch_number(place)?),
            None => network.named_terminal(switch_number(key)?),
        }
        .map(Component::SpareLink),
        _ => switch(key).map(Component::Switch),
    }
}

pub(super) fn switch_number(text: &str) -> Result<usize> {
    text.trim().parse().map_err(|_| {
        Error::input(format!("`{text}` is not a switch's number"))
            .help("switches count from 1, row by row from the top left")
    })
}
