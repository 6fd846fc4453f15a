//! Chooses the system that suits a design's form of survival.

use super::expression::Expression;
use super::open_flows::OpenFlows;
use super::switch_orders::best_order;
use super::system::{System, Variables};
use super::{connectivity, order};
use crate::base::control::Control;
use crate::design::MappedDesign;
use crate::recovery::Survival;
use crate::reliability::FailureModel;

/// Returns `None` if there is no time, or even one state would be too large. `expressions` are the
/// design's, if it has any and they are not too long to hold.
pub(in crate::reliability) fn build(
    design: &MappedDesign,
    failures: &FailureModel,
    expressions: Option<&[Expression]>,
    control: &Control,
) -> Option<(Variables, Box<dyn System>)> {
    /// A sampler needs the flows' own diagrams, and a copy for each of up to four threads.
    const MEMORY_FOR_FLOWS: usize = 128 << 20;
    /// Past this many switches, choosing the order of the construction can take tenths of a second.
    const MOST_SWITCHES_WHEN_OVERDUE: usize = 256;
    match design.scheme().survival() {
        _ if design.network.size() > MOST_SWITCHES_WHEN_OVERDUE && control.is_overdue() => None,
        Survival::Connected => connectivity::system(design, failures),
        Survival::EachFlow(_) => {
            let (expressions, ties) = (expressions?, order::ties(expressions?));
            let (places, _) = best_order(&design.network, |places| order::tie_spans(&ties, places));
            let components = order::named_components(expressions, &places);
            let sides = design.settings.sides;
            let system =
                OpenFlows::new(expressions, &components, sides, MEMORY_FOR_FLOWS, control)?;
            Some((Variables::one_each(components), Box::new(system)))
        }
    }
}
