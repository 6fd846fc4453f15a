//! How much the joint search does, for the size of the problem.
//!
//! The figures were settled on the built-in applications and on random pipelines of 128 and 1,024
//! cores. `benches/exploration.rs` shows what a change costs or gains.

use crate::delay::DelayModel;
use crate::design::MappedDesign;
use crate::mapping::MapOptions;
use crate::spares::Pass;

/// The shares of the allowed cost increase that the walks take as their caps, in turn. The two
/// ends of the front come most often, since they are what users choose.
const CAP_SHARES: [f64; 8] = [1.0, 0.0, 1.0, 0.3, 1.0, 0.0, 0.1, 0.6];
/// The same for a large design.
const FEWER_CAP_SHARES: [f64; 3] = [1.0, 0.0, 0.3];

/// Past this many switches there are no walks: the tallies of all pairs take 64 MB here.
pub(super) const MOST_SWITCHES_TO_WALK: usize = 4096;

pub(super) struct Walks {
    /// The number of walks that seek reliability. A small design has many distinct good layouts, so
    /// many short walks pay.
    pub reliable: usize,
    pub cap_shares: &'static [f64],
    pub proposals_each: usize,
    /// A tighter cap leaves a large layout few moves, so a shorter walk finds as much.
    pub proposals_under_a_lower_cap: usize,
    /// The number of walks that seek a low response time. Each of their steps plays a whole
    /// iteration.
    pub responsive: usize,
    /// A small design's walks have settled after half as many as their timings would allow.
    pub responsive_proposals_each: usize,
    /// Whether a walk may melt the layout. A large one would not freeze well again in time.
    pub may_melt: bool,
    /// The designs kept from each walk. The surrogate ranks near ties poorly, so where rating is
    /// cheap more are kept.
    pub finds_kept: usize,
    /// A find is dropped once this many others are both cheaper and better by the surrogate.
    pub most_betters: usize,
    /// The proposals for removing one design's deadlocks. It stops at the first success, so effort
    /// only adds to it.
    pub repair_proposals: usize,
}

impl Walks {
    /// `movers` counts the cores that may move and have traffic.
    pub fn new(design: &MappedDesign, movers: usize, delays: &DelayModel, effort: f64) -> Self {
        /// More proposals than this for each pair of cores found nothing better.
        const PROPOSALS_PER_PAIR: f64 = 12_000.0;
        const TIMINGS_PER_PAIR: f64 = 1_000.0;
        /// Tally updates and turns of the delay model that take a few seconds.
        const MOST_UPDATES: f64 = 6e8;
        const MOST_TURNS: f64 = 6e7;
        /// Hops followed in checks for deadlock, about a second's worth.
        const MOST_HOPS_CHECKED: f64 = 3e7;
        /// With fewer timings than this a walk gets nowhere.
        const FEWEST_TIMINGS: f64 = 100.0;
        /// With fewer proposals than this, counting the start would be most of the walks' work.
        const FEWEST_PER_CORE: f64 = 50.0;
        /// Most proposals are turned down on their cost alone, before any timing.
        const PROPOSALS_PER_TIMING: usize = 4;

        let (pairs, is_small) = ((movers as f64).powi(2), movers <= 40);
        let lengths = design.flows().iter().map(|flow| design.hops(flow) as f64 + 2.0);
        // A swap costs about the squared lengths of two cores' flows.
        let per_swap =
            lengths.clone().map(|length| length * length).sum::<f64>() / design.cores() as f64;
        let proposals = effort * (PROPOSALS_PER_PAIR * pairs).min(MOST_UPDATES / per_swap);
        let most_turns = if movers <= 24 { MOST_TURNS } else { MOST_TURNS / 2.0 };
        let timings = effort * (most_turns / delays.steps(design)).min(TIMINGS_PER_PAIR * pairs);
        let per_check = lengths.sum::<f64>() * design.network.size() as f64;

        let is_large = movers > 100;
        let each = proposals as usize / if is_small { 32 } else { 4 };
        // On a large design, one walk that is half as long again finds as much as two.
        let (reliable, cap_shares, proposals_each) = match is_large {
            true => (FEWER_CAP_SHARES.len(), &FEWER_CAP_SHARES[..], each + each / 2),
            false => (if is_small { 32 } else { 4 }, &CAP_SHARES[..], each),
        };
        let responsive = if movers <= 256 && timings >= FEWEST_TIMINGS {
            if is_large { 2 } else { reliable.min(CAP_SHARES.len()) }
        } else {
            0
        };
        Self {
            reliable: if MOST_UPDATES / per_swap < FEWEST_PER_CORE * movers as f64 {
                0
            } else {
                reliable
            },
            cap_shares,
            proposals_each,
            proposals_under_a_lower_cap: each / if movers <= 24 { 1 } else { 10 },
            responsive,
            responsive_proposals_each: timings as usize / responsive.max(1) * PROPOSALS_PER_TIMING
                / if is_small { 2 } else { 1 },
            may_melt: is_small,
            finds_kept: if design.network.size() <= 20 { 4 } else { 1 },
            most_betters: if design.cores() <= 20 { 16 } else { 3 },
            repair_proposals: (effort.max(1.0) * MOST_HOPS_CHECKED / per_check) as usize,
        }
    }
}

/// Each model may take its whole memory limit, so large designs are rated a few at a time.
pub(crate) fn at_once(switches: usize) -> usize {
    if switches <= 64 { usize::MAX } else { 2 }
}

pub(super) struct Rating {
    /// The search for spare links that every design gets.
    pub first_pass: Pass,
    /// A screening can miss the best spare links, so a design stays in the running until this many
    /// others are both cheaper and more reliable.
    pub near_misses: usize,
    /// How many get the full search for spare links, which on 4x4 takes a tenth of a second.
    pub finalists: usize,
}

impl Rating {
    pub fn new(design: &MappedDesign, designs: usize, options: &MapOptions) -> Self {
        /// With more cores, a design's model takes longer than its full search. It is then quicker
        /// to search a few designs in full than to model the finalists twice.
        const MOST_CORES_TO_SCREEN: usize = 200;
        let (near_misses, finalists) =
            if design.network.size() <= 16 { (3, 8.0) } else { (1, 2.0) };
        let finalists = (finalists * options.effort).ceil() as usize;
        if design.cores() > MOST_CORES_TO_SCREEN
            && designs <= 2 * finalists + 1
            && options.spares.method.is_none()
        {
            return Self { first_pass: Pass::Final, near_misses, finalists: 0 };
        }
        Self { first_pass: Pass::Screening, near_misses, finalists }
    }
}
