//! Random changes to an assignment that keep it valid.

use std::hint::select_unpredictable;

use rand::Rng;

use crate::base::control::Random;
use crate::network::{MOST_NEIGHBOURS, Switch};
use crate::spares::choices::{Assignment, Choices, NO_SPARE, Owner, Slot};

/// An assignment that changes by ejection chains: an owner takes another's alternate, that one
/// takes a third's, and so on until one finds a free switch.
pub(crate) struct Rewiring<'a> {
    choices: &'a Choices,
    slots: Assignment,
    sites: Vec<Sites>,
    /// For each switch, its spare ports that no link takes. A last, full switch pads the sites.
    free_ports: Vec<u8>,
    /// For each spare port of each switch, the owner whose spare link ends there, or [`NOBODY`].
    holders: Vec<u32>,
    /// The owners of the last move, with their slots before it.
    changed: Vec<(usize, Slot)>,
}

const NOBODY: u32 = u32::MAX;

/// The spare links that one owner may take, and the switches that they lead to.
struct Sites {
    switches: [u32; MOST_NEIGHBOURS],
    slots: [Slot; MOST_NEIGHBOURS],
    count: usize,
}

impl Sites {
    fn new(owner: &Owner, padding: usize) -> Self {
        let switches = [padding as u32; MOST_NEIGHBOURS];
        let mut sites = Self { switches, slots: [NO_SPARE; MOST_NEIGHBOURS], count: 0 };
        for &slot in &owner.allowed {
            if let Some(alternate) = owner.alternate(slot) {
                sites.switches[sites.count] = alternate.index() as u32;
                sites.slots[sites.count] = slot;
                sites.count += 1;
            }
        }
        sites
    }
}

impl<'a> Rewiring<'a> {
    pub fn new(choices: &'a Choices, start: &[Slot]) -> Self {
        let mut free_ports = vec![choices.ports as u8; choices.switches];
        free_ports.push(0);
        let mut wiring = Self {
            choices,
            slots: vec![NO_SPARE; start.len()],
            sites: choices.owners.iter().map(|it| Sites::new(it, choices.switches)).collect(),
            free_ports,
            holders: vec![NOBODY; choices.switches * choices.ports],
            changed: Vec::new(),
        };
        start.iter().enumerate().for_each(|(owner, &slot)| wiring.connect(owner, slot));
        wiring
    }

    /// The owner must have no link.
    #[inline]
    fn connect(&mut self, owner: usize, slot: Slot) {
        self.slots[owner] = slot;
        if let Some(alternate) = self.alternate(owner) {
            self.hand_over(alternate, NOBODY, owner as u32);
            self.free_ports[alternate.index()] -= 1;
        }
    }

    #[inline]
    fn disconnect(&mut self, owner: usize) {
        if let Some(alternate) = self.alternate(owner) {
            self.hand_over(alternate, owner as u32, NOBODY);
            self.free_ports[alternate.index()] += 1;
        }
        self.slots[owner] = NO_SPARE;
    }

    #[inline(always)]
    fn hand_over(&mut self, switch: Switch, old: u32, new: u32) {
        let ports = self.choices.ports;
        match &mut self.holders[switch.index() * ports..][..ports] {
            [only] => *only = new,
            all => all.iter_mut().filter(|it| **it == old).take(1).for_each(|it| *it = new),
        }
    }

    /// Takes the owner's link away, unless the owner has changed already in this move.
    #[inline]
    pub fn eject(&mut self, owner: usize) -> Option<()> {
        self.changed.iter().all(|&(other, _)| other != owner).then_some(())?;
        self.changed.push((owner, self.slots[owner]));
        self.disconnect(owner);
        Some(())
    }

    /// Starts a move. A step of it that returns `None` has failed, and the move must be undone.
    pub fn begin(&mut self) {
        self.changed.clear();
    }

    pub fn changed(&self) -> &[(usize, Slot)] {
        &self.changed
    }

    pub fn slot(&self, owner: usize) -> Slot {
        self.slots[owner]
    }

    #[inline]
    pub fn alternate(&self, owner: usize) -> Option<Switch> {
        self.choices.owners[owner].alternate(self.slots[owner])
    }

    /// Rewires `owner`. If it has no link, the budget is spent, and `donor` gives up its own.
    pub fn rewire_or_borrow(
        &mut self,
        owner: usize,
        donor: usize,
        random: &mut Random,
    ) -> Option<()> {
        if self.slots[owner] == NO_SPARE {
            (self.slots[donor] != NO_SPARE
                && self.choices.owners[donor].allowed.contains(&NO_SPARE))
            .then_some(())?;
            self.eject(donor)?;
        }
        self.rewire(owner, random)
    }

    /// Gives `owner` a random alternate. Many chains never close, so one is drawn to its end before
    /// any further link is moved.
    pub fn rewire(&mut self, mut owner: usize, random: &mut Random) -> Option<()> {
        const LONGEST_CHAIN: usize = 8;
        self.eject(owner)?;
        let (mut owners, mut slots) = ([NOBODY; LONGEST_CHAIN], [NO_SPARE; LONGEST_CHAIN]);
        for length in 0..LONGEST_CHAIN {
            // One random number is cut into all the choices of a step.
            let (sites, bits) = (&self.sites[owner], random.next_u64());
            let pick = |shift: u32, count: usize| ((bits >> shift & 0xffff) as usize * count) >> 16;
            (sites.count > 0).then_some(())?;
            let free = self.free_among(sites);
            let drawn = pick(0, sites.count);
            let later = free >> drawn << drawn;
            let next_free = select_unpredictable(later == 0, free, later).trailing_zeros() as usize;
            // Three chains in four close as soon as they can.
            let closes = (length > 0) & (free != 0) & (pick(16, 4) > 0);
            let site = select_unpredictable(closes, next_free, drawn);
            (owners[length], slots[length]) = (owner as u32, sites.slots[site]);
            if free >> site & 1 == 1 {
                return self.shift(&owners[..=length], &slots);
            }
            let ports = self.choices.ports;
            let holder = self.holders[sites.switches[site] as usize * ports + pick(32, ports)];
            (!owners.contains(&holder)).then_some(())?;
            owner = holder as usize;
        }
        None
    }

    /// A bit for each site whose switch has a free port.
    #[inline(always)]
    fn free_among(&self, sites: &Sites) -> u32 {
        /// A mesh has no more sites than this, and a loop of fixed length is never mispredicted.
        const USUAL: usize = 8;
        let free = |switches: &[u32]| {
            let each = switches.iter().map(|&it| u32::from(self.free_ports[it as usize] > 0));
            each.enumerate().fold(0, |free, (site, is_free)| free | is_free << site)
        };
        let (usual, further) = sites.switches.split_at(USUAL);
        free(usual) | if sites.count > USUAL { free(further) << USUAL } else { 0 }
    }

    /// Moves the links of a closed chain, whose first owner has given up its own already.
    fn shift(&mut self, owners: &[u32], slots: &[Slot]) -> Option<()> {
        owners[1..].iter().try_for_each(|&owner| self.eject(owner as usize))?;
        owners.iter().zip(slots).for_each(|(&owner, &slot)| self.connect(owner as usize, slot));
        self.changed.iter().any(|&(owner, old)| self.slots[owner] != old).then_some(())
    }

    pub fn undo(&mut self) {
        let changed = std::mem::take(&mut self.changed);
        changed.iter().for_each(|&(owner, _)| self.disconnect(owner));
        changed.iter().for_each(|&(owner, old)| self.connect(owner, old));
        self.changed = changed;
    }
}
