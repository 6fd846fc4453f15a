//! The keys `kinds` and `spare_cores` of a design file: checked, and written back.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Design;
use super::checker::{Checker, Node, entries};
use super::spare_cores::{check_count, check_room, spare_names};
use super::workload::OpenBinding;
use crate::application::Core;
use crate::base::error::{Error, Result};
use crate::base::text::{near_match, short_list};
use crate::files::Step::{Field, Item, KeyOf};
use crate::files::{DesignFile, Pairs, SpareCoreEntry};
use crate::network::{Network, Switch, Terminal};

type Kinds = BTreeMap<Core, String>;

impl Checker<'_> {
    /// The kinds of its cores, and of the spare cores that will follow them.
    pub fn kinds(&self, file: &DesignFile, is_unbound: bool) -> Result<Kinds> {
        let mut kinds = Kinds::new();
        for (index, (name, kind)) in entries(&file.kinds).iter().enumerate() {
            let key = [Field("kinds"), KeyOf(index)];
            if is_unbound {
                let error = Error::input("tasks are bound only to cores that are all alike");
                return self.at(&key, Err(error.help("add `kinds` once every task is bound")));
            }
            if kinds.insert(self.at(&key, self.known_core(name))?, kind.clone()).is_some() {
                let error = Error::input(format!("core `{name}` is repeated in `kinds`"));
                return self.at(&key, Err(error.help("keep one of its kinds")));
            }
        }
        let known = kinds.values().cloned().unique().collect_vec();
        let all_have_one = !is_unbound && kinds.len() == self.names.len();
        for (index, entry) in file.spare_cores.iter().flatten().enumerate() {
            let problem = match &entry.kind {
                Some(kind) if known.contains(kind) => {
                    kinds.insert(Core::from_index(self.names.len() + index), kind.clone());
                    continue;
                }
                Some(kind) => format!("no core is of the kind `{kind}`"),
                None if all_have_one => "every core has a kind, and this spare one has none".into(),
                None => continue,
            };
            let given = entry.kind.as_deref().unwrap_or_default();
            let hint = match near_match(given, known.iter().map(String::as_str)) {
                Some(near) if entry.kind.is_some() => format!("did you mean `{near}`?"),
                _ if known.is_empty() => "give cores that kind, as in `kinds: {fft: dsp}`".into(),
                _ => format!("give it a `kind` of: {}", short_list(&known, 12)),
            };
            return self
                .at(&[Field("spare_cores"), Item(index)], Err(Error::input(problem).help(hint)));
        }
        Ok(kinds)
    }

    /// Adds the spare cores to its names and to `pins`, where all other cores are already.
    pub fn seat_spare_cores(
        &mut self,
        network: &Network,
        entries: &[SpareCoreEntry],
        pins: &mut Vec<Option<Terminal>>,
    ) -> Result<()> {
        if entries.is_empty() {
            return Ok(());
        }
        let mut occupants = vec![Vec::new(); network.size()];
        for (name, own) in self.names.iter().zip(&*pins) {
            own.iter().for_each(|own| occupants[own.switch.index()].push(name.clone()));
        }
        pins.extend(self.seats(network, entries, occupants, self.names.len())?);
        for name in spare_names(self.names.iter().chain(self.tasks.keys()), entries.len()) {
            let added = self.core_or_new(&name);
            self.at(&[Field("spare_cores")], added)?;
        }
        Ok(())
    }

    /// Keeps their places clear of the tasks, which have no cores yet.
    pub fn reserve_spare_cores(
        &self,
        network: &Network,
        entries: &[SpareCoreEntry],
        open: &mut OpenBinding,
    ) -> Result<()> {
        let mut occupants = vec![Vec::new(); network.size()];
        for (core, &number) in &open.core_pins {
            occupants[network.switch(number)?.index()].push(open.names[core.index()].clone());
        }
        for (name, task) in self.tasks.iter().sorted_by_key(|it| it.1) {
            let Some(&number) = open.task_pins.get(task) else { continue };
            // All the tasks of a switch may share one core.
            let there = &mut occupants[network.switch(number)?.index()];
            there.extend(there.is_empty().then(|| name.clone()));
        }
        self.seats(network, entries, occupants, open.names.len().max(1))?;
        open.spare_cores = entries.iter().map(|entry| entry.switch).collect();
        Ok(())
    }

    /// `occupants` are the names on each switch, and `cores` is how many others need a place.
    fn seats(
        &self,
        network: &Network,
        entries: &[SpareCoreEntry],
        mut occupants: Vec<Vec<String>>,
        cores: usize,
    ) -> Result<Vec<Option<Terminal>>> {
        let mut seat = |switch: Switch| {
            let there = &mut occupants[switch.index()];
            let free = network.terminals_at(switch).get(there.len()).copied();
            let taken = || {
                let (label, names) = (network.label(switch), there.iter().join(" and "));
                Error::input(format!("switch {label} has no room for a spare core beside {names}"))
                    .help("choose a switch with a free place, or let ⟦spare-cores⟧ choose")
            };
            free.ok_or_else(taken).inspect(|_| there.push("another spare core".into()))
        };
        let seats = entries.iter().enumerate().map(|(index, entry)| {
            let own = entry.switch.map(|number| {
                self.seat(network, (Node::Core, "a spare core"), number, None).and_then(&mut seat)
            });
            self.at(&[Field("spare_cores"), Item(index)], own.transpose())
        });
        let seats = seats.collect::<Result<_>>()?;
        let fits = check_count(entries.len()).and(check_room(network, cores, entries.len()));
        self.at(&[Field("spare_cores")], fits.map(|()| seats))
    }
}

/// Moves the spare cores of `file`, which lists them as any others, to their own key.
pub(super) fn write(design: &Design, file: &mut DesignFile) {
    let (names, kinds) = (&design.application.cores, &design.settings.kinds);
    let first = names.len() - design.settings.spare_cores;
    let entry = |core: usize| SpareCoreEntry {
        switch: design.pins[core].map(|own| own.switch.number()),
        kind: kinds.get(&Core::from_index(core)).cloned(),
    };
    let reserved = design.settings.workload.open.iter().flat_map(|open| &open.spare_cores);
    let reserved = reserved.map(|&switch| SpareCoreEntry { switch, kind: None });
    let entries = (first..names.len()).map(entry).chain(reserved).collect_vec();
    file.spare_cores = (!entries.is_empty()).then_some(entries);
    let named = kinds.range(..Core::from_index(first));
    file.kinds =
        Pairs::non_empty(named.map(|(it, kind)| (names[it.index()].clone(), kind.clone())));
    if first < names.len() {
        file.cores = Some(names[..first].to_vec());
        let pins = design.pins().take(design.pins[..first].iter().flatten().count());
        file.mapping = Pairs::non_empty(pins.map(|(core, switch)| (core.to_owned(), switch)));
    }
}
