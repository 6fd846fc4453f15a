//! Reads a design's loads and hops, with no fault and under each fault.

use itertools::Itertools;

use super::{LATE_HOP, Limit, LinkPeaks, Violation, overload};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::design::{MappedDesign, Roster, exceeds};
use crate::faults::{Component, Fault, FaultSet};
use crate::network::Link;
use crate::recovery::{PathFinder, Routed, Traffic};

/// It keeps the loads with no fault, so that a fault costs only the flows that it moves.
pub(crate) struct LoadTracker<'a> {
    path_finder: &'a PathFinder<'a>,
    loads: Vec<f64>,
    pub fault_free: Reading,
}

/// The limits under one fault set. Under a fault, it has only what that makes worse.
#[derive(Default)]
pub(crate) struct Reading {
    /// The highest of those loads.
    pub peak: f64,
    /// Links with their loads, and flows with their hops.
    overloaded: Vec<(Link, f64)>,
    late: Vec<(usize, usize)>,
    /// Zero if no limit is broken.
    pub violation: f64,
    /// Whether a flow is lost. Nothing else is then read.
    pub is_fatal: bool,
}

impl Reading {
    fn new(
        design: &MappedDesign,
        loads: impl Iterator<Item = (Link, f64)>,
        hops: impl Iterator<Item = (usize, usize)>,
    ) -> Self {
        let (mut reading, capacity) =
            (Self::default(), design.link_capacity().unwrap_or(f64::INFINITY));
        for (link, load) in loads {
            reading.peak = reading.peak.max(load);
            reading.overloaded.extend(exceeds(load, capacity).then_some((link, load)));
            reading.violation += overload(load, capacity);
        }
        for (flow, hops) in hops {
            let over = design.flows()[flow].hops_over(hops);
            reading.late.extend((over > 0).then_some((flow, hops)));
            reading.violation += LATE_HOP * over as f64;
        }
        reading
    }

    /// Every limit that these paths break, whatever the design's others do.
    pub fn of(routed: &Routed<'_>) -> Self {
        let (design, loads) = (routed.design(), routed.link_loads());
        let links = design.network.links().map(|link| (link, loads[link.index()]));
        Self::new(design, links, longest(routed.working_paths().map(|it| (it.flow, it.hops()))))
    }

    pub fn is_late(&self) -> bool {
        !self.late.is_empty()
    }

    pub fn violations(&self, design: &MappedDesign, faults: &[Component]) -> Vec<Violation> {
        let faults = faults.iter().copied().map(Fault::from).collect_vec();
        let links = self.overloaded.iter().map(|&(link, load)| {
            let (from, to) = link.numbers();
            (Limit::LinkCapacity(from, to), load, design.link_capacity())
        });
        let flows = self.late.iter().map(|&(flow, hops)| {
            let flow = &design.flows()[flow];
            let (from, to) = design.application.ends(flow);
            (Limit::MaxHops(from.into(), to.into()), hops as f64, flow.max_hops.map(f64::from))
        });
        let violation = |(of, value, limit): (Limit, f64, Option<f64>)| {
            Some(Violation { of, faults: faults.clone(), value, limit: limit? })
        };
        links.chain(flows).filter_map(violation).collect()
    }
}

/// Of each flow's paths, which stand together, the one with the most hops.
fn longest(paths: impl Iterator<Item = (usize, usize)>) -> impl Iterator<Item = (usize, usize)> {
    paths.coalesce(|a, b| if a.0 == b.0 { Ok(a.max(b)) } else { Err((a, b)) })
}

impl<'a> LoadTracker<'a> {
    pub fn new(path_finder: &'a PathFinder<'a>) -> Self {
        let fault_free = path_finder.without_fault();
        Self { path_finder, loads: fault_free.link_loads(), fault_free: Reading::of(&fault_free) }
    }

    /// What a fault makes worse. One that the design does not survive is not held to the limits.
    pub fn read(&self, routed: &Routed<'_>) -> Reading {
        if !routed.losses().is_empty() {
            return Reading { is_fatal: true, ..Reading::default() };
        }
        let (design, usual) = (routed.design(), |flow: usize| self.path_finder.usual_path(flow));
        let left = routed.changed_flows().iter().map(|&flow| (flow, -1.0, usual(flow)));
        let taken = routed.changed_paths().map(|path| (path.flow, path.share, path.switches));
        let changes = left.chain(taken).flat_map(|(flow, share, path)| {
            let volume = share * design.flows()[flow].volume;
            design.network.links_along(path).map(move |link| (link, volume))
        });
        let changes = changes
            .sorted_by_key(|change| change.0.index())
            .coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
        let loads = changes.map(|(link, change)| (link, self.loads[link.index()] + change));
        let hops = longest(routed.changed_paths().map(|path| (path.flow, path.hops())));
        Reading::new(
            design,
            loads.filter(|&(link, load)| exceeds(load, self.loads[link.index()])),
            hops.filter(|&(flow, hops)| hops >= usual(flow).len()),
        )
    }

    /// Beside the switches, the parts whose fault can move any flow. Those are the cores that a spare
    /// one can replace, and the links that carry traffic or whose fault splits the network, each for
    /// both its directions. Without tables such a fault is fatal. A dead spare link moves nothing, and
    /// a dead interface acts as its dead core.
    pub fn further_faults(&self) -> Vec<Component> {
        let design = self.path_finder.design();
        if !design.recovery().has_tables() {
            return Vec::new();
        }
        let cut_links = design.network.cut_links();
        let is_used =
            |link: Link| self.loads[link.index()] > 0.0 || cut_links.binary_search(&link).is_ok();
        let links = design.network.links().filter(|link| link.from < link.to);
        links
            .filter(|&it| is_used(it) || is_used(design.network.reverse(it)))
            .map(Component::Link)
            .chain(Roster::of(design).covered().map(|it| Component::Core(it.own)))
            .collect()
    }

    /// What [`LoadTracker::over_switches`] takes from the paths with one switch down.
    pub fn sample(&self, routed: &Routed<'_>) -> (Traffic, f64) {
        (routed.traffic(), self.read(routed).peak)
    }

    /// The mean traffic over the switches' faults, and the busiest link under any single fault. A
    /// caller that has routed those faults already gives its `samples`.
    pub fn over_switches(
        &self,
        samples: Option<Vec<(Traffic, f64)>>,
        control: &Control,
    ) -> (Traffic, LinkPeaks) {
        let samples = samples.or_else(|| {
            self.path_finder
                .under_each_switch_in_time(control, |_, routed| Some(self.sample(routed)))
        });
        let (traffic, peaks): (Option<Vec<_>>, _) =
            samples.map(|each| each.into_iter().unzip()).unzip();
        (
            traffic.map_or(Traffic::UNKNOWN, |traffic| Traffic::mean(&traffic)),
            self.peaks(peaks, control),
        )
    }

    /// `of_switches` has the peak of each switch's reading.
    fn peaks(&self, of_switches: Option<Vec<f64>>, control: &Control) -> LinkPeaks {
        let switches = self.path_finder.design().network.switches().map(Component::Switch);
        let further = self.further_faults();
        let of_further = |index: usize| {
            Some(self.read(&self.path_finder.without_in_time(further[index], control)?).peak)
        };
        let all = of_switches.and_then(|peaks| {
            Some([peaks, control.score_each(further.len(), of_further)?].concat())
        });
        let Some(all) = control.or_left_out("the loads under faults", all) else {
            return LinkPeaks {
                heaviest_link: self.fault_free.peak,
                heaviest_link_under_fault: f64::NAN,
                worst_fault: None,
            };
        };
        let (mut peak, mut worst_fault) = (self.fault_free.peak, None);
        for (fault, load) in switches.chain(further).zip(all) {
            if exceeds(load, peak) {
                (peak, worst_fault) = (load, Some(fault.into()));
            }
        }
        LinkPeaks {
            heaviest_link: self.fault_free.peak,
            heaviest_link_under_fault: peak,
            worst_fault,
        }
    }

    /// Reads paths whose tables, if they have any, have passed their own check. Returns `None` if
    /// there is no time for all the faults.
    pub fn check(&self, under_fault: bool, control: &Control) -> Result<Option<Checked>> {
        let design = self.path_finder.design();
        self.path_finder.without_fault().tables(&FaultSet::none(&design.network))?;
        let switches = design.network.switches().map(Component::Switch);
        let all =
            if under_fault { switches.chain(self.further_faults()).collect() } else { Vec::new() };
        let read = |index: usize| {
            let faults = FaultSet::of(&design.network, [all[index]]);
            let routed = self.path_finder.without_in_time(all[index], control)?;
            Some(routed.tables(&faults).map(|_| self.read(&routed)))
        };
        let Some(readings) = control.score_each(all.len(), read) else { return Ok(None) };
        let mut checked = Checked {
            violations: self.fault_free.violations(design, &[]),
            fatal_faults: Vec::new(),
        };
        for (&fault, reading) in all.iter().zip(readings) {
            let reading = reading?;
            checked.violations.extend(reading.violations(design, &[fault]));
            checked.fatal_faults.extend(reading.is_fatal.then(|| Fault::from(fault)));
        }
        Ok(Some(checked))
    }
}

#[derive(Default)]
pub(crate) struct Checked {
    pub violations: Vec<Violation>,
    pub fatal_faults: Vec<Fault>,
}
