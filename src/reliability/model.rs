//! A design's reliability, compiled once and evaluated many ways.

use std::sync::OnceLock;

use itertools::Itertools;
use num_rational::BigRational;

use super::decision::bounds;
use super::decision::diagram::Node;
use super::estimate::{Method, Reliability};
use super::sampling::sampler::{Effort, Sampler};
use super::systems::build::build;
use super::systems::connectivity::Window;
use super::systems::system::{System, Variables};
use super::{Conditions, Diagram, Expression, FailureModel, Polynomial, compile};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::probability::{Chance, check_probability, exact_decimal};
use crate::design::{Lifetime, MappedDesign, Recovery};
use crate::faults::Component;
use crate::recovery::Survival;
use crate::reliability::estimate::WIDEST_GAP;

pub(crate) const MEGABYTE: usize = 1 << 20;
/// What a diagram may take by default, in megabytes.
pub(crate) const DEFAULT_MEMORY_LIMIT: usize = 1500;
const SEARCH_MEMORY_LIMIT: usize = 200;

/// The chance that a design survives its faults, under its own [`Recovery`].
///
/// It is exact where its decision diagram fits in 1,500 MB and in the time limit. Past that it is
/// bounded, and sampled only where the bounds would say little: see [`ReliabilityModel::method`].
pub struct ReliabilityModel {
    pub(super) design: MappedDesign,
    pub(crate) failures: FailureModel,
    pub(super) variables: Variables,
    engine: Engine,
    pub(crate) control: Control,
    expressions: Option<Vec<Expression>>,
    system: Option<Box<dyn System>>,
    /// Made when a figure first needs it, if there is time.
    sampler: OnceLock<Option<Sampler>>,
    memory_limit: usize,
}

enum Engine {
    Exact(Diagram),
    /// A diagram that sets aside what is unlikely under the model's own conditions.
    Bounded(Diagram),
    /// Two diagrams of the switches near the cores.
    Window(Box<Window>),
    Sampled,
}

impl Engine {
    fn new(
        system: &dyn System,
        chances: &[Chance],
        (design, failures): (&MappedDesign, &FailureModel),
        (memory_limit, wants_bounds): (usize, bool),
        control: &Control,
    ) -> Self {
        /// Each method's share of the time that is left, so that the next still has some.
        const TIME_FOR_EACH: f64 = 0.6;
        /// Samples that sum the cores' faults exactly say more than wider bounds than these.
        const WIDEST_GAP_WITH_SPARES: f64 = 0.05;
        let may_fit = system.fewest_nodes() <= (memory_limit / size_of::<Node>()) as f64;
        let exact =
            || compile(system.boxed_clone().as_mut(), memory_limit, &control.share(TIME_FOR_EACH));
        let bounded = || {
            let diagram =
                bounds::diagram(system, chances, memory_limit, &control.share(TIME_FOR_EACH))?;
            let gap = Reliability::bounded(diagram.bounds(chances)).relative_gap();
            (!design.has_spare_cores() || gap <= WIDEST_GAP_WITH_SPARES).then_some(diagram)
        };
        let window = || match design.scheme().survival() {
            Survival::Connected if !design.has_spare_cores() => {
                Window::new(design, failures, memory_limit, &control.share(TIME_FOR_EACH))
            }
            _ => None,
        };
        (may_fit.then(exact).flatten().map(Self::Exact))
            .or_else(|| wants_bounds.then(window)?.map(|window| Self::Window(window.into())))
            .or_else(|| wants_bounds.then(bounded)?.map(Self::Bounded))
            .unwrap_or(Self::Sampled)
    }
}

impl ReliabilityModel {
    /// Compiles the design's model under `conditions`.
    ///
    /// ```
    /// use sparelink::{Conditions, Control, Design, Fault, ReliabilityModel};
    ///
    /// // Two cores side by side, each with a spare link to the other's switch.
    /// let design = Design::builder().flow(("a", "b", 1.0)).pin("a", 1).pin("b", 2).spare(1, 2).spare(2, 1);
    /// let design = design.build()?.mapped().expect("both cores are pinned");
    /// let model = ReliabilityModel::new(&design, &Conditions::new().switch_rate(1e-6), &Control::new())?;
    ///
    /// assert_eq!(model.polynomial().expect("it is exact").to_string(), "-R^2 + 2R");
    /// assert!((model.mttf().expect("switches age") - 1.5e6).abs() < 1.0);
    /// assert!((model.curve_over_switch(&[0.9])?.design[0].value - 0.99).abs() < 1e-12);
    /// let spots = model.weak_spots().expect("it is small");
    /// assert!(spots.fatal_sets[0].components().eq([Fault::Switch(1), Fault::Switch(2)]));
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the conditions are out of range, or give one kind both a reliability and a rate.
    pub fn new(design: &MappedDesign, conditions: &Conditions, control: &Control) -> Result<Self> {
        Ok(Self::within(DEFAULT_MEMORY_LIMIT * MEGABYTE, design, &conditions.of(design)?, control))
    }

    /// The same, in so little memory that a search can hold a few models in under a gigabyte.
    pub(crate) fn for_search(
        design: &MappedDesign,
        failures: &FailureModel,
        control: &Control,
    ) -> Self {
        Self::within(SEARCH_MEMORY_LIMIT * MEGABYTE, design, failures, control)
    }

    /// The same, with an exact diagram of at most `memory_limit` bytes.
    pub(crate) fn within(
        memory_limit: usize,
        design: &MappedDesign,
        failures: &FailureModel,
        control: &Control,
    ) -> Self {
        Self::compiled((memory_limit, true), design, failures, control)
    }

    /// The same without bounds, for a figure over conditions so wide that those would say little.
    pub(crate) fn exact_or_sampled(
        memory_limit: usize,
        design: &MappedDesign,
        failures: &FailureModel,
        control: &Control,
    ) -> Self {
        Self::compiled((memory_limit, false), design, failures, control)
    }

    fn compiled(
        (memory_limit, wants_bounds): (usize, bool),
        design: &MappedDesign,
        failures: &FailureModel,
        control: &Control,
    ) -> Self {
        const TIME_FOR_SYSTEM: f64 = 0.7;
        let failures = failures.placed(design);
        let expressions = match design.scheme().survival() {
            Survival::EachFlow(rule) => {
                Expression::of_all_flows(design, rule, &failures, &control.share(TIME_FOR_SYSTEM))
            }
            Survival::Connected => None,
        };
        let built =
            build(design, &failures, expressions.as_deref(), &control.share(TIME_FOR_SYSTEM));
        let (variables, system, engine) = match built {
            Some((variables, system)) => {
                let chances = variables.chances(&failures, failures.hours, None);
                let engine = Engine::new(
                    system.as_ref(),
                    &chances,
                    (design, &failures),
                    (memory_limit, wants_bounds),
                    control,
                );
                (variables, Some(system), engine)
            }
            None => (Variables::one_each(failures.fallible(design)), None, Engine::Sampled),
        };
        let (design, control, sampler) = (design.clone(), control.clone(), OnceLock::new());
        Self {
            design,
            failures,
            variables,
            engine,
            control,
            expressions,
            system,
            sampler,
            memory_limit,
        }
    }

    /// How the reliability under its own conditions is found. A bounded model samples a figure
    /// whose conditions are too far from those, and that figure says so.
    pub fn method(&self) -> Method {
        match self.engine {
            Engine::Exact(_) => Method::Exact,
            Engine::Bounded(_) | Engine::Window(_) => Method::Bounded,
            Engine::Sampled => Method::Sampled,
        }
    }

    pub(crate) fn is_out_of_time(&self) -> bool {
        self.control.is_overdue()
    }

    pub(crate) fn design(&self) -> &MappedDesign {
        &self.design
    }

    pub(crate) fn recovery(&self) -> Recovery {
        self.design.recovery()
    }

    /// The exact diagram.
    pub(crate) fn diagram(&self) -> Option<&Diagram> {
        match &self.engine {
            Engine::Exact(diagram) => Some(diagram),
            _ => None,
        }
    }

    /// The components that each level of the diagram decides.
    pub(crate) fn levels(&self) -> impl Iterator<Item = &[Component]> {
        self.variables.by_level(&self.variables.components)
    }

    /// Every flow's expression, if each has its own paths and they are not too long to hold.
    pub(crate) fn expressions(&self) -> Option<&[Expression]> {
        self.expressions.as_deref()
    }

    pub(super) fn forget_missing_sampler(&mut self) {
        if self.sampler.get().is_some_and(Option::is_none) {
            self.sampler.take();
        }
    }

    pub(super) fn sampler(&self) -> Option<&Sampler> {
        if let Some(sampler) = self.sampler.get() {
            return sampler.as_ref();
        }
        if self.design.has_spare_cores() {
            let sampler =
                || Some(Sampler::of_networks(&self.design, &self.failures, &self.control));
            return self.sampler.get_or_init(sampler).as_ref();
        }
        // It is made outside the lock, since making it waits for the thread pool.
        let thinned = self
            .system
            .as_deref()
            .and_then(|it| Sampler::by_construction(&self.variables, it, &self.control));
        let sampler =
            thinned.or_else(|| Sampler::monte_carlo(&self.design, &self.failures, &self.control));
        self.sampler.get_or_init(|| sampler).as_ref()
    }

    /// The reliability under the model's conditions.
    pub fn reliability(&self) -> Reliability {
        self.evaluate(&self.failures, (self.failures.hours, None), Effort::Full)
    }

    /// The reliability if each switch fails in proportion to its size.
    pub(crate) fn with_switch_sizes(&self, sizes: impl Iterator<Item = f64>) -> Reliability {
        let failures = self.failures.with_switch_sizes(sizes);
        self.evaluate(&failures, (failures.hours, None), Effort::Light)
    }

    /// The reliability if a switch works with probability `switch`.
    ///
    /// # Errors
    ///
    /// If `switch` is not a probability.
    pub fn reliability_at(&self, switch: f64) -> Result<Reliability> {
        let switch =
            Chance::of_working(check_probability("the reliability of each switch", switch)?);
        Ok(self.evaluate(&self.failures, (self.failures.hours, Some(switch)), Effort::Full))
    }

    /// The reliability of the same mapping with no spare link and no recovery, under the model's
    /// conditions. On a mesh that is plain XY routing.
    pub fn baseline(&self) -> f64 {
        self.baseline_curve(&[(self.failures.hours, None)])[0]
    }

    /// The reliability at each pair of a time and, if given, a switch's chance.
    pub(crate) fn curve(&self, points: &[(f64, Option<Chance>)]) -> Vec<Reliability> {
        let Some(diagram) = self.diagram() else {
            return points
                .iter()
                .map(|&point| self.evaluate(&self.failures, point, Effort::Light))
                .collect();
        };
        let cases = points.iter().map(|&(hours, switch)| self.chances(hours, switch)).collect_vec();
        diagram.evaluate_many(&cases).into_iter().map(Reliability::exact).collect()
    }

    /// The baseline at each of the points of [`ReliabilityModel::curve`].
    pub(crate) fn baseline_curve(&self, points: &[(f64, Option<Chance>)]) -> Vec<f64> {
        let path_finder = self.design.path_finder_in_time(&self.control);
        let Some(path_finder) = self.control.or_left_out("the paths", path_finder) else {
            return vec![f64::NAN; points.len()];
        };
        let needed = self.failures.on_usual_paths(&path_finder);
        points
            .iter()
            .map(|&(hours, switch)| self.failures.in_series(&needed, hours, switch))
            .collect()
    }

    /// What the paths with no fault need, in order.
    pub(crate) fn on_usual_paths(&self) -> Vec<Component> {
        self.failures.on_usual_paths(&self.design.path_finder())
    }

    /// The exact polynomial in the reliability R of a switch. Other components enter at their
    /// own reliabilities. There is none unless the model is exact, if one of those components has
    /// a rate, or if the coefficients would pass the memory limit.
    pub fn polynomial(&self) -> Option<Polynomial> {
        const BYTES_PER_COUNT: usize = 48;
        let diagram = self.diagram()?;
        let exactly = |&component: &Component| match self.failures.lifetimes.lifetime(component)? {
            Lifetime::Fixed(reliability) => Some(exact_decimal(reliability)),
            Lifetime::Weibull { .. } => None,
        };
        let fixed = self.levels().map(|level| match *level {
            [only] if self.failures.is_variable(only) => Some(None),
            _ => level.iter().map(exactly).product::<Option<_>>().map(Some),
        });
        let fixed: Vec<Option<BigRational>> = fixed.collect::<Option<_>>()?;
        let variables = fixed.iter().filter(|fixed| fixed.is_none()).count();
        let bits = variables
            + self.design.flows().len()
            + fixed.iter().flatten().map(|fixed| fixed.denom().bits() as usize).sum::<usize>();
        // Two layers are held at once, and no more than about half the switches can be down.
        if diagram.widest() * variables * (BYTES_PER_COUNT + bits / 8) > self.memory_limit {
            return None;
        }
        let switches = self
            .design
            .network
            .switches()
            .filter(|&switch| self.failures.is_variable(Component::Switch(switch)))
            .count();
        Some(diagram.polynomial(|level| fixed[level].clone(), switches - variables))
    }

    /// The polynomial where it is quick: up to 10x10, unless the diagram is very large.
    pub(crate) fn quick_polynomial(&self) -> Option<Polynomial> {
        let most_nodes = if self
            .variables
            .components
            .iter()
            .all(|&component| self.failures.is_variable(component))
        {
            20_000_000
        } else {
            300_000
        };
        let switches = self
            .variables
            .components
            .iter()
            .filter(|&&component| self.failures.is_variable(component))
            .count();
        // Idle switches lengthen the counts too, though far less.
        (switches <= 100
            && !self.is_short_of_time()
            && self.design.network.size() <= 1024
            && self.diagram()?.nodes() <= most_nodes)
            .then(|| self.polynomial())?
    }

    /// Whether a pass over the diagram that cannot be stopped might end too late.
    pub(super) fn is_short_of_time(&self) -> bool {
        /// The time that a node takes in the polynomial, or in the many evaluations of a curve.
        const SECONDS_PER_NODE: f64 = 5e-7;
        let needs = self.diagram().map_or(0.0, |diagram| SECONDS_PER_NODE * diagram.nodes() as f64);
        let is_short = needs > 0.01
            && self.control.time_to_score().is_some_and(|left| left.as_secs_f64() < needs);
        if is_short {
            self.control.leave_out("the polynomial and the crossing");
        }
        is_short
    }

    /// Each level's chance.
    pub(super) fn chances(&self, hours: f64, switch: Option<Chance>) -> Vec<Chance> {
        self.variables.chances(&self.failures, hours, switch)
    }

    /// The system's chance at worst and at best, if the model is bounded.
    pub(super) fn bounds(
        &self,
        failures: &FailureModel,
        hours: f64,
        switch: Option<Chance>,
    ) -> Option<[Chance; 2]> {
        match &self.engine {
            Engine::Bounded(diagram) => {
                Some(diagram.bounds(&self.variables.chances(failures, hours, switch)))
            }
            Engine::Window(window) => Some(window.bounds(failures, hours, switch)),
            Engine::Exact(_) | Engine::Sampled => None,
        }
    }

    /// In `failures` the same components must be able to fail as in the model's own.
    fn evaluate(
        &self,
        failures: &FailureModel,
        (hours, switch): (f64, Option<Chance>),
        effort: Effort,
    ) -> Reliability {
        let known = match self.diagram() {
            Some(diagram) => Some(Reliability::exact(
                diagram.evaluate(&self.variables.chances(failures, hours, switch)),
            )),
            None => self.bounds(failures, hours, switch).map(Reliability::bounded),
        };
        let sampled = || {
            let sampler = self.sampler().filter(|_| !self.control.is_overdue())?;
            let chances = sampler.variables.chances(failures, hours, switch);
            Some(sampler.reliability(&chances, effort, &self.control))
        };
        let found = known.filter(|known| known.relative_gap() <= WIDEST_GAP).or_else(sampled);

        found.filter(|found| found.point().is_some()).unwrap_or_else(|| {
            let glance = bounds::at_a_glance(&self.design, failures, hours, switch);
            found.or(known).filter(|_| glance.point().is_none()).unwrap_or(glance)
        })
    }
}
