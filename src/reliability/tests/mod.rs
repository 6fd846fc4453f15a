//! The designs and models that the tests of reliability share.

mod estimates;
mod exact;
mod packed_state;

use super::{Conditions, ReliabilityModel};
use crate::base::control::Control;
use crate::design::MappedDesign;
use crate::testing::{random_design, refitted, variants, with_random_spares};

fn model(design: &MappedDesign, conditions: Conditions) -> ReliabilityModel {
    ReliabilityModel::new(design, &conditions, &Control::new()).unwrap()
}

/// Seeded designs under every scheme and topology, and with shared switches. Some have cores
/// without a spare link.
fn designs(seeds: u64, meshes: &[(usize, usize)]) -> impl Iterator<Item = (u64, MappedDesign)> {
    (0..seeds).flat_map(move |seed| {
        let design = with_random_spares(&random_design(seed, meshes), seed);
        let design =
            design.with_spares(design.spares().skip([0, 0, 2][seed as usize % 3])).unwrap();
        let shared = [seed, seed + 1].map(|seed| refitted(&design, seed));
        variants(&design).chain(shared).map(move |design| (seed, design))
    })
}
