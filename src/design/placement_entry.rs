//! The keys of a design file that say where cores may sit, do sit, and have their spare links.

use itertools::Itertools;

use super::Allowed;
use super::check::switch_number;
use super::checker::{Checker, Node};
use super::floorplan_entry::check_list;
use super::spare_links::Wiring;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::base::text::{counted, short_list};
use crate::files::Step::{Field, Item, KeyOf};
use crate::network::{Network, Switch, Terminal};

impl Checker<'_> {
    /// The switches that are allowed to cores, and those that are allowed to tasks.
    pub fn allowed(
        &self,
        network: &Network,
        entries: &[(String, Vec<usize>)],
    ) -> Result<[Allowed; 2]> {
        let mut allowed = [Allowed::new(), Allowed::new()];
        for (index, (name, numbers)) in entries.iter().enumerate() {
            let (key, value) = ([Field("allowed"), KeyOf(index)], [Field("allowed"), Item(index)]);
            let (node, id) = self.at(&key, self.core_or_task(name))?;
            check_list(network, numbers, &value, self.blame)?;
            for (place, &number) in numbers.iter().enumerate() {
                let path = [Field("allowed"), Item(index), Item(place)];
                self.at(&path, self.seat(network, (node, name), number, None))?;
            }
            if numbers.is_empty() {
                let error = Error::input(format!("{node} `{name}` is allowed on no switch"));
                return self.at(&value, Err(error.help("list a switch, or remove this entry")));
            }
            if allowed[node as usize]
                .insert(id, numbers.iter().copied().in_order().collect())
                .is_some()
            {
                let error = Error::input(format!("{node} `{name}` is repeated in `allowed`"));
                return self.at(&key, Err(error.help("join its lists")));
            }
        }
        Ok(allowed)
    }

    /// Refuses a core whose tasks have no allowed switch in common.
    pub fn check_some_switch_is_left(&self, allowed: &Allowed) -> Result<()> {
        let Some((core, _)) = allowed.iter().find(|it| it.1.is_empty()) else { return Ok(()) };
        let name = &self.names[core.index()];
        let error = Error::input(format!("no switch is allowed to all the tasks of core `{name}`"));
        self.at(&[Field("allowed")], Err(error.help("widen their lists, or bind them apart")))
    }

    /// The switch with this `number`, if it holds cores and is among those `allowed`.
    pub fn seat(
        &self,
        network: &Network,
        (node, name): (Node, &str),
        number: usize,
        allowed: Option<&Vec<usize>>,
    ) -> Result<Switch> {
        let switch = network.switch(number)?;
        if network.terminals_at(switch).is_empty() {
            return Err(has_no_room(network, switch, &[], name));
        }
        let Some(own) = allowed.filter(|own| !own.contains(&number)) else { return Ok(switch) };
        let label = network.label(switch);
        Err(Error::input(format!("{node} `{name}` is not allowed on switch {label}"))
            .help(format!("choose one of {}, or widen `allowed`", short_list(own, 12))))
    }

    /// Each core's terminal. The cores on one switch take its terminals in their own order. A task's
    /// entry places its core.
    pub fn mapping(
        &self,
        network: &Network,
        allowed: &Allowed,
        entries: &[(String, usize)],
    ) -> Result<Vec<Option<Terminal>>> {
        let mut switches = vec![None; self.names.len()];
        let mut occupants = vec![Vec::new(); network.size()];
        let mut placed_by = vec![""; self.names.len()];
        for (index, (given, number)) in entries.iter().enumerate() {
            let (key, value) = ([Field("mapping"), KeyOf(index)], [Field("mapping"), Item(index)]);
            let core = match self.at(&key, self.core_or_task(given))? {
                (Node::Core, core) => core,
                (Node::Task, task) => self.cores_of_tasks[task.index()].expect("all are bound"),
            };
            let (name, switch) =
                (&self.names[core.index()], self.at(&value, network.switch(*number))?);
            let first = std::mem::replace(&mut placed_by[core.index()], given);
            match switches[core.index()].replace(switch) {
                None => {}
                Some(_) if first == given => {
                    let error = Error::input(format!("core `{name}` is repeated in the mapping"));
                    return self.at(&key, Err(error.help("keep one of its switches")));
                }
                Some(same) if same == switch => continue,
                Some(_) => {
                    let problem =
                        format!("`{first}` and `{given}` put core `{name}` on two switches");
                    return self.at(&value, Err(Error::input(problem).help("keep one of them")));
                }
            }
            let others = &mut occupants[switch.index()];
            if others.len() == network.terminals_at(switch).len() {
                return self.at(&value, Err(has_no_room(network, switch, others, name)));
            }
            self.at(&value, self.seat(network, (Node::Core, name), *number, allowed.get(&core)))?;
            others.push(name.as_str());
        }
        let mut free = network.switches().map(|it| network.terminals_at(it).iter()).collect_vec();
        Ok(switches.into_iter().map(|switch| free[switch?.index()].next().copied()).collect())
    }

    /// The spare links that are given `by_switch`, and those that are given `by_core`.
    pub fn spare_links(
        &self,
        network: &Network,
        pins: &[Option<Terminal>],
        by_switch: &[(String, usize)],
        by_core: &[(String, usize)],
    ) -> Result<Vec<(Terminal, Switch)>> {
        let mut wiring = Wiring::new(network, pins.iter().flatten().copied());
        for (index, (key, alternate)) in by_switch.iter().enumerate() {
            let own = switch_number(key).and_then(|number| wiring.owner_at(number));
            let own = self.at(&[Field("spares"), KeyOf(index)], own)?;
            self.at(&[Field("spares"), Item(index)], wiring.add(own, *alternate))?;
        }
        for (index, (name, alternate)) in by_core.iter().enumerate() {
            let own = self.known_core(name).and_then(|core| match pins[core.index()] {
                Some(own) if wiring.alternates[own].is_none() => Ok(own),
                Some(_) => Err(Error::input(format!("core `{name}` has two spare links"))
                    .help("keep one of them")),
                None => Err(Error::input(format!("core `{name}` has a spare link, but no switch"))
                    .help("add it to `mapping`, or remove its spare link")),
            });
            let own = self.at(&[Field("alternates"), KeyOf(index)], own)?;
            self.at(&[Field("alternates"), Item(index)], wiring.add(own, *alternate))?;
        }
        Ok(wiring.spare_links())
    }
}

/// The error for the core `name`, which finds the cores `others` on all the terminals of `switch`.
fn has_no_room(network: &Network, switch: Switch, others: &[&str], name: &str) -> Error {
    let switch = network.label(switch);
    match others {
        [] => {
            Error::input(format!("switch {switch} is a transit switch, with no room for `{name}`"))
                .help("choose another switch, or take it out of `transit`")
        }
        [other] => {
            Error::input(format!("cores `{other}` and `{name}` are both on switch {switch}"))
                .help("a switch holds one core: move one of them, or raise `cores_per_switch`")
        }
        _ => Error::input(format!("switch {switch} has no room for core `{name}`"))
            .help(format!("it holds {}: choose another", counted(others.len(), "core"))),
    }
}
