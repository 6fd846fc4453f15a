//! The most that some owners' slots can be worth together, for the bound of a branch.
//!
//! [`crate::spares::min_cost::matching`] does the same job in whole numbers at any size. This runs
//! a million times on a few owners, and so keeps to the stack.

use crate::base::bits::ones;
use crate::base::sorting::InOrder;
use crate::spares::choices::{NO_SPARE, Owner};
use crate::spares::models::products::Values;

const MOST_SWITCHES: usize = 64;

/// Whether the `owners` can reach `wanted` in all, with `links` spare links to switches that
/// have `free_ports`. It may err toward yes.
pub(in crate::spares) fn can_reach(
    owners: &[Owner],
    worths: &[Values],
    free_ports: &[u8],
    links: usize,
    wanted: f64,
) -> bool {
    let choices = |index: usize| {
        let owner = &owners[index];
        let linked = owner
            .allowed
            .iter()
            .filter_map(move |&slot| Some((owner.alternate(slot)?.index(), slot)));
        linked
            .filter(|it| free_ports[it.0] > 0)
            .map(move |(switch, slot)| (switch, worths[index][usize::from(slot)]))
    };
    let favourite = |index: usize| choices(index).map(|it| it.1).fold(f64::NEG_INFINITY, f64::max);
    if links < owners.len() {
        let without = |index: usize| worths[index][usize::from(NO_SPARE)];
        let gains = (0..owners.len()).map(|it| (favourite(it) - without(it)).max(0.0));
        let best = gains.in_order_by(|a, b| b.total_cmp(a)).take(links);
        return (0..owners.len()).map(without).chain(best).sum::<f64>() >= wanted;
    }
    let mut hope: f64 = (0..owners.len()).map(favourite).sum();
    // The matching below gives each switch one owner.
    if hope < wanted || free_ports.len() > MOST_SWITCHES || free_ports.iter().any(|&it| it > 1) {
        return hope >= wanted;
    }
    // Owners join one by one, along the cheapest chain of others who make way. `hope` stays a
    // bound.
    const NOBODY: usize = usize::MAX;
    let (mut holders, mut prices) = ([NOBODY; MOST_SWITCHES], [0.0; MOST_SWITCHES]);
    let mut profits = [0.0; MOST_SWITCHES];
    for joining in 0..owners.len() {
        profits[joining] = favourite(joining);
        let (mut losses, mut came_from) = ([f64::INFINITY; MOST_SWITCHES], [NOBODY; MOST_SWITCHES]);
        let (mut owner, mut at, mut loss, mut open, mut settled) =
            (joining, NOBODY, 0.0, 0_u64, 0_u64);
        while owner != NOBODY {
            for (switch, worth) in choices(owner).filter(|it| settled >> it.0 & 1 == 0) {
                let further = loss + profits[owner] + prices[switch] - worth;
                if further < losses[switch] {
                    (losses[switch], came_from[switch], open) = (further, at, open | 1 << switch);
                }
            }
            let Some(nearest) = ones(open).min_by(|&a, &b| losses[a].total_cmp(&losses[b])) else {
                return false;
            };
            (at, loss, owner) = (nearest, losses[nearest], holders[nearest]);
            (open, settled) = (open ^ 1 << at, settled | 1 << at);
        }
        hope -= loss;
        if hope < wanted {
            return false;
        }
        profits[joining] -= loss;
        for switch in ones(settled ^ 1 << at) {
            prices[switch] += loss - losses[switch];
            profits[holders[switch]] -= loss - losses[switch];
        }
        while at != NOBODY {
            holders[at] = holders.get(came_from[at]).copied().unwrap_or(joining);
            at = came_from[at];
        }
    }
    true
}
