//! What the search does for cores that share a switch.
//!
//! A switch's fault is survived only if all its cores have a spare link, and cores that leave
//! together add one risk and not one each. Moving one link at a time seldom finds that, so the
//! switches are first given alternates as wholes.

use itertools::Itertools;

use super::Kept;
use super::choices::{Choices, NO_SPARE, Owner, Slot};
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;

impl Choices {
    /// The switches that have owners.
    pub(super) fn switches_with_owners(&self) -> usize {
        self.owners.iter().map(Owner::switch).dedup().count()
    }

    /// One owner for each switch, who may go where all its cores may, and one spare port. A budget
    /// goes to the switches with the fewest cores.
    pub(super) fn by_whole_switches(&self) -> Self {
        let mut left = self.links;
        let crews =
            self.owners.chunk_by(|a, b| a.switch() == b.switch()).in_order_of(|it| it.len());
        let served = crews
            .take_while(|crew| left.checked_sub(crew.len()).inspect(|&it| left = it).is_some());
        let owners = served.map(|crew| {
            let is_open =
                |slot: &Slot| *slot != NO_SPARE && crew.iter().all(|it| it.allowed.contains(slot));
            let open = crew[0].allowed.iter().copied().filter(is_open);
            Owner { allowed: [NO_SPARE].into_iter().chain(open).collect(), ..crew[0].clone() }
        });
        let mut whole = self.clone();
        whole.owners = owners.in_order_of(Owner::switch).collect();
        (whole.links, whole.ports) = (whole.owners.len(), 1);
        let follower = |it: &Owner| Some((it.terminal, whole.owners_at(it.switch()).next()?));
        whole.followers = self.owners.iter().filter_map(follower).collect();
        whole
    }

    /// For each owner, the slot that its switch has in an `assignment` of the `whole` switches.
    pub(super) fn following(&self, whole: &Self, assignment: &[Slot]) -> Vec<Option<Slot>> {
        let slot = |owner: &Owner| Some(assignment[whole.owners_at(owner.switch()).next()?]);
        self.owners.iter().map(|owner| slot(owner).filter(|&slot| slot != NO_SPARE)).collect()
    }
}

/// The design without the spare links that add no reliability, since a core beside theirs has none.
pub(super) fn without_idle_links(design: MappedDesign, kept: &Kept) -> MappedDesign {
    let (kept, mut alternates) = (kept.seated_as(&design), design.alternates.clone());
    for (unspared, _) in design.busy_terminals().filter(|it| design.alternates[it.0].is_none()) {
        for &own in design.network.terminals_at(unspared.switch) {
            alternates[own] = kept.alternate(own);
        }
    }
    design.with_alternates(alternates)
}
