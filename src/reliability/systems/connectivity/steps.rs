//! The steps of the construction for connectivity, which a program lists and a state takes.

use super::labels::Slot;

/// What the components that are decided so far mean for the rest.
pub(super) trait State: Clone + Send + Sync + 'static {
    fn load(&mut self, state: &[u32]);

    fn store(&self, state: &mut Vec<u32>);

    /// An error ends the construction of this state.
    fn apply(&mut self, step: Step) -> Result<(), Outcome>;
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// The switch is down. It has no links yet.
    Kill(Slot),
    /// A link between the two works.
    Join(Slot, Slot),
    /// The connected component must contain this switch.
    Require(Slot),
    /// It must contain one of the two.
    Either(Slot, Slot),
    /// The same, where a link that cannot fail joins them, so that the first decides if it works.
    FirstAlive(Slot, Slot),
    /// A core of this kind is dead. If it `skips`, the next claim was to be its own.
    Lose { kind: u8, skips: bool },
    /// A core of this kind is lost unless the connected component contains one of its two `ways`.
    /// If a link that cannot fail joins them, the first decides if it works.
    Claim { kind: u8, ways: [Slot; 2], are_joined: bool },
    /// The switch has no more links, and its slot is free again.
    Leave(Slot, Ahead),
}

/// What is still to come, and so whether a block can be known to be the surviving connected
/// component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ahead {
    Cores,
    /// Only spare links, whose faults could yet rule it out. It waits in one of these slots.
    SpareLinks([Slot; 2]),
    Nothing,
    /// With spare cores: all but so many cores, which have been counted.
    AllBut(u16),
}

pub(super) enum Outcome {
    Survives,
    Fails,
}
