//! What to optimise, how, and under which constraints.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::base::choice::Choice;
use crate::design::MappedDesign;
use crate::reliability::Conditions;

/// What the spare links are chosen for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Objective {
    /// The highest reliability
    #[default]
    Reliability,
    /// The lowest average response time under one fault: the choice of Refan et al.
    Delay,
    /// The lowest volume x hops under one fault
    Hops,
}

impl Choice for Objective {
    const WHAT: &str = "objective";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Reliability, "reliability", "The highest reliability"),
        (
            Self::Delay,
            "delay",
            "The lowest average response time under one fault: the choice of Refan et al.",
        ),
        (Self::Hops, "hops", "The lowest volume x hops under one fault"),
    ];
}

/// How the spare links are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SpareMethod {
    /// Score every assignment
    Exhaustive,
    /// Integer linear programming: proves delay and hops, short of many cut switches; maximises the
    /// two-fault term of reliability
    Ilp,
    /// For any size: proves delay and hops, short of many cut switches; anneals for reliability
    Search,
}

impl Choice for SpareMethod {
    const WHAT: &str = "method";
    const CHOICES: &[(Self, &str, &str)] = &[
        (Self::Exhaustive, "exhaustive", "Score every assignment"),
        (
            Self::Ilp,
            "ilp",
            "Integer linear programming: proves delay and hops, short of many cut switches; maximises the two-fault term of reliability",
        ),
        (
            Self::Search,
            "search",
            "For any size: proves delay and hops, short of many cut switches; anneals for reliability",
        ),
    ];
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Display for SpareMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

/// How much work a choice deserves.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pass {
    /// One of many mappings, of which only the best will be looked at again.
    Screening,
    Final,
}

/// The options of [`choose_spares`](crate::choose_spares).
#[derive(Clone, Copy, Debug)]
pub struct SpareOptions {
    pub(crate) objective: Objective,
    pub(crate) method: Option<SpareMethod>,
    pub(crate) budget: Option<usize>,
    pub(crate) diagonals: bool,
    pub(crate) deadlock_free: bool,
    pub(crate) keep_existing: bool,
    pub(crate) under_fault: bool,
    /// What a branch and bound may spend where scoring all assignments would take too long.
    pub(crate) proof_work: f64,
    pub(crate) conditions: Conditions,
}

impl Default for SpareOptions {
    fn default() -> Self {
        Self {
            objective: Objective::default(),
            method: None,
            budget: None,
            diagonals: true,
            deadlock_free: false,
            keep_existing: false,
            under_fault: false,
            // About twenty seconds on two cores.
            proof_work: 4e10,
            conditions: Conditions::new(),
        }
    }
}

impl MappedDesign {
    /// The design and the options, each holding the limits under faults if the other does.
    pub(crate) fn agreed_with(&self, options: &SpareOptions) -> (Self, SpareOptions) {
        let options = options.under_fault(options.under_fault || self.settings.under_fault);
        let is_held = options.under_fault && self.has_limits();
        (if is_held { self.held_under_fault() } else { self.clone() }, options)
    }
}

impl SpareOptions {
    /// The most reliable spare link for every core with traffic, by a method that fits the size.
    pub fn new() -> Self {
        Self::default()
    }

    /// With a second or two for a proof, where the spare links are one step of many.
    pub(crate) fn briefly(self) -> Self {
        Self { proof_work: self.proof_work / 12.0, ..self }
    }

    pub(super) fn is_patient(&self) -> bool {
        self.proof_work == Self::new().proof_work
            && (self.objective, self.method) == (Objective::Reliability, None)
    }

    /// Sets the objective.
    #[must_use]
    pub fn objective(self, objective: Objective) -> Self {
        Self { objective, ..self }
    }

    /// Insists on a method.
    #[must_use]
    pub fn method(self, method: SpareMethod) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Adds at most this many spare links. There are fewer if no more fit, or if fewer do better.
    #[must_use]
    pub fn budget(self, links: usize) -> Self {
        Self { budget: Some(links), ..self }
    }

    /// Whether a spare link may run diagonally. It may by default.
    #[must_use]
    pub fn diagonals(self, diagonals: bool) -> Self {
        Self { diagonals, ..self }
    }

    /// Whether the design's own spare links stay, so that only the rest are chosen.
    #[must_use]
    pub fn keep_spares(self, keep_existing: bool) -> Self {
        Self { keep_existing, ..self }
    }

    /// Whether to allow only choices with no dependency cycle under any single fault.
    #[must_use]
    pub fn deadlock_free(self, deadlock_free: bool) -> Self {
        Self { deadlock_free, ..self }
    }

    /// Whether the design's limits must also hold under each single fault that it survives. They
    /// always must if the design [says so](crate::Design::under_fault).
    #[must_use]
    pub fn under_fault(self, under_fault: bool) -> Self {
        Self { under_fault, ..self }
    }

    /// Sets the conditions under which reliability is judged.
    #[must_use]
    pub fn conditions(self, conditions: Conditions) -> Self {
        Self { conditions, ..self }
    }
}
