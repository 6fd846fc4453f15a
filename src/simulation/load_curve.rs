//! One network at several rates.

use std::fmt;

use super::simulator::{Saturation, Simulator};
use super::{Options, Simulation};
use crate::base::control::{Control, Status};
use crate::base::error::{Error, Result};
use crate::resilience::Scenario;

/// What [`simulate_rates`] found. It serializes as `simulate` prints it.
pub struct LoadCurve {
    /// One for each rate, as far as time allowed.
    pub points: Vec<Simulation>,
    /// Where the network saturates, if that is between two of the rates.
    pub saturation: Option<Saturation>,
    /// Why it ended early, if it did.
    pub stopped: Option<Status>,
    pub(crate) simulator: Simulator,
    pub(crate) control: Control,
    /// Whether more than one rate was asked for.
    pub(crate) ranged: bool,
}

impl LoadCurve {
    pub(crate) fn new(simulator: Simulator, rates: &[f64], control: &Control) -> Result<Self> {
        let points = simulator.curve(rates, control)?;
        let saturation = simulator.saturation(&points, control);
        let cut_short = points.len() < rates.len() || points.iter().any(|it| it.stopped.is_some());
        let stopped = control.stopped().filter(|_| cut_short || saturation.is_some());
        Ok(Self {
            points,
            saturation,
            stopped,
            simulator,
            control: control.clone(),
            ranged: rates.len() > 1,
        })
    }
}

impl fmt::Debug for LoadCurve {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LoadCurve")
            .field("points", &self.points)
            .field("saturation", &self.saturation)
            .finish_non_exhaustive()
    }
}

/// Simulates the scenario at each of `rates`, and narrows the step in which it saturates.
///
/// ```
/// use sparelink::resilience::Scenario;
/// use sparelink::simulation::{Options, simulate_rates};
/// use sparelink::{Control, Mesh};
///
/// let (scenario, options) = (Scenario::new(Mesh::new(4, 4)?), Options::new().cycles(3000));
/// let curve = simulate_rates(&scenario, &options, &[0.02, 0.3], &Control::new())?;
/// assert!(curve.saturation.is_some_and(|it| (0.02..0.3).contains(&it.rate)));
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// If there is no rate, and as [`simulate`](super::simulate).
pub fn simulate_rates(
    scenario: &Scenario,
    options: &Options,
    rates: &[f64],
    control: &Control,
) -> Result<LoadCurve> {
    let &first = rates.first().ok_or_else(|| {
        Error::input("there is no rate").of_setting("rate").help("give at least one")
    })?;
    LoadCurve::new(Simulator::new(scenario, &options.clone().rate(first), control)?, rates, control)
}
