//! One set of choices, with the models of reliability that its methods share.
//!
//! Each form of survival gives two. The *enumeration* sums over all fault sets, and fits small
//! networks. The *local* model takes a few faults at a time, and fits any.

use std::sync::OnceLock;

use itertools::Itertools;

use super::choices::{Assignment, Choices, NO_SPARE, Size, Slot};
use super::exact::confirm::ExactScorer;
use super::exact::exhaustive::Cuts;
use super::exact::{exhaustive, ilp};
use super::heuristic::annealing::Effort;
use super::heuristic::{annealing, pairing};
use super::min_cost::matching;
use super::min_cost::prices::Prices;
use super::models::products::{Enumeration, Products};
use super::models::{components, fault_sets, outages, pairs};
use super::odds::Odds;
use super::options::{Objective, Pass, SpareMethod};
use super::ranking::Ranking;
use crate::base::control::{Control, Status};
use crate::base::error::Result;
use crate::base::sorting::InOrder;
use crate::design::MappedDesign;
use crate::recovery::Survival;
use crate::reliability::FailureModel;

/// The bounds prune too little for more, as many are on a few shared switches.
pub(super) const MOST_OWNERS_TO_PROVE: usize = 36;

/// The inputs of a search that do not depend on which choices are open.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub design: &'a MappedDesign,
    pub failures: &'a FailureModel,
    pub odds: &'a Odds,
    pub prices: &'a Prices,
    pub objective: Objective,
    pub pass: Pass,
    /// Whether a proof is worth many seconds.
    pub is_patient: bool,
    pub control: &'a Control,
}

pub(super) struct Job<'a> {
    setting: Setting<'a>,
    pub choices: Choices,
    enumeration: OnceLock<Option<Enumeration>>,
    quick_size: OnceLock<Option<Size>>,
    paired: OnceLock<Option<Assignment>>,
}

impl<'a> Job<'a> {
    pub fn new(setting: Setting<'a>, choices: Choices) -> Self {
        let (enumeration, quick_size, paired) = Default::default();
        Self { setting, choices, enumeration, quick_size, paired }
    }

    /// The most assignments that the real model scores, at about a millisecond each.
    fn most_scored_exactly(&self) -> usize {
        if self.setting.pass == Pass::Final { 2048 } else { 16 }
    }

    /// The most fault sets to list for a final choice. With more switches, even that many run out.
    fn long_list(&self) -> Option<usize> {
        let Setting { design, pass, is_patient, .. } = self.setting;
        match (self.choices.switches_with_owners(), design.scheme().survival()) {
            _ if pass == Pass::Screening => None,
            (..=30, _) => Some(1_500_000),
            (..=36, Survival::EachFlow(_)) if is_patient => Some(20_000_000),
            _ => None,
        }
    }

    pub fn enumeration(&self) -> Option<&Enumeration> {
        let Setting { design, odds, control, .. } = self.setting;
        let owners = self.choices.owners.len();
        let most_sets = self.long_list().unwrap_or(30_000);
        // Only dense traffic or few spare links leave a larger network so few sets to survive.
        let is_hopeless = self.long_list().is_none()
            && self.choices.links > 30 * self.choices.ports
            && design.flows().len() <= 4 * owners;
        let list = || match design.scheme().survival() {
            _ if is_hopeless => None,
            Survival::EachFlow(rule) => {
                fault_sets::enumeration(design, rule, &self.choices, odds, most_sets, control)
            }
            Survival::Connected => components::enumeration(design, &self.choices, odds, most_sets),
        };
        let one_by_one = || {
            const MOST_SWITCHES: usize = 36;
            let size = (design.network.size() <= MOST_SWITCHES).then(|| self.quick_size())??;
            (size.assignments <= self.most_scored_exactly() as f64)
                .then(|| Enumeration::of_nothing(owners))
        };
        self.enumeration.get_or_init(|| list().or_else(one_by_one)).as_ref()
    }

    /// The local model. Under tables a term has at most `most_faults` faults, and otherwise two.
    fn local(&self, most_faults: usize) -> Products {
        let Setting { design, odds, control, .. } = self.setting;
        match design.scheme().survival() {
            Survival::EachFlow(rule) => {
                pairs::second_order(design, rule, &self.choices, odds, control)
            }
            Survival::Connected => outages::products(design, &self.choices, odds, most_faults),
        }
    }

    fn ranking<'b>(&'b self, products: &'b Products) -> Ranking<'b> {
        let Setting { prices, objective, .. } = self.setting;
        Ranking { choices: &self.choices, prices, products, objective }
    }

    fn exact_scorer<'b>(
        &'b self,
        enumeration: &'b Enumeration,
        choices: &'b Choices,
    ) -> ExactScorer<'b> {
        let Setting { design, failures, control, .. } = self.setting;
        let ranking = Ranking { choices, ..self.ranking(&enumeration.products) };
        ExactScorer { design, failures: failures.of_network_alone(), ranking, enumeration, control }
    }

    /// The size of an exhaustive search, if this pass can afford one.
    fn quick_size(&self) -> Option<Size> {
        let Setting { design, objective, pass, control, .. } = self.setting;
        // A matching proves the other objectives at once. There the connected components' long
        // enumeration would only break ties, at many times the cost.
        let is_for_ties = objective != Objective::Reliability
            && matches!(design.scheme().survival(), Survival::Connected);
        let most_steps = if pass == Pass::Final && !is_for_ties { 2e7 } else { 5e4 };
        // Counting takes a while, and so many owners with a choice cannot have few assignments.
        let undecided = self.choices.owners.iter().filter(|owner| owner.allowed.len() > 2).count();
        // Where switches take several spare links, few choices rule each other out.
        let is_vast = self.choices.ports > 1 && self.choices.links > 20;
        let most_undecided = if control.stopped().is_some() || is_vast { 16 } else { 64 };
        *self.quick_size.get_or_init(|| {
            (undecided <= most_undecided).then(|| self.choices.size_within(most_steps))?
        })
    }

    /// The method to take when none is asked for.
    pub fn usual_method(&self) -> SpareMethod {
        if self.is_quick_to_exhaust() { SpareMethod::Exhaustive } else { SpareMethod::Search }
    }

    fn is_quick_to_exhaust(&self) -> bool {
        self.quick_size().is_some()
            && (self.setting.objective != Objective::Reliability || self.enumeration().is_some())
    }

    /// The best of all assignments, whether that is proved, and how many were covered. With
    /// `rules_out`, those that cannot match a quickly found one are covered without being scored.
    pub fn exhaust(&self, start: &[Slot], rules_out: bool) -> (Assignment, Status, u64) {
        let has_bound =
            self.enumeration().is_some() && self.setting.objective == Objective::Reliability;
        let floor = self.enumeration().filter(|_| rules_out && has_bound).map(|enumeration| {
            enumeration.products.total(&self.anneal_locally(start, Pass::Screening))
        });
        self.walk(start, Cuts { floor, most_work: f64::INFINITY })
    }

    /// Tries to prove an annealed assignment the most reliable, or to find one that is, by branch
    /// and bound within `most_work`. Returns `None` if it is not worth trying.
    pub fn prove(&self, annealed: &[Slot], most_work: f64) -> Option<(Assignment, Status, u64)> {
        let is_worth_trying = most_work > 0.0
            && self.choices.owners.len() <= MOST_OWNERS_TO_PROVE
            && self.long_list().is_some()
            && self.setting.control.stopped().is_none();
        let floor = is_worth_trying.then(|| self.enumeration()).flatten()?.products.total(annealed);
        let (best, status, _) = self.walk(annealed, Cuts { floor: Some(floor), most_work });
        Some((
            best,
            status,
            self.choices
                .size()
                .filter(|_| status == Status::Optimal)
                .map_or(0, |size| size.assignments as u64),
        ))
    }

    /// The best of `best` and of all assignments with fewer links, and whether that is proved.
    ///
    /// One more link never does harm. But the most links that fit may need poor alternates, where
    /// fewer would have had good ones.
    pub fn try_fewer_links(&self, mut best: Assignment, most_work: f64) -> (Assignment, Status) {
        let Some(enumeration) = self.enumeration().filter(|_| self.choices.may_take_fewer) else {
            return (best, Status::Optimal);
        };
        let (owners, mut status) = (&self.choices.owners, Status::Optimal);
        let optional = owners.iter().filter(|owner| owner.allowed.contains(&NO_SPARE));
        let works = optional.map(|owner| self.setting.odds.switch(owner.switch()).works);
        let works = works.in_order_by(|a, b| b.total_cmp(a)).collect_vec();
        let mut reached = None;
        // Links to which no more can be added are at least half as many as the most that fit.
        for links in (self.fewest_maximal_links()..self.choices.links).rev() {
            let fewest_switches = (owners.len() - links).div_ceil(self.choices.ports);
            let Some(unserved) = works.get(..fewest_switches) else { break };
            // A core with no spare link needs its own switch.
            let so_far = *reached
                .get_or_insert_with(|| self.exact_scorer(enumeration, &self.choices).value(&best));
            if unserved.iter().product::<f64>() <= so_far {
                break;
            }
            let floor = so_far / enumeration.scale - enumeration.products.constant;
            let cuts = Cuts { floor: Some(floor), most_work };
            let (found, proof, _) = self.walk_among(&self.choices.with_links(links), &best, cuts);
            status = status.max(proof);
            if found != best {
                let value = self.exact_scorer(enumeration, &self.choices).value(&found);
                if value > so_far * (1.0 + 1e-12) {
                    (best, reached) = (found, Some(value));
                }
            }
        }
        (best, status)
    }

    /// Fewer links than this always leave room for one more.
    fn fewest_maximal_links(&self) -> usize {
        let mut all = self.choices.with_links(self.choices.owners.len());
        let prices = Prices::favouring(&vec![None; all.owners.len()]);
        matching::cheapest(&mut all, &prices).map_or(0, |_| all.links.div_ceil(2))
    }

    fn walk(&self, start: &[Slot], cuts: Cuts) -> (Assignment, Status, u64) {
        self.walk_among(&self.choices, start, cuts)
    }

    /// `choices` differ from the job's own in their count of links at most.
    fn walk_among(
        &self,
        choices: &Choices,
        start: &[Slot],
        cuts: Cuts,
    ) -> (Assignment, Status, u64) {
        let local = self.enumeration().is_none().then(|| self.local(3));
        let products =
            self.enumeration().map(|enumeration| &enumeration.products).or(local.as_ref());
        let ranking =
            Ranking { choices, ..self.ranking(products.expect("one of the two models exists")) };
        let found = exhaustive::exhaust(ranking, ranking.scored(start), cuts, self.setting.control);
        let all = cuts.floor.filter(|_| found.cut_short.is_none()).and_then(|_| self.quick_size());
        let (mut best, mut status) =
            (found.best.assignment, found.cut_short.unwrap_or(Status::Optimal));
        if let Some(enumeration) = self
            .enumeration()
            .filter(|enumeration| !enumeration.is_tight && status != Status::Heuristic)
        {
            let exact_scorer = self.exact_scorer(enumeration, choices);
            let proof;
            (best, proof) = exact_scorer
                .confirm(&exact_scorer.choose(&best, start), self.most_scored_exactly());
            // For any other objective, reliability only breaks ties.
            if self.setting.objective == Objective::Reliability {
                status = status.max(proof);
            }
        }
        // Only a stop leaves this objective without an enumeration.
        if local.is_some() && self.setting.objective == Objective::Reliability {
            status = status.max(self.setting.control.stopped().unwrap_or(Status::Heuristic));
        }
        (best, status, all.map_or(found.candidates, |size| size.assignments as u64))
    }

    /// The most reliable of assignments that cost the same.
    pub fn break_tie(&self, start: &[Slot]) -> Assignment {
        if self.is_quick_to_exhaust() { self.exhaust(start, false).0 } else { self.anneal(start) }
    }

    /// First temperatures are given in fatal pairs.
    fn effort(&self, pass: Pass, heat: f64) -> Effort {
        let (runs, moves_per_owner) = match pass {
            Pass::Final => (4, (1_000_000 / self.choices.owners.len().max(1)).clamp(1000, 4000)),
            Pass::Screening => (1, 400),
        };
        // A move at shared switches reads longer products, and only touches up a good start.
        let moves_per_owner = moves_per_owner / self.choices.ports.pow(2);
        Effort { runs, moves_per_owner, first_temperature: heat * self.setting.odds.one_pair() }
    }

    fn anneal_locally(&self, start: &[Slot], pass: Pass) -> Assignment {
        /// A start temperature at which spare links are rewired freely.
        const FREE: f64 = 0.7;
        /// A start temperature at which mutual pairs stay together.
        const PAIRED: f64 = 0.1;
        /// Crossing the runs on pairs of faults, more moves for each owner found nothing better.
        const ENOUGH_FOR_PAIRS: usize = 1400;
        /// A switch with more links than this is hardly ever cut off.
        const MOST_FAULTS: usize = 6;
        /// Up to here, pairing the cores off takes no time to speak of.
        const MOST_OWNERS_AFTER_A_STOP: usize = 1024;
        if self.setting.control.stopped().is_some() && start.len() > MOST_OWNERS_AFTER_A_STOP {
            return start.to_vec();
        }
        // Enough to cut off the switches with the fewest links, and those with one more.
        let network = &self.setting.design.network;
        let fewest_links = network.switches().map(|it| network.links_from(it).len()).min();
        let local = self.local((fewest_links.unwrap_or(0) + 1).clamp(3, MOST_FAULTS));
        let ranking = self.ranking(&local);
        let (from, heat) = self.paired().map_or((start.to_vec(), FREE), |paired| {
            (ranking.better(ranking.scored(start), ranking.scored(paired)).assignment, PAIRED)
        });
        let mut effort = self.effort(pass, heat);
        if matches!(self.setting.design.scheme().survival(), Survival::EachFlow(_)) {
            effort.moves_per_owner = effort.moves_per_owner.min(ENOUGH_FOR_PAIRS);
        }
        let found = annealing::anneal(ranking, &from, effort, self.setting.control);
        // There are far fewer pairings than assignments, so fewer moves do.
        let effort = self.effort(pass, PAIRED);
        let effort = Effort { moves_per_owner: effort.moves_per_owner / 8, ..effort };
        self.with_better_partners(ranking, found.assignment, effort)
    }

    fn pairs_count(&self) -> bool {
        let Setting { design, objective, .. } = self.setting;
        matches!(design.scheme().survival(), Survival::Connected)
            && objective == Objective::Reliability
    }

    fn with_better_partners(
        &self,
        ranking: Ranking<'_>,
        assignment: Assignment,
        effort: Effort,
    ) -> Assignment {
        // Its moves take one core on each switch.
        match self.pairs_count() && self.choices.ports == 1 {
            true => pairing::change_partners(ranking, &assignment, effort, self.setting.control),
            false => assignment,
        }
    }

    /// Anneals on the local model, then on the enumeration where there is one.
    pub fn anneal(&self, start: &[Slot]) -> Assignment {
        /// Products evaluated for each owner: a few tenths of a second in all.
        const ENUMERATION_WORK: usize = 4_000_000;
        const SETTLING: f64 = 0.3;
        let Setting { design, odds, pass, control, .. } = self.setting;
        let enumeration_share = match (pass, design.scheme().survival()) {
            (Pass::Final, Survival::EachFlow(_)) => 1,
            (Pass::Screening, Survival::EachFlow(_)) => 8,
            // Its products are far longer, and its local model has seen three faults at once.
            (_, Survival::Connected) => 32,
        };
        let (rough, effort) = (self.anneal_locally(start, pass), self.effort(pass, SETTLING));
        let Some(enumeration) = control.stopped().is_none().then(|| self.enumeration()).flatten()
        else {
            return rough;
        };
        let (products, ranking) = (&enumeration.products, self.ranking(&enumeration.products));
        let moves_per_owner = (ENUMERATION_WORK / products.products.len().max(1))
            .min(effort.moves_per_owner)
            / enumeration_share
            / self.choices.ports;
        let first_temperature =
            SETTLING * odds.one_pair() * (products.constant + products.total(&rough));
        let mut rough = ranking.better(ranking.scored(start), ranking.scored(&rough));
        // The local model may have misjudged this start, and a crowd cannot move back link by link.
        if let Some(together) = self.paired().filter(|_| self.choices.ports > 1) {
            rough = ranking.better(rough, ranking.scored(together));
        }
        let rough = rough.assignment;
        let effort = Effort { moves_per_owner, first_temperature, ..effort };
        let found = annealing::anneal(ranking, &rough, effort, control).assignment;
        // Most proposed changes of partner are not allowed, and cost nothing.
        let moves_per_owner = if pass == Pass::Final { 4 * moves_per_owner } else { 0 };
        let effort =
            Effort { moves_per_owner, first_temperature: first_temperature / 3.0, ..effort };
        let found = self.with_better_partners(ranking, found, effort);
        if enumeration.is_tight || pass == Pass::Screening {
            found
        } else {
            self.exact_scorer(enumeration, &self.choices).choose(&found, start)
        }
    }

    /// A start with as many mutual pairs as there can be, where those are what counts. It is
    /// annealed cold, since a large network's pairs do not form again once they have melted.
    fn paired(&self) -> Option<&Assignment> {
        let find = || {
            let pairs = self.pairs_count().then(|| match self.choices.ports {
                1 => outages::mutual_pairs(self.setting.design, &self.choices),
                _ => self.as_whole_switches(),
            })?;
            let prices = Prices::favouring(&pairs);
            Some(matching::cheapest(&mut self.choices.clone(), &prices).ok()?.assignment)
        };
        self.paired.get_or_init(find).as_ref()
    }

    /// For each owner, its slot in a good assignment that keeps each switch's cores together.
    fn as_whole_switches(&self) -> Vec<Option<Slot>> {
        let mut whole = self.choices.by_whole_switches();
        let prices = &Prices::favouring(&vec![None; whole.owners.len()]);
        let start = matching::cheapest(&mut whole, prices).ok().filter(|_| whole.links > 0);
        let Some(start) = start else { return vec![None; self.choices.owners.len()] };
        // Where all fit, ruling out going without makes the search far smaller.
        if whole.links == whole.owners.len() {
            whole.owners.iter_mut().for_each(|it| it.allowed.retain(|&slot| slot != NO_SPARE));
        }
        let job = Job::new(Setting { prices, ..self.setting }, whole);
        let best = match job.is_quick_to_exhaust() {
            true => job.exhaust(&start.assignment, true).0,
            false => job.anneal(&start.assignment),
        };
        self.choices.following(&job.choices, &best)
    }

    /// The ILP's answer, unless the solver is stopped with one that is worse than `fallback`.
    pub fn maximise_pairs(&self, fallback: &[Slot]) -> Result<(Option<Assignment>, Status)> {
        let pairs = self.local(2);
        let (solved, status) = ilp::most_reliable(&self.choices, &pairs, self.setting.control)?;
        let is_good = |solved: &Assignment| {
            status == Status::Optimal || pairs.total(solved) >= pairs.total(fallback)
        };
        Ok((solved.filter(is_good), status))
    }
}
