//! The lifetime distribution of each component.

use std::collections::BTreeMap;

use crate::application::Core;
use crate::base::error::{Error, Result};
use crate::base::probability::{Chance, check_probability};
use crate::faults::{Component, Kind};
use crate::files::LifetimeEntry;

/// A switch's reliability where nothing else is said.
const DEFAULT_SWITCH_RELIABILITY: f64 = 0.95;
const HOURS_PER_FIT: f64 = 1e9;

/// The chance that a component still works, as a function of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Lifetime {
    /// It works with this probability, at any time.
    Fixed(f64),
    /// R(t) = exp(-(rate t)^shape), with t in hours. Shape 1 is the exponential law.
    Weibull { rate: f64, shape: f64 },
}

impl Lifetime {
    /// Checks an entry of a file, or flags gathered into one; `what` names the component.
    pub fn new(what: &str, entry: LifetimeEntry) -> Result<Self> {
        let rate = match (entry.reliability, entry.rate, entry.fit) {
            (Some(reliability), None, None) if entry.shape.is_none() => {
                return check_probability(&format!("the reliability of {what}"), reliability)
                    .map(Self::Fixed);
            }
            (None, Some(rate), None) => rate,
            (None, None, Some(fit)) => fit / HOURS_PER_FIT,
            (_, None, None) => {
                let problem = if entry.shape.is_some() {
                    "a Weibull shape but no failure rate"
                } else {
                    "neither a reliability nor a failure rate"
                };
                return Err(Error::input(format!("{what} has {problem}"))
                    .help("give a reliability alone, or a rate or FIT with an optional shape"));
            }
            (None, ..) => {
                return Err(Error::input(format!(
                    "{what} has both a rate per hour and a rate in FIT"
                ))
                .help("keep one of them"));
            }
            (Some(_), ..) => {
                return Err(Error::input(format!(
                    "{what} has both a reliability and a failure rate"
                ))
                .help("keep one of them"));
            }
        };
        if !(rate >= 0.0 && rate.is_finite()) {
            let given = entry.rate.or(entry.fit).unwrap_or(rate);
            return Err(Error::input(format!("the failure rate of {what} is {given}"))
                .help("a rate cannot be negative or infinite: give 0 or more"));
        }
        match entry.shape.unwrap_or(1.0) {
            shape @ 0.05..=100.0 => Ok(Self::Weibull { rate, shape }),
            shape => Err(Error::input(format!("the Weibull shape of {what} is {shape}"))
                .help("give a shape from 0.05 to 100; 1 is a constant rate")),
        }
    }

    pub fn to_entry(self) -> LifetimeEntry {
        match self {
            Self::Fixed(reliability) => {
                LifetimeEntry { reliability: Some(reliability), ..LifetimeEntry::default() }
            }
            Self::Weibull { rate, shape } => LifetimeEntry {
                rate: Some(rate),
                shape: (shape != 1.0).then_some(shape),
                ..LifetimeEntry::default()
            },
        }
    }

    pub fn at(self, hours: f64) -> Chance {
        match self {
            Self::Fixed(reliability) => Chance::of_working(reliability),
            Self::Weibull { rate, shape } => Chance::of_hazard((rate * hours).powf(shape)),
        }
    }

    /// Whether its reliability depends on time.
    pub fn ages(self) -> bool {
        matches!(self, Self::Weibull { .. })
    }
}

/// The lifetimes of each kind of component, and of single components that differ from their kind.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Lifetimes {
    /// Each kind's lifetime, in the order of [`Kind::ALL`].
    pub kinds: [Option<Lifetime>; 5],
    pub singles: BTreeMap<Component, Lifetime>,
    /// Single cores and interfaces go by the core, and join `singles` once that has a switch.
    pub by_core: BTreeMap<(Core, Kind), Lifetime>,
}

impl Lifetimes {
    /// The lifetime of switches that have none of their own.
    pub fn switch_lifetime(&self) -> Lifetime {
        self.kinds[Kind::Switch as usize].unwrap_or(Lifetime::Fixed(DEFAULT_SWITCH_RELIABILITY))
    }

    /// The lifetime of a kind, or `None` where it is taken never to fail.
    pub fn of_kind(&self, kind: Kind) -> Option<Lifetime> {
        if kind == Kind::Switch { Some(self.switch_lifetime()) } else { self.kinds[kind as usize] }
    }

    /// The component's lifetime, or `None` where it is taken never to fail.
    pub fn lifetime(&self, component: Component) -> Option<Lifetime> {
        self.singles.get(&component).copied().or(self.of_kind(component.kind()))
    }

    /// How many components have a lifetime of their own.
    pub fn count_singles(&self) -> usize {
        let placed = self.singles.keys().filter(|component| component.kind().is_vital_to_core());
        self.singles.len() - placed.count() + self.by_core.len()
    }

    /// Whether some lifetime belongs to a numbered switch, and so to one mesh.
    pub fn names_switches(&self) -> bool {
        !self.singles.is_empty()
    }
}
