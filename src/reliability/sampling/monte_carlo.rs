//! Estimates reliability by Monte Carlo over whole fault sets, where no construction is affordable.
//!
//! No fault and one fault are summed exactly. Only sets of two or more are drawn, so that a rare
//! failure still shows in the samples.

use itertools::Itertools;
use rand::RngExt;

use crate::base::control::{Control, Random};
use crate::base::probability::Chance;
use crate::design::MappedDesign;
use crate::faults::{Component, FaultSet};
use crate::recovery::PathFinder;
use crate::reliability::FailureModel;

pub(in crate::reliability) struct MonteCarlo {
    design: MappedDesign,
    /// Everything that can fail, in order.
    pub components: Vec<Component>,
    /// The chance of surviving each component's fault alone.
    alone: Vec<f64>,
    control: Control,
}

/// The chance that every flow gets through while exactly `dead` are down.
fn survival(path_finder: &PathFinder<'_>, dead: impl IntoIterator<Item = Component>) -> f64 {
    let losses = path_finder.losses(&FaultSet::of(&path_finder.design().network, dead));
    losses.into_iter().map(|(_, loss)| 1.0 - loss).product()
}

impl MonteCarlo {
    pub fn new(design: &MappedDesign, failures: &FailureModel, control: &Control) -> Option<Self> {
        let (path_finder, components) = (design.rough_path_finder(), failures.fallible(design));
        let alone = control
            .score_each(components.len(), |it| Some(survival(&path_finder, [components[it]])))?;
        Some(Self { design: design.clone(), components, alone, control: control.clone() })
    }

    /// What [`MonteCarlo::estimate`] needs, which is worth keeping between estimates.
    pub fn path_finder(&self) -> PathFinder<'_> {
        self.design.rough_path_finder()
    }

    /// One unbiased estimate from `draws` fault sets, and the probability that one draw stands for.
    pub fn estimate(
        &self,
        path_finder: &PathFinder<'_>,
        chances: &[Chance],
        draws: usize,
        random: &mut Random,
    ) -> (Chance, f64) {
        // An infinite hazard would spoil the running sums; past this one, working is below
        // rounding.
        const LARGEST_HAZARD: f64 = 40.0;
        let running = |values: &mut dyn Iterator<Item = f64>| {
            let sums = values.scan(0.0, |sum, value| {
                *sum += value;
                Some(*sum)
            });
            std::iter::once(0.0).chain(sums).collect_vec()
        };
        let hazards = running(
            &mut chances.iter().map(|chance| (-(-chance.fails).ln_1p()).min(LARGEST_HAZARD)),
        );
        let total = hazards[chances.len()];
        let first_at = |index: usize| (-hazards[index]).exp() * chances[index].fails;
        let rest_after = |index: usize| Chance::of_hazard(total - hazards[index + 1]);
        let (mut works, mut fails) = ((-total).exp(), 0.0);
        for (index, survival) in self.alone.iter().enumerate() {
            works += first_at(index) * rest_after(index).works * survival;
            fails += first_at(index) * rest_after(index).works * (1.0 - survival);
        }
        let several =
            running(&mut (0..chances.len()).map(|index| first_at(index) * rest_after(index).fails));
        let (mut drawn, mut survived) = (0, 0.0);
        let index_of = |sums: &[f64], point: f64| sums.partition_point(|&sum| sum <= point) - 1;
        while several[chances.len()] > 0.0
            && drawn < draws
            && (drawn == 0 || !self.control.is_overdue())
        {
            let mut index = index_of(&several, random.random::<f64>() * several[chances.len()]);
            // The second fault must come; those after it may.
            let (mut dead, mut reach) =
                (Vec::new(), rest_after(index.min(chances.len() - 1)).fails);
            while index < chances.len() {
                dead.push(self.components[index]);
                index = index_of(
                    &hazards,
                    hazards[index + 1] - (-random.random::<f64>() * reach).ln_1p(),
                );
                reach = 1.0;
            }
            (drawn, survived) = (drawn + 1, survived + survival(path_finder, dead));
        }
        let each = several[chances.len()] / drawn.max(1) as f64;
        (
            Chance {
                works: works + each * survived,
                fails: fails + each * (drawn as f64 - survived),
            },
            each,
        )
    }
}
