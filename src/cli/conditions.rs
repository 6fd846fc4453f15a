//! The flags that say how reliable components are.

use super::context::Context;
use crate::design::{Design, Lifetimes};
use crate::error::Result;
use crate::faults::Kind;
use crate::files::LifetimeEntry;
use crate::reliability::{Conditions, DEFAULT_HOURS};

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "Component reliability")]
pub(super) struct ConditionArgs {
    /// A switch's reliability [default: 0.95]
    #[arg(long, value_name = "R")]
    switch: Option<f64>,
    /// A one-way link's reliability [default: it never fails]
    #[arg(long, value_name = "R")]
    link: Option<f64>,
    /// A network interface's reliability [default: it never fails]
    #[arg(long, value_name = "R")]
    interface: Option<f64>,
    /// A spare link's reliability [default: it never fails]
    #[arg(long, value_name = "R")]
    spare_link: Option<f64>,
    /// A switch's failures per hour, or per billion hours if written like 500fit
    #[arg(long, value_name = "PER_HOUR", value_parser = rate)]
    switch_rate: Option<LifetimeEntry>,
    /// A link's failure rate
    #[arg(long, value_name = "PER_HOUR", value_parser = rate)]
    link_rate: Option<LifetimeEntry>,
    /// An interface's failure rate
    #[arg(long, value_name = "PER_HOUR", value_parser = rate)]
    interface_rate: Option<LifetimeEntry>,
    /// A spare link's failure rate
    #[arg(long, value_name = "PER_HOUR", value_parser = rate)]
    spare_link_rate: Option<LifetimeEntry>,
    /// The Weibull shape of those rates: R(t) = exp(-(rate t)^SHAPE) [default: 1, exponential]
    #[arg(long)]
    shape: Option<f64>,
    /// The time at which components with a rate are judged [default: 8760, one year]
    #[arg(long, value_name = "T")]
    hours: Option<f64>,
}

fn rate(text: &str) -> Result<LifetimeEntry, String> {
    let lower = text.to_lowercase();
    let number = |text: &str| {
        text.trim()
            .parse()
            .map(Some)
            .map_err(|_| "write failures per hour like 5e-7, or FIT like 500fit".to_owned())
    };
    Ok(match lower.strip_suffix("fit") {
        Some(fit) => LifetimeEntry { fit: number(fit)?, ..LifetimeEntry::default() },
        None => LifetimeEntry { rate: number(text)?, ..LifetimeEntry::default() },
    })
}

impl ConditionArgs {
    pub const FLAGS: [&str; 10] = [
        "switch",
        "link",
        "interface",
        "spare-link",
        "switch-rate",
        "link-rate",
        "interface-rate",
        "spare-link-rate",
        "shape",
        "hours",
    ];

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
        let reliabilities = [self.switch, self.link, self.interface, self.spare_link];
        let rates = [self.switch_rate, self.link_rate, self.interface_rate, self.spare_link_rate];
        let entry = |kind: Kind| {
            let rate = rates[kind as usize];
            LifetimeEntry { reliability: reliabilities[kind as usize], ..rate.unwrap_or_default() }
        };
        let conditions =
            Conditions { kinds: Kind::ALL.map(entry), shape: self.shape, hours: self.hours };
        match (conditions.over(components)?.age(), self.hours) {
            (true, None) => context.note(&format!("no --hours is given: judging components with a rate after one year, {DEFAULT_HOURS} hours")),
            (false, Some(_)) => context.has_no_effect(&["hours"], "no component has a failure rate; add --switch-rate"),
            _ => {}
        }
        Ok(conditions)
    }
}
