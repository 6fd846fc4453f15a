//! What the user asks for, and the steps that lead from there to a design.

use itertools::Itertools;

use super::candidate::{Candidate, with_best_spares};
use super::concentration;
use super::options::{Rules, SynthesisOptions};
use super::problem::Problem;
use super::search::Search;
use super::sites::{Sites, grid_for};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::sorting::InOrder;
use crate::design::{Design, MappedDesign, exceeds};
use crate::exploration::plain_area;
use crate::limits::Feasibility;
use crate::mapping::MapOptions;
use crate::network::Mesh;
use crate::spares::{Kept, any_spares};

pub(crate) struct Brief {
    /// On the mesh of its sites. Where those are to be chosen, it has one core to a switch.
    pub given: Design,
    pub(super) options: MapOptions,
    rules: Rules,
    pub(super) has_own_sites: bool,
    /// Whether the design came on a mesh, so that its mapping was made for one.
    pub(super) is_from_mesh: bool,
}

/// The designs of a search, before their last check.
pub(super) struct Found {
    pub best: Candidate,
    /// The cheapest with each other count of links, of those that keep every rule and limit.
    pub others: Vec<Candidate>,
    pub bound: f64,
    pub is_proved: bool,
    pub grid: Mesh,
    pub rules: Rules,
    /// In gate equivalents.
    pub most_area: f64,
}

impl Brief {
    /// Refuses at once what no search could make right.
    pub fn new(design: &Design, options: &SynthesisOptions) -> Result<Self> {
        options.check()?;
        let (rules, (given, options)) = (options.rules(), design.agreed_with(&options.mapping));
        options.spares.conditions.over(&given.settings.lifetimes)?;
        let is_from_mesh = given.network()?.xy_mesh().is_some();
        let mut given = given.for_synthesis(rules.keep_mesh)?;
        let has_grid = given.is_network_given || rules.keep_mesh;
        let has_own_sites =
            !(has_grid || given.is_concentration_given || rules.max_links.is_some());
        if !has_grid {
            let per_switch = given.network()?.concentration();
            given = given
                .on_sites(grid_for(given.default_cores().div_ceil(per_switch))?, per_switch)?;
        }
        // An odd grid may fail where an even one, with more cores to a switch, would do.
        if !(has_own_sites && Sites::new(Mesh::new(2, 2)?, rules).is_ok()) {
            Sites::new(given.grid()?, rules)?;
        }
        Ok(Self { given, options, rules, has_own_sites, is_from_mesh })
    }

    /// `design` is the given one with its tasks bound. `known` are mappings of it on some mesh, to set
    /// out from.
    pub(super) fn solve<'a>(
        &self,
        design: &Design,
        mut known: impl Iterator<Item = &'a MappedDesign>,
        plain_cost: f64,
        control: &Control,
    ) -> Result<Found> {
        let (plain_area, is_area_asked) = (plain_area(design)?, self.rules.max_area.is_some());
        let max_area = self.rules.max_area.or(self.has_own_sites.then_some(100.0));
        let mut rules = Rules { max_area, ..self.rules };
        let most_area = max_area.map_or(f64::INFINITY, |percent| plain_area * percent / 100.0);
        let problem = &match self.has_own_sites {
            true => {
                let goals = [most_area, plain_cost];
                concentration::choose(design, rules, self.options, goals, &control.share(0.25))?
            }
            false => Problem::new(design.clone(), Sites::new(design.grid()?, rules)?)?,
        };
        let mut search = Search::new(problem, self.options, most_area)?;
        if is_area_asked && problem.is_full() && exceeds(search.least_area, most_area) {
            return Err(self.too_large(&search, plain_area));
        }
        let suits = |it: &&MappedDesign| {
            let mut pins = design.pins.iter().zip(&it.terminals);
            it.network == problem.mesh
                && it.cores() == design.pins.len()
                && pins.all(|(pin, at)| pin.is_none_or(|pin| pin.switch == at.switch))
        };
        match known.find(suits) {
            Some(known) => search.lay_out_as(known),
            None => search.lay_out(0.25, &control.share(0.1))?,
        }
        search.run(1.0, &control.share(0.55))?;
        if let Some(smallest) = search.best().filter(|it| !is_area_asked && !it.fits(most_area)) {
            // The plain mesh's area was only an aim, so that of the smallest design takes its place.
            let percent = percent_to_hold(smallest.area, plain_area);
            (rules.max_area, search.most_area) = (Some(percent), plain_area * percent / 100.0);
        }
        search.descend(&control.share(0.3))?;
        search.prove(&control.share(0.4))?;
        search.tidy_best(&control.share(0.1))?;
        search.shorten_routes(&control.share(0.2))?;
        let mut best = match search.best() {
            Some(best) if best.fits(search.most_area) => {
                rewired(best, true, &search, &control.share(0.3))?
            }
            Some(_) => return Err(self.too_large(&search, plain_area)),
            None => {
                let message =
                    "no design was found with room for every spare link, though one may exist";
                return Err(Error::no_solution(message).help("give a ⟦max-length⟧ of 1.5 or more"));
            }
        };
        let mut others = others(&search, &best, &control.share(0.2))?;
        // New spare links may have cost the area by which it won a tie.
        for other in &mut others {
            if other.rank(search.most_area) < best.rank(search.most_area) {
                std::mem::swap(other, &mut best);
            }
        }
        let is_impossible = search.bound.cause.is_some() || search.bound.cost.is_infinite();
        // Other sites or another binding might still serve.
        if is_impossible && !best.limits.is_met() && !self.given.is_unbound() && !self.has_own_sites
        {
            best.limits.feasibility = Feasibility::Impossible;
            best.limits.cause.clone_from(&search.bound.cause);
        }
        let (is_proved, most_area) =
            (search.is_settled() && best.limits.is_met(), search.most_area);
        Ok(Found {
            bound: if is_proved { best.cost } else { search.bound.cost },
            others,
            grid: problem.sites.grid,
            best,
            is_proved,
            rules,
            most_area,
        })
    }

    fn too_large(&self, search: &Search<'_>, plain_area: f64) -> Error {
        let least = search.found.iter().map(|it| it.area).reduce(f64::min);
        let (verdict, which) = match least.is_none() && !self.has_own_sites {
            true => (
                "it is proved impossible to keep the area",
                "on these sites with a spare link for each core",
            ),
            false => {
                ("no design within the area was found, though one may exist", "that was found")
            }
        };
        let least = least.unwrap_or(search.least_area);
        let (sites, network) = (search.problem.sites.count(), &search.problem.mesh);
        let spread = search.problem.cores().div_ceil(sites);
        let mends = [
            Some(format!("give ⟦max-area {}⟧ or more", percent_to_hold(least, plain_area))),
            // A switch grows faster than its ports, and the search crowds cores to save hops.
            (spread < network.concentration() && !self.has_own_sites)
                .then(|| format!("spread the cores with ⟦cores-per-switch {spread}⟧")),
            (sites > 2).then(|| "try fewer sites with a higher ⟦cores-per-switch⟧".to_owned()),
        ];
        Error::no_solution(format!(
            "{verdict}: the smallest network {which} has {least:.0} gate equivalents, against the plain mesh's {plain_area:.0}"
        ))
        .help(mends.into_iter().flatten().join("; or "))
    }
}

/// The least `max-area` with one decimal that allows `area`.
fn percent_to_hold(area: f64, plain_area: f64) -> f64 {
    (1e3 * area / plain_area).ceil() / 10.0
}

/// The cheapest valid design for each count of links but that of `best`.
fn others(search: &Search<'_>, best: &Candidate, control: &Control) -> Result<Vec<Candidate>> {
    let links = |it: &Candidate| it.plan.graph.count();
    let valid = search.found.iter().filter(|it| it.is_valid(search.most_area));
    let cheapest = valid.in_order_of(|it| it.rank(search.most_area)).unique_by(|it| links(it));
    let cheapest = cheapest.filter(|it| links(it) != links(best));
    cheapest.map(|it| rewired(it, false, search, control)).collect()
}

/// The design with well chosen spare links, unless those break a rule. The best gets a fuller search.
fn rewired(
    found: &Candidate,
    is_best: bool,
    search: &Search<'_>,
    control: &Control,
) -> Result<Candidate> {
    let (spares, own) = (&search.options.spares, &found.design);
    let design = match found.is_hastily_wired {
        true if control.stopped().is_none() => any_spares(own, spares, Kept::NONE, control)?,
        false if is_best => with_best_spares(own, spares, control)?,
        _ => own.clone(),
    };
    if design == *own {
        return Ok(found.clone());
    }
    let other = Candidate::of_wired(search.problem, found.plan.clone(), design, spares, control)?;
    Ok(other.filter(|it| it.is_valid(search.most_area)).unwrap_or_else(|| found.clone()))
}
