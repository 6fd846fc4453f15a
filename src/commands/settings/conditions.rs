//! The flags that say how reliable components are.

use crate::base::error::{Error, Result};
use crate::commands::context::Context;
use crate::commands::request::{Value, settings};
use crate::design::{Design, Lifetimes};
use crate::faults::Kind;
use crate::files::LifetimeEntry;
use crate::reliability::{Conditions, DEFAULT_HOURS};

settings! {
    #[derive(PartialEq)]
    struct ConditionSettings {
        /// A switch's reliability [default: 0.95]
        switch: Option<f64> => value("R").opens("Component reliability"),
        /// A one-way link's reliability [default: it never fails]
        link: Option<f64> => value("R"),
        /// A network interface's reliability [default: it never fails]
        interface: Option<f64> => value("R"),
        /// A spare link's reliability [default: it never fails]
        spare_link: Option<f64> => value("R"),
        /// A core's reliability [default: it never fails]
        core: Option<f64> => value("R"),
        /// A switch's failures per hour, or per billion hours if written like 500fit
        switch_rate: Option<LifetimeEntry> => value("PER_HOUR"),
        /// A link's failure rate
        link_rate: Option<LifetimeEntry> => value("PER_HOUR"),
        /// An interface's failure rate
        interface_rate: Option<LifetimeEntry> => value("PER_HOUR"),
        /// A spare link's failure rate
        spare_link_rate: Option<LifetimeEntry> => value("PER_HOUR"),
        /// A core's failure rate
        core_rate: Option<LifetimeEntry> => value("PER_HOUR"),
        /// The Weibull shape of those rates: R(t) = exp(-(rate t)^SHAPE) [default: 1, exponential]
        shape: Option<f64>,
        /// The time at which components with a rate are judged [default: 8760, one year]
        hours: Option<f64> => value("T"),
    }
}

/// A failure rate.
impl Value for LifetimeEntry {
    fn parse(text: &str) -> Result<Self> {
        let number = |number: &str| {
            number.trim().parse().map(Some).map_err(|_| {
                Error::input(format!("`{text}` is not a rate"))
                    .help("write failures per hour like 5e-7, or FIT like 500fit")
            })
        };
        Ok(match text.to_lowercase().strip_suffix("fit") {
            Some(fit) => Self { fit: number(fit)?, ..Self::default() },
            None => Self { rate: number(text)?, ..Self::default() },
        })
    }
}

impl ConditionSettings {
    /// Warns of the flags for spare links, if the design has none.
    pub fn note_spare_links(design: &Design, context: &Context) {
        if design.spares.is_empty() {
            context
                .has_no_effect(&["spare-link", "spare-link-rate"], "the design has no spare links");
        }
    }
    /// Says that a saved design does not take these flags along.
    pub fn note_not_saved(&self, context: &Context) {
        if self.any_given() {
            context.note("the saved design keeps the file's `components`, and not the flags' reliabilities; give those again to score it alike");
        }
    }

    pub fn any_given(&self) -> bool {
        *self != Self::default()
    }

    /// Checks the flags against a design's components, before any work.
    pub fn resolve(&self, components: &Lifetimes, context: &Context) -> Result<Conditions> {
        let reliabilities = [self.switch, self.link, self.interface, self.spare_link, self.core];
        let rates = [
            self.switch_rate,
            self.link_rate,
            self.interface_rate,
            self.spare_link_rate,
            self.core_rate,
        ];
        let entry = |kind: Kind| {
            let rate = rates[kind as usize];
            LifetimeEntry { reliability: reliabilities[kind as usize], ..rate.unwrap_or_default() }
        };
        let conditions =
            Conditions { kinds: Kind::ALL.map(entry), shape: self.shape, hours: self.hours };
        match (conditions.over(components)?.age(), self.hours) {
            (true, None) => context.note(&format!("no ⟦hours⟧ is given: judging components with a rate after one year, {DEFAULT_HOURS} hours")),
            (false, Some(_)) => context.has_no_effect(&["hours"], "no component has a failure rate; add ⟦switch-rate⟧"),
            _ => {}
        }
        Ok(conditions)
    }
}
