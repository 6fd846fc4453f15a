//! Synthesis: the application's own network, which survives any one dead switch or link.
//!
//! A network does so if no one switch or link splits it, and every core with traffic has a spare
//! link. So the search stays among the biconnected graphs, and the spare links follow.

mod annealing;
mod bound;
mod brief;
mod budget;
mod candidate;
mod compaction;
mod concentration;
mod distances;
mod enumeration;
mod front;
mod graph;
mod hop_count;
mod last_check;
mod lean_wiring;
mod options;
mod pace;
mod problem;
mod proof;
mod rewiring;
mod rival;
mod search;
mod sites;
mod state;
mod walk;

pub(crate) use brief::Brief;
pub(crate) use front::FrontPoint;
pub(crate) use options::Rules;
pub use options::SynthesisOptions;
pub(crate) use rival::{PlainMesh, WiredMesh};

use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::delay::DelayModel;
use crate::design::{Design, MappedDesign};
use crate::exploration::{Price, Scored, Scorer};
use crate::limits::Compliance;
use crate::mapping::{self, map};
use crate::network::Mesh;
use crate::reliability::{Reliability, ReliabilityModel};

/// What [`synthesise`] found. It serializes and displays as the command prints it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Synthesis {
    /// The cheapest design that was found within the rules.
    pub best: Scored,
    /// `Optimal` if no design within the same rules and on the same sites costs less.
    pub status: Status,
    /// A cost that no such design can beat, in the measure that was minimised and weighted by the
    /// priorities.
    pub bound: f64,
    /// Its area and power, beside the plain mesh's.
    pub price: Price,
    /// Whether it meets its limits. If not, it is the nearest that was found.
    pub limits: Compliance,
    /// Its model, for its curves and weak spots.
    pub model: ReliabilityModel,
    pub(crate) grid: Mesh,
    pub(crate) rules: Rules,
    /// Whether the sites and the cores on each were chosen, and not given.
    pub(crate) has_own_sites: bool,
    /// Whether the tasks were bound first, so that the bound holds only for that binding.
    pub(crate) has_own_binding: bool,
    /// For how many single faults the tables were made and checked, and how many there are.
    pub(crate) faults_routed: [usize; 2],
    pub(crate) plain: PlainMesh,
    /// `None` if there was no time.
    pub(crate) mesh: Option<WiredMesh>,
    pub(crate) front: Vec<FrontPoint>,
    pub(crate) delays: DelayModel,
    pub(crate) left_out: Vec<&'static str>,
}

impl Synthesis {
    /// The designs on the same sites that no other beats in area, cost and reliability at once, from
    /// the smallest up. The best design is one of them.
    pub fn pareto(&self) -> impl Iterator<Item = (&MappedDesign, Reliability)> {
        self.front.iter().map(|point| (&point.design, point.figures.reliability))
    }
}

/// Chooses the links, the mapping and the spare links of a network that survives any one dead switch
/// or link, under routing tables.
///
/// The switches stand on the sites of the design's mesh. If it gives neither a mesh nor the cores to a
/// switch, those are chosen so that the network is no larger and no dearer than the plain mesh.
///
/// ```
/// use sparelink::{Control, Design, Fault, SynthesisOptions};
///
/// let found = sparelink::synthesise(&Design::load("pip")?, &SynthesisOptions::new(), &Control::new())?;
/// assert!(found.price.area <= found.price.plain_area);
/// assert!(found.best.design.routes_under(&[Fault::Switch(1)])?.survives);
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// [`NoSolution`](crate::ErrorKind::NoSolution) if no network keeps the rules, and
/// [`Input`](crate::ErrorKind::Input) if an option is out of range or the design's network is no flat
/// grid. Limits that are not met are no error: see [`Synthesis::limits`].
pub fn synthesise(
    design: &Design,
    options: &SynthesisOptions,
    control: &Control,
) -> Result<Synthesis> {
    let brief = Brief::new(design, options)?;
    let Brief { given, options, .. } = &brief;
    let binding =
        given.is_unbound().then(|| map(given, options, &control.share(0.3))).transpose()?;
    if let Some(binding) = &binding {
        binding.design.check_has_traffic("to link").map_err(|it| it.of_setting("bind"))?;
    }
    let design = &binding.as_ref().map_or(given.clone(), |it| it.searched(given));
    let plain = PlainMesh::of(&brief, design, binding.as_ref(), control)?;
    let known = binding.iter().chain([&plain.same_cores]).map(|it| &it.design);
    let found = brief.solve(design, known, plain.cheapest().design.minimised_cost(), control)?;

    let (best, limits) = (&found.best.design, found.best.limits.clone());
    mapping::last_check::check(given, best, found.bound, limits.is_met())?;
    for candidate in found.others.iter().chain([&found.best]) {
        last_check::check(&candidate.design, &found.rules, found.most_area)?;
    }
    let faults_routed = last_check::check_tables(best, control)?;

    let scorer = Scorer::new(best, options.spares)?;
    let mut model = ReliabilityModel::for_search(best, &scorer.failures, &control.share(0.4));
    let scored = scorer.with_reliability(best, model.reliability(), control);
    let price = Price::of(&model, control)?;
    let chosen = FrontPoint::of_scored(&scored, &price);
    let front = front::front(chosen, &found.others, &scorer.failures, &control.share(0.5));
    let mesh = (!control.is_overdue()).then(|| {
        WiredMesh::of(&plain.cheapest().design, design.spare_core_count(), options, control)
    });
    let mesh = control.or_left_out("the mesh with spare links", mesh).transpose()?;
    model.set_control(&Control::new().seed(control.current_seed()));
    Ok(Synthesis {
        best: scored,
        status: match found.is_proved && binding.is_none() {
            true => Status::Optimal,
            false => control.was_cut_short().unwrap_or(Status::Heuristic),
        },
        bound: found.bound,
        price,
        limits,
        model,
        grid: found.grid,
        rules: found.rules,
        has_own_sites: brief.has_own_sites,
        has_own_binding: binding.is_some(),
        faults_routed,
        plain,
        mesh,
        front,
        delays: scorer.delays,
        left_out: control.left_out(),
    })
}
