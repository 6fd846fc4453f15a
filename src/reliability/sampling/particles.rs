//! Estimates reliability by the frontier-based construction itself, thinned at random to a fixed
//! width.
//!
//! The thinning (Fearnhead and Clifford 2003) keeps every likely state and is unbiased. So pairs
//! of faults are counted almost exactly when failure is rare, and the survivors are not lost when
//! success is rare. MonteCarlo whole fault sets can do neither.

use rand::RngExt;

use crate::base::control::Random;
use crate::base::probability::Chance;
use crate::reliability::decision::states::States;
use crate::reliability::systems::system::System;

/// One unbiased estimate, from a construction that keeps at most `width` states.
pub(in crate::reliability) fn estimate(
    system: &mut dyn System,
    chances: &[Chance],
    width: usize,
    random: &mut Random,
) -> Chance {
    let (mut current, mut following) = (States::default(), States::default());
    current.intern(&system.start());
    let (mut masses, mut next_masses) = (vec![1.0], Vec::new());
    let (mut fails, mut next) = (0.0, Vec::new());
    for (level, chance) in chances.iter().enumerate() {
        for (index, &mass) in masses.iter().enumerate().filter(|&(_, &mass)| mass > 0.0) {
            for (works, mass) in [(true, mass * chance.works), (false, mass * chance.fails)] {
                next.clear();
                let Some(through) =
                    system.step_by_chance(level, current.get(index), works, &mut next)
                else {
                    fails += mass;
                    continue;
                };
                fails += mass * (1.0 - through);
                let state = following.intern(&next) as usize;
                next_masses.resize(next_masses.len().max(state + 1), 0.0);
                next_masses[state] += mass * through;
            }
        }
        thin(&mut next_masses, width, random);
        std::mem::swap(&mut current, &mut following);
        std::mem::swap(&mut masses, &mut next_masses);
        following.clear();
        next_masses.clear();
    }
    Chance { works: masses.iter().sum(), fails }
}

/// Zeroes all but `width` masses, and keeps each one's expectation and their sum.
fn thin(masses: &mut [f64], width: usize, random: &mut Random) {
    let mut ascending: Vec<f64> = masses.iter().copied().filter(|&mass| mass > 0.0).collect();
    let Some(dropped @ 1..) = ascending.len().checked_sub(width) else { return };
    ascending.sort_unstable_by(f64::total_cmp);
    // The light masses share the places that the heavy ones leave, each at the same threshold.
    let (mut light, mut places) = (ascending[..=dropped].iter().sum::<f64>(), 1.0);
    for &mass in &ascending[dropped + 1..] {
        if mass >= light / places {
            break;
        }
        light += mass;
        places += 1.0;
    }
    let threshold = light / places;
    let mut until_next = random.random::<f64>() * threshold;
    for mass in masses.iter_mut().filter(|mass| **mass < threshold) {
        until_next -= *mass;
        *mass = if until_next < 0.0 { threshold } else { 0.0 };
        until_next += *mass;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::control::Control;

    #[test]
    fn thinning_keeps_each_expectation() {
        let before = [8.0, 0.5, 1.0, 0.25, 0.0, 2.0, 0.25];
        let (mut random, mut sums) = (Control::new().random(0), [0.0; 7]);
        for _ in 0..20_000 {
            let mut masses = before;
            thin(&mut masses, 3, &mut random);
            assert_eq!(masses.iter().filter(|&&mass| mass > 0.0).count(), 3);
            sums.iter_mut().zip(masses).for_each(|(sum, mass)| *sum += mass / 20_000.0);
        }
        assert!(sums.iter().zip(before).all(|(mean, mass)| (mean - mass).abs() < 0.03), "{sums:?}");
    }
}
