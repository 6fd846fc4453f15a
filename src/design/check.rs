//! Checks the meaning of a design file, and blames each fault on its place.

use std::sync::Arc;

use super::checker::{Checker, Node, entries};
use super::network_entry::Blame;
use super::{
    Allowed, Design, Lifetime, Lifetimes, Measure, Recovery, Settings, Sides, Switching,
    TableShape, Workload, binding_entry, default_network, network_entry,
};
use crate::application::{Application, Core, MAX_CORES};
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::faults::{Component, Kind};
use crate::files::Step::{Field, Item, KeyOf};
use crate::files::{
    ComponentsEntry, DesignFile, MOST_CORES, Step, TimingEntry, check_amount, check_positive,
};
use crate::network::{Network, Terminal};

const _: () = assert!(MOST_CORES == MAX_CORES, "readers stop at the application's limit");

/// The application, its loads, and a checker that knows its cores. While some task has no core, the
/// application is the task graph.
fn application<'a>(
    file: &DesignFile,
    blame: Blame<'a>,
) -> Result<(Application, Workload, Checker<'a>)> {
    let core_names = binding_entry::core_names(file);
    let mut nodes =
        Checker::new(blame, if file.binding.is_some() { Node::Task } else { Node::Core });
    let listed = file.cores.as_deref().unwrap_or_default();
    nodes.listed(listed, |name| !core_names.contains(name))?;
    let are_listed = file.cores.is_some() && nodes.names.len() == listed.len();
    for (index, (task, _)) in entries(&file.binding).iter().enumerate().filter(|_| !are_listed) {
        let added = nodes.core_or_new(task);
        nodes.at(&[Field("binding"), KeyOf(index)], added)?;
    }
    let flows = nodes.flows(&file.flows, are_listed)?;
    nodes.warn_of_lookalikes();
    let workload = nodes.workload(file)?;
    let graph = Application {
        name: file.name.clone(),
        source: file.source.clone(),
        unit: file.unit.clone(),
        cores: nodes.names.clone(),
        flows,
        binding: None,
    };
    if file.binding.is_none() {
        return Ok((graph, workload, nodes));
    }
    let cores = nodes.bind(file, &core_names)?;
    match cores.cores_of_tasks.contains(&None) {
        true => Ok((graph, workload, cores)),
        false => Ok((cores.bound(graph, &workload)?, workload, cores)),
    }
}

/// `blame` places an error at the value that a path leads to.
pub(super) fn check(file: &DesignFile, blame: Blame<'_>) -> Result<Design> {
    let (mut application, mut workload, mut checker) = application(file, blame)?;
    let is_open = checker.cores_of_tasks.contains(&None);
    let spare_cores = file.spare_cores.as_deref().unwrap_or_default();
    // On a given network, a spare core that finds no room is blamed by itself.
    let cores = match (file.mesh.is_none() && file.network.is_none(), is_open) {
        (true, true) => {
            workload.default_cores(application.cores.len()).max(checker.names.len())
                + spare_cores.len()
        }
        (true, false) => checker.names.len() + spare_cores.len(),
        (false, _) => checker.names.len().max(1),
    };
    let (topology, given) = network_entry::read(file, cores, blame)?;
    let network = &match &given {
        Some(network) => network.clone(),
        None => checker.at(&[Field("topology")], default_network(topology, cores))?,
    };
    let [mut allowed, task_switches] = checker.allowed(network, entries(&file.allowed))?;
    if file.binding.is_some() {
        (workload.core_switches, workload.task_switches) =
            (std::mem::take(&mut allowed), task_switches);
    }
    let (mut pins, mut spares) = (vec![None; application.cores.len()], Vec::new());
    let kinds = checker.kinds(file, is_open)?;
    if is_open {
        let mut open = checker.open_binding(file, network, &workload)?;
        checker.reserve_spare_cores(network, spare_cores, &mut open)?;
        workload.open = Some(open);
    } else {
        allowed.extend(workload.allowed(&application));
        checker.check_some_switch_is_left(&allowed)?;
        pins = checker.mapping(network, &allowed, entries(&file.mapping))?;
        checker.seat_spare_cores(network, spare_cores, &mut pins)?;
        application.cores.extend_from_slice(&checker.names[application.cores.len()..]);
        spares = checker.spare_links(
            network,
            &pins,
            entries(&file.spares),
            entries(&file.alternates),
        )?;
    }
    let named_recovery = file.recovery.as_deref().map(Recovery::named).transpose();
    let named_recovery = checker.at(&[Field("recovery")], named_recovery)?;
    let recovery = Recovery::for_cores(named_recovery, spare_cores.len())
        .and_then(|named| Recovery::on(topology, Some(network), named));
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
        workload: Arc::new(workload),
        spare_cores: if is_open { 0 } else { spare_cores.len() },
        kinds: Arc::new(kinds),
        names_alternates: file.alternates.is_some() && file.network.is_some(),
        measure: Measure::default(),
        imbalance: None,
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
        || settings.has_allowed()
        || settings.workload.has_pins();
    if names_switches && file.mesh.is_none() && file.network.is_none() {
        let mesh = network.shape().size_in_words();
        checker
            .warnings
            .push(format!("the file numbers switches but gives no mesh: taking {mesh}"));
    }
    Ok(Design {
        application: Arc::new(application),
        settings: Arc::new(settings),
        network: (names_switches || given.is_some()).then(|| network.clone()),
        is_network_given: names_switches || file.mesh.is_some() || file.network.is_some(),
        is_concentration_given: file.cores_per_switch.is_some(),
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
    let mut checker = Checker::new(blame, Node::Core);
    (checker.names, checker.ids) = (names.to_vec(), cores);
    checker.mapping(network, allowed, entries)
}

impl Checker<'_> {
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
            ("core", entry.core, "cores", &entry.cores),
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
                    Kind::Interface | Kind::Core => self
                        .known_core(key)
                        .map(|it| lifetimes.by_core.insert((it, kind), lifetime)),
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
