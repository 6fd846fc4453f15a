//! The communication task graph: cores, and the flows between them.

mod binding;
mod feedback;

use std::sync::Arc;

pub(crate) use binding::{Binding, Task};
use itertools::Itertools;

use crate::files::INJECTION_RATE;

/// The most cores in an application.
pub(crate) const MAX_CORES: usize = 16_384;

/// A core's position in its application.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Core(u32);

impl Core {
    pub fn from_index(index: usize) -> Self {
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Traffic between two different cores, of a volume above zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Flow {
    pub from: Core,
    pub to: Core,
    pub volume: f64,
    /// Marked as feedback in the file. See [`Application::feedback_flows`] for the whole set.
    pub feedback: bool,
    pub max_hops: Option<u32>,
    /// Above zero.
    pub priority: f64,
}

impl Flow {
    /// What each of its hops costs a mapping.
    #[inline]
    pub fn weight(&self) -> f64 {
        self.priority * self.volume
    }

    /// By how many hops a path is too long.
    #[inline]
    pub fn hops_over(&self, hops: usize) -> usize {
        self.max_hops.map_or(0, |most| hops.saturating_sub(most as usize))
    }

    /// Takes in a repeat of itself, so that the two weights add up and both limits hold.
    pub fn absorb(&mut self, other: Self) {
        if other.priority != self.priority {
            self.priority = (self.weight() + other.weight()) / (self.volume + other.volume);
        }
        self.volume += other.volume;
        self.feedback &= other.feedback;
        self.max_hops = self.max_hops.into_iter().chain(other.max_hops).min();
    }
}

/// Named cores and their flows. No two flows join the same cores in the same direction.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Application {
    pub name: Option<String>,
    pub source: Option<String>,
    pub unit: Option<String>,
    pub cores: Vec<String>,
    pub flows: Vec<Flow>,
    /// Set where the cores run tasks. There may then be no flow at all between them.
    pub binding: Option<Arc<Binding>>,
}

impl Application {
    pub fn core_name(&self, core: Core) -> &str {
        &self.cores[core.index()]
    }

    /// The names of a flow's sender and receiver.
    pub fn ends(&self, flow: &Flow) -> (&str, &str) {
        (self.core_name(flow.from), self.core_name(flow.to))
    }

    /// `cpu -> mem`, for the flow at `index`.
    pub fn flow_label(&self, index: usize) -> String {
        let (from, to) = self.ends(&self.flows[index]);
        format!("{from} -> {to}")
    }

    pub fn title(&self) -> &str {
        self.name.as_deref().unwrap_or("design")
    }

    pub fn volume(&self) -> f64 {
        self.flows.iter().fold(0.0, |sum, flow| sum + flow.volume)
    }

    pub fn has_hop_limits(&self) -> bool {
        self.task_graph().flows.iter().any(|flow| flow.max_hops.is_some())
    }

    pub fn has_priorities(&self) -> bool {
        self.task_graph().flows.iter().any(|flow| flow.priority != 1.0)
    }

    /// The packets that a core with traffic offers in a cycle, on average, if volumes are such
    /// rates.
    pub fn own_rate(&self) -> Option<f64> {
        self.unit.as_ref().filter(|unit| *unit == INJECTION_RATE)?;
        let active = self.flows.iter().flat_map(|flow| [flow.from, flow.to]).unique().count();
        (active > 0).then_some(())?;
        // It is printed as a rate that the user gave would be, so the noise of the sum must go.
        format!("{:.12e}", self.volume() / active as f64).parse().ok()
    }

    /// For each flow, whether it is feedback: marked so, or picked to break a cycle.
    pub fn feedback_flows(&self) -> Vec<bool> {
        feedback::pick(self.cores.len(), &self.flows)
    }
}
