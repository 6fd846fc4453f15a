//! One design file and one command, and the smaller cases that a failure is shrunk to.

use itertools::Itertools;

use super::chip::{Chip, Link, Shape, Spare};

/// Between cores, which are numbered from 0. One that runs backwards is marked as feedback.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    pub volume: f64,
    pub max_hops: Option<usize>,
    pub priority: f64,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub chip: Chip,
    /// For each core, the switch that the file pins it to.
    pub pins: Vec<Option<usize>>,
    pub flows: Vec<Flow>,
    /// A core, and the switches that it is confined to.
    pub allowed: Vec<(usize, Vec<usize>)>,
    /// The file's own, in order.
    pub spares: Vec<Spare>,
    /// A one-way link that works only with the probability [`WEAK`].
    pub weak_link: Option<Link>,
    /// Whether waiting takes no time. Only then does the delay have a closed form.
    pub waits_are_free: bool,
    /// With `--bind`, where the cores above are tasks: each one's load, and the core that the file
    /// binds it to. It is empty otherwise.
    pub tasks: Vec<(f64, Option<usize>)>,
    pub command: &'static str,
    /// Each flag, with its value or an empty one.
    pub settings: Vec<(&'static str, String)>,
}

pub const WEAK: f64 = 0.7;

impl Case {
    pub fn setting(&self, flag: &str) -> Option<&str> {
        self.settings.iter().find(|it| it.0 == flag).map(|it| it.1.as_str())
    }

    pub fn has(&self, flag: &str) -> bool {
        self.setting(flag).is_some()
    }

    pub fn number(&self, flag: &str) -> Option<f64> {
        self.setting(flag)?.parse().ok()
    }

    pub fn has_tables(&self) -> bool {
        self.setting("recovery").map_or(!self.chip.takes_detours(), |it| it == "tables")
    }

    pub fn has_limits(&self) -> bool {
        self.has("link-capacity") || self.flows.iter().any(|flow| flow.max_hops.is_some())
    }

    pub fn is_under_fault(&self) -> bool {
        self.has("under-fault") && self.has_limits()
    }

    /// The switch of each core that the search may not move.
    pub fn pinned(&self) -> Vec<Option<usize>> {
        self.pins.iter().map(|pin| pin.filter(|_| !self.has("remap"))).collect()
    }

    pub fn kept(&self) -> &[Spare] {
        if self.has("keep-spares") && !self.has("remap") { &self.spares } else { &[] }
    }

    pub fn allows(&self, core: usize, switch: usize) -> bool {
        self.allowed.iter().all(|own| own.0 != core || own.1.contains(&switch))
    }

    /// What a mapping minimises.
    pub fn measure(&self) -> &str {
        self.setting("minimise").unwrap_or("hops")
    }

    /// The flags that `takes`, as they are typed.
    pub fn flags(&self, takes: impl Fn(&str) -> bool) -> String {
        let taken = self.settings.iter().filter(|it| takes(it.0));
        taken.map(|(flag, value)| format!("--{flag} {value}").trim_end().to_owned()).join(" ")
    }

    pub fn command_line(&self, file: &str) -> String {
        format!("{} {file} {}", self.command, self.flags(|_| true))
    }

    pub fn file(&self) -> String {
        let flows = self.flows.iter().map(|&Flow { from, to, volume, max_hops, priority }| {
            let terms = [
                (from > to).then(|| ", feedback: true".to_owned()),
                max_hops.map(|most| format!(", max_hops: {most}")),
                (priority != 1.0).then(|| format!(", priority: {priority}")),
            ];
            let terms = terms.iter().flatten().join("");
            format!("  - {{from: c{from}, to: c{to}, volume: {volume}{terms}}}\n")
        });
        let pins = self
            .pins
            .iter()
            .enumerate()
            .filter_map(|(core, pin)| Some(format!("c{core}: {}", (*pin)?)));
        let weak_link = self.weak_link.map(|(from, to)| {
            format!("components: {{links: {{{from}>{to}: {{reliability: {WEAK}}}}}}}\n")
        });
        let spares = match self.chip.floorplan.cores_per_switch {
            1 => (
                "spares",
                self.spares
                    .iter()
                    .map(|it| format!("{}: {}", self.pins[it.0].unwrap(), it.1))
                    .join(", "),
            ),
            _ => (
                "alternates",
                self.spares.iter().map(|it| format!("c{}: {}", it.0, it.1)).join(", "),
            ),
        };
        let allowed = self.allowed.iter().map(|(core, own)| format!("c{core}: {own:?}")).join(", ");
        let allowed =
            if allowed.is_empty() { allowed } else { format!("allowed: {{{allowed}}}\n") };
        format!(
            "cores: [{}]\nflows:\n{}{}{allowed}mapping: {{{}}}\n{}: {{{}}}\ntiming: {{packet_volume: 3, fifo: {}}}\n{}{}",
            (0..self.pins.len()).map(|core| format!("c{core}")).join(", "),
            flows.format(""),
            self.chip.keys(),
            pins.format(", "),
            spares.0,
            spares.1,
            u8::from(!self.waits_are_free),
            weak_link.unwrap_or_default(),
            self.task_keys(),
        )
    }

    fn task_keys(&self) -> String {
        let tasks = || self.tasks.iter().enumerate();
        let loads = tasks().map(|(task, own)| format!("c{task}: {}", own.0)).join(", ");
        let bound =
            tasks().filter_map(|(task, own)| Some(format!("c{task}: k{}", own.1?))).join(", ");
        if self.tasks.is_empty() {
            loads
        } else {
            format!("loads: {{{loads}}}\nbinding: {{{bound}}}\n")
        }
    }

    /// Each case that lacks one thing of this one, and is still a sound design.
    pub fn smaller(&self) -> Vec<Self> {
        let mut all = Vec::new();
        let mut add = |count: usize, change: &dyn Fn(&mut Self, usize)| {
            for index in 0..count {
                let mut case = self.clone();
                change(&mut case, index);
                let is_new = || (case.file(), &case.settings) != (self.file(), &self.settings);
                all.extend((case.is_sound() && is_new()).then_some(case));
            }
        };
        add(self.settings.len(), &|case, index| drop(case.settings.remove(index)));
        add(self.flows.len(), &|case, index| _ = case.flows.remove(index));
        add(self.spares.len(), &|case, index| _ = case.spares.remove(index));
        add(self.allowed.len(), &|case, index| _ = case.allowed.remove(index));
        add(1, &|case, _| case.chip.floorplan.transit.clear());
        add(1, &|case, _| case.chip.floorplan.wires.clear());
        add(1, &|case, _| _ = (case.pins.pop(), case.tasks.pop()));
        add(self.tasks.len(), &|case, index| case.tasks[index].0 = 1.0);
        add(self.tasks.len(), &|case, index| case.tasks[index].1 = None);
        add(1, &|case, _| case.weak_link = None);
        add(self.flows.len(), &|case, index| case.flows[index].max_hops = None);
        add(self.flows.len(), &|case, index| case.flows[index].priority = 1.0);
        add(self.flows.len(), &|case, index| case.flows[index].volume = 1.0);
        if let Shape::Custom { switches, links, reach } = &self.chip.shape {
            add(links.len() + 1, &|case, index| {
                let kept = links.iter().enumerate().filter(|it| it.0 != index).map(|it| *it.1);
                let reach = reach.filter(|_| index < links.len());
                case.chip =
                    Chip::new(Shape::Custom { switches: *switches, links: kept.collect(), reach });
                case.chip.floorplan = self.chip.floorplan.clone();
            });
        }
        all
    }

    fn is_sound(&self) -> bool {
        let can_be_wired = |&(core, alternate): &Spare| {
            let own = self.pins.get(core).copied().flatten();
            own.is_some_and(|own| self.chip.sites(own).contains(&alternate))
        };
        !self.flows.is_empty()
            && self.has("bind") != self.tasks.is_empty()
            && (self.tasks.is_empty() || self.tasks.iter().any(|task| task.1.is_none()))
            && self.flows.iter().all(|flow| flow.from.max(flow.to) < self.pins.len())
            && self.allowed.iter().all(|own| own.0 < self.pins.len())
            && self.chip.is_connected()
            && self.spares.iter().all(can_be_wired)
            && self.weak_link.is_none_or(|(from, to)| self.chip.is_linked(from, to))
    }
}
