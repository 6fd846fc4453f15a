//! The switch reliability above which a whole design is more reliable than one switch.

use itertools::Itertools;

use crate::base::probability::Chance;
use crate::reliability::ReliabilityModel;

/// A switch's unreliabilities, among which the crossing is first looked for.
const GRID: [f64; 20] = [
    1e-9, 1e-6, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8,
    0.9, 0.99, 0.9999,
];

impl ReliabilityModel {
    /// The switch reliability above which the system is more reliable than one switch. There is
    /// none if a single fault can be fatal, and it is computed only for an exact model.
    pub fn crossing(&self) -> Option<f64> {
        let diagram = self.diagram().filter(|_| !self.is_short_of_time())?;
        let case = |fails: f64| self.chances(self.failures.hours, Some(Chance::of_failing(fails)));
        // In logarithms the margin is nearly a straight line, and a few secants find its root.
        let point = |fails: f64, system: Chance| {
            (fails.ln(), (fails / system.fails.max(f64::MIN_POSITIVE)).ln())
        };
        let probe = |fails: f64| point(fails, diagram.evaluate(&case(fails)));
        let mut above = Some(probe(GRID[0])).filter(|first| first.1 > 0.0)?;
        // A large diagram takes long to evaluate, so the grid is read only as far as is needed.
        for part in GRID[1..].chunks(8) {
            let systems =
                diagram.evaluate_many(&part.iter().map(|&fails| case(fails)).collect_vec());
            for next in part.iter().zip(systems).map(|(&fails, system)| point(fails, system)) {
                if next.1 <= 0.0 {
                    return Some(-root(above, next, |at| probe(at.exp()).1).exp_m1());
                }
                above = next;
            }
        }
        Some(0.0)
    }
}

/// The root between a point whose value is positive and one whose value is not, by the Illinois
/// method.
fn root(mut old: (f64, f64), mut new: (f64, f64), value: impl Fn(f64) -> f64) -> f64 {
    const CLOSE: f64 = 1e-12;
    const MOST_STEPS: usize = 100;
    for _ in 0..MOST_STEPS {
        let at = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if (at - new.0).abs() < CLOSE {
            return at;
        }
        let next = (at, value(at));
        old = if (next.1 > 0.0) == (new.1 > 0.0) { (old.0, old.1 / 2.0) } else { new };
        new = next;
    }
    new.0
}
