//! Turns a design back into its file.

use std::path::Path;

use serde::{Serialize, Serializer};

use super::{
    Design, Lifetime, MappedDesign, Sides, Workload, binding_entry, network_entry, spare_core_entry,
};
use crate::base::choice::Choice;
use crate::base::error::Result;
use crate::faults::Kind;
use crate::files::{
    ComponentsEntry, DesignFile, FlowEntry, Pairs, SidesEntry, design_to_yaml, write_atomically,
};
use crate::network::{Floorplan, Network};

impl Design {
    /// The text of the design's file.
    pub fn to_yaml(&self) -> String {
        design_to_yaml(self.to_file())
    }

    /// Writes the design's file, as JSON if the path ends in `.json`. A failed write leaves an
    /// old file whole.
    ///
    /// # Errors
    ///
    /// If the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_atomically(path.as_ref(), self.text_for(path.as_ref()).as_bytes())
    }

    /// The text of the design's file, in the syntax that `path` promises.
    pub(crate) fn text_for(&self, path: &Path) -> String {
        if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json")) {
            return self.to_yaml();
        }
        serde_json::to_string_pretty(&self.to_file()).expect("a design file is plain data") + "\n"
    }

    pub(crate) fn to_file(&self) -> DesignFile {
        let application = &self.application;
        let graph = application.task_graph();
        let flows = graph.flows.iter().map(|flow| {
            let (from, to) = graph.ends(flow);
            FlowEntry {
                from: from.to_owned(),
                to: to.to_owned(),
                volume: flow.volume,
                feedback: flow.feedback,
                max_hops: flow.max_hops,
                priority: Some(flow.priority).filter(|&it| it != 1.0),
            }
        });
        let pins = self.pins().map(|(core, switch)| (core.to_owned(), switch));
        let sides = self.settings.sides;
        let recovery = unless_default(self.settings.recovery).map(|it| it.to_string());
        let delay_model = unless_default(self.settings.switching).map(|it| it.name().to_owned());
        let is_beyond_first = recovery.is_some()
            || delay_model.is_some()
            || self.has_limits()
            || application.has_priorities();
        let table_shape = unless_default(self.settings.table_shape).map(|it| it.name().to_owned());
        let hardware = unless_default(self.settings.hardware);
        let allowed =
            Pairs::non_empty(self.settings.allowed.iter().map(|(&core, switches)| {
                (application.core_name(core).to_owned(), switches.clone())
            }));
        let components = self.components_entry();
        let is_beyond_second = self.under_fault()
            || table_shape.is_some()
            || hardware.is_some()
            || allowed.is_some()
            || self.has_tasks()
            || self.spare_core_count() > 0
            || !self.settings.kinds.is_empty()
            || components.core.is_some()
            || components.cores.is_some()
            || *self.settings.workload != Workload::default()
            || self.topology.only_rings().is_some()
            || self.network.as_ref().is_some_and(|it| *it.floorplan() != Floorplan::default());
        let [spares, alternates] = self.spare_link_entries();
        let mut file = DesignFile {
            schema: None,
            // The oldest that can hold the design, so that older releases still open it. Every
            // network that version 1 lacks has `tables`.
            version: Some(if is_beyond_second { 3 } else { 1 + u32::from(is_beyond_first) }),
            under_fault: self.under_fault(),
            link_capacity: self.settings.link_capacity,
            recovery,
            table_shape,
            hardware,
            name: application.name.clone(),
            source: application.source.clone(),
            unit: application.unit.clone(),
            cores: Some(application.cores.clone()),
            flows: flows.collect(),
            mapping: Pairs::non_empty(pins),
            allowed,
            spares,
            alternates,
            delay_model,
            timing: unless_default(self.settings.timing),
            sides: (sides != Sides::default())
                .then_some(SidesEntry { up: Some(sides.up), left: Some(sides.left) }),
            components: unless_default(components),
            ..network_entry::write(self.topology, self.network.as_ref())
        };
        binding_entry::write(self, &mut file);
        spare_core_entry::write(self, &mut file);
        file
    }

    /// The keys `spares` and `alternates`. The cores are named where switches are shared, and on a
    /// custom network that came so.
    fn spare_link_entries(&self) -> [Option<Pairs<String, usize>>; 2] {
        let names_cores = |network: &Network| {
            network.concentration() > 1
                || self.settings.names_alternates && network.shape().stack().is_none()
        };
        if !self.network.as_ref().is_some_and(names_cores) {
            let by_switch = self.spares().map(|(own, alternate)| (own.to_string(), alternate));
            return [Pairs::non_empty(by_switch), None];
        }
        let by_core = self
            .spare_links_by_core()
            .map(|(core, _, alternate)| (self.application.cores[core].clone(), alternate.number()));
        [None, Pairs::non_empty(by_core)]
    }

    fn components_entry(&self) -> ComponentsEntry {
        let lifetimes = &self.settings.lifetimes;
        let [switch, link, interface, spare_link, core] =
            lifetimes.kinds.map(|lifetime| lifetime.map(Lifetime::to_entry));
        let [switches, links, spare_links] =
            [Kind::Switch, Kind::Link, Kind::SpareLink].map(|kind| {
                let singles =
                    lifetimes.singles.iter().filter(|(component, _)| component.kind() == kind);
                Pairs::non_empty(
                    singles.map(|(component, own)| (component.place(), own.to_entry())),
                )
            });
        let names = self.named_cores();
        let [interfaces, cores] = [Kind::Interface, Kind::Core].map(|kind| {
            let own = lifetimes.by_core.iter().filter(|it| it.0.1 == kind);
            Pairs::non_empty(own.map(|(it, own)| (names[it.0.index()].clone(), own.to_entry())))
        });
        ComponentsEntry {
            switch,
            link,
            interface,
            spare_link,
            core,
            switches,
            links,
            interfaces,
            spare_links,
            cores,
        }
    }
}

impl Serialize for Design {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_file().serialize(serializer)
    }
}

impl Serialize for MappedDesign {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_design().serialize(serializer)
    }
}

fn unless_default<T: Default + PartialEq>(value: T) -> Option<T> {
    (value != T::default()).then_some(value)
}
