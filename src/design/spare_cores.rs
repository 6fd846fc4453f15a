//! Spare cores: idle cores that can take over from any core of their kind.
//!
//! They are the application's last cores, so the searches, the pictures and the Verilog place and
//! wire them as any core without traffic.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::workload::free_prefix;
use super::{Changes, Design, MappedDesign, Recovery};
use crate::application::{Core, MAX_CORES};
use crate::base::error::{Error, Result};
use crate::base::text::counted;
use crate::network::Network;

/// A state of the decision diagram counts a kind's cores in ten bits, and names the kind in eight.
pub(crate) const MOST_SPARE_CORES: usize = 255;

pub(super) fn spare_names<'a>(
    taken: impl Iterator<Item = &'a String>,
    count: usize,
) -> Vec<String> {
    let prefix = free_prefix(["spare", "spare_core"], taken);
    (1..=count).map(|number| format!("{prefix}{number}")).collect()
}

pub(super) fn check_count(spare_cores: usize) -> Result<()> {
    if spare_cores > MOST_SPARE_CORES {
        return Err(Error::input(format!("{spare_cores} spare cores are too many"))
            .help(format!("a design has at most {MOST_SPARE_CORES}")));
    }
    Ok(())
}

pub(super) fn check_room(network: &Network, cores: usize, spare_cores: usize) -> Result<()> {
    let free = network.terminal_count().saturating_sub(cores);
    if spare_cores > free {
        let larger = match network.shape().stack() {
            Some(_) => "a larger network: ⟦mesh⟧ with ⟦remap⟧ gives one",
            None => "give the network more switches or ⟦cores-per-switch⟧",
        };
        return Err(Error::input(format!(
            "a {network} has {} beside the cores, and so no room for {}",
            counted(free, "free place"),
            counted(spare_cores, "spare core"),
        ))
        .help(format!("take fewer spare cores, or {larger}")));
    }
    Ok(())
}

impl Recovery {
    /// The recovery that is asked for, by its name or by having spare cores.
    pub(super) fn for_cores(named: Option<Self>, spare_cores: usize) -> Result<Option<Self>> {
        match named {
            _ if spare_cores == 0 => Ok(named),
            Some(recovery) if recovery.needs_xy() => Err(Error::input(format!(
                "`{recovery}` cannot be combined with spare cores, since it cannot send a core's packets to another"
            ))
            .help("use the recovery `tables`")),
            _ => Ok(named.or(Some(Self::Tables))),
        }
    }
}

impl Design {
    /// The same design with so many spare cores in place of its own, for a search to place.
    ///
    /// They need routing tables, which it takes unless it names another recovery. Where cores have
    /// kinds, each further spare core goes to the kind that is likeliest to run out.
    ///
    /// ```
    /// use sparelink::{Control, Design, Fault, MapOptions};
    ///
    /// let design = Design::load("pip")?.with_spare_cores(1)?;
    /// let mapped = sparelink::map(&design, &MapOptions::new(), &Control::new())?.design;
    /// let (core, switch) = mapped.mapping().next().expect("it has cores");
    /// let routes = mapped.routes_under(&[Fault::Core(switch)])?;
    /// assert!(routes.survives && routes.takeovers[0].core == core);
    /// # Ok::<(), sparelink::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If its network has no room for them, or it asks for detours.
    pub fn with_spare_cores(self, count: usize) -> Result<Self> {
        let blame = |error: Error| error.of_setting("spare-cores");
        let mut design = self.without_spare_cores();
        let cores = match design.is_unbound() {
            true => design.settings.workload.named_cores().max(1),
            false => design.pins.len(),
        };
        check_count(count).map_err(blame)?;
        if !design.is_network_given {
            let places = design.default_cores() + count;
            design = design.on_smallest_network(places).map_err(blame)?;
        }
        design.network.iter().try_for_each(|it| check_room(it, cores, count)).map_err(blame)?;
        if cores + count > MAX_CORES {
            let error = Error::input(format!("a design has at most {MAX_CORES} cores in all"));
            return Err(blame(error.help("take fewer spare cores")));
        }
        let kinds = design.share_out(count);
        let settings = Arc::make_mut(&mut design.settings);
        if settings.workload.open.is_some() {
            let open = Arc::make_mut(&mut settings.workload).open.iter_mut();
            open.for_each(|open| open.spare_cores = vec![None; count]);
        } else if count > 0 {
            let own = kinds.into_iter().zip(cores..);
            let own = own.filter_map(|(kind, core)| Some((Core::from_index(core), kind?)));
            Arc::make_mut(&mut settings.kinds).extend(own);
            settings.spare_cores = count;
            let application = Arc::make_mut(&mut design.application);
            let taken = application.cores.iter().chain(&application.task_graph().cores);
            application.cores.extend(spare_names(taken, count));
            design.pins.resize(cores + count, None);
        }
        design.changed(Changes::default()).map_err(blame)
    }

    /// How many spare cores it has.
    pub(crate) fn spare_core_count(&self) -> usize {
        let reserved = self.settings.workload.open.as_ref().map(|open| open.spare_cores.len());
        reserved.unwrap_or(self.settings.spare_cores)
    }

    /// Its spare cores that a search is to place.
    pub(crate) fn loose_spare_cores(&self) -> impl Iterator<Item = usize> {
        let spares = self.pins.len() - self.settings.spare_cores..self.pins.len();
        spares.filter(|&core| self.pins[core].is_none())
    }

    /// The confined cores that a spare one may replace.
    pub(crate) fn confinement_warning(&self) -> Option<String> {
        let (settings, names) = (&self.settings, &self.application.cores);
        let spares = (names.len() - settings.spare_cores..names.len()).map(Core::from_index);
        let kinds = spares.map(|spare| settings.kinds.get(&spare)).collect_vec();
        let confined = settings.allowed.keys().filter(|it| kinds.contains(&settings.kinds.get(it)));
        let confined = confined.map(|core| &names[core.index()]).collect_vec();
        (!confined.is_empty()).then(|| {
            format!(
                "a spare core takes over wherever it is, though `allowed` confines {}; a kind of its own under `kinds` prevents that",
                crate::base::text::short_list(confined, 6)
            )
        })
    }

    /// It keeps its recovery and its network.
    pub(crate) fn without_spare_cores(mut self) -> Self {
        if self.spare_core_count() == 0 {
            return self;
        }
        let settings = Arc::make_mut(&mut self.settings);
        let open = Arc::make_mut(&mut settings.workload).open.iter_mut();
        open.for_each(|open| open.spare_cores.clear());
        let first = self.pins.len() - std::mem::take(&mut settings.spare_cores);
        Arc::make_mut(&mut settings.kinds).retain(|core, _| core.index() < first);
        settings.lifetimes.by_core.retain(|(core, _), _| core.index() < first);
        Arc::make_mut(&mut self.application).cores.truncate(first);
        let gone = self.pins.split_off(first);
        self.spares.retain(|link| !gone.contains(&Some(link.0)));
        self
    }

    /// The kinds of so many spare cores. Each goes where it most lowers the leading term of the
    /// chance that some kind runs out.
    fn share_out(&self, count: usize) -> Vec<Option<String>> {
        /// A core's chance of failing. It only says how soon a small kind gets its turn.
        const USUAL_RISK: f64 = 0.02;
        let busy = self.application.flows.iter().flat_map(|flow| [flow.from, flow.to]).unique();
        let mut sizes = BTreeMap::<Option<&String>, f64>::new();
        busy.for_each(|core| *sizes.entry(self.settings.kinds.get(&core)).or_default() += 1.0);
        let mut kinds =
            sizes.into_iter().map(|(kind, size)| (kind, size, 0.0, size.ln())).collect_vec();
        let next = |_| {
            let riskiest = kinds.iter_mut().rev().max_by(|a, b| a.3.total_cmp(&b.3));
            let Some((kind, size, spares, log_risk)) = riskiest else {
                return self.settings.kinds.get(&Core::from_index(0)).cloned();
            };
            *spares += 1.0;
            *log_risk += (USUAL_RISK * (*size + *spares) / (*spares + 1.0)).ln();
            kind.cloned()
        };
        (0..count).map(next).collect()
    }
}

impl MappedDesign {
    /// Each spare core's name and switch. They are also the last of [`mapping`](Self::mapping).
    pub fn spare_cores(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.mapping().skip(self.cores() - self.settings.spare_cores)
    }

    pub(crate) fn has_spare_cores(&self) -> bool {
        self.settings.spare_cores > 0
    }

    pub(crate) fn is_spare(&self, core: Core) -> bool {
        core.index() + self.settings.spare_cores >= self.cores()
    }

    /// Whether it could run under `recovery`.
    pub(crate) fn suits(&self, recovery: Recovery) -> bool {
        self.with_recovery(recovery).is_ok()
    }

    /// The same chip, if its spare cores were only idle and never took over.
    pub(crate) fn without_takeovers(&self) -> Self {
        let mut idle = self.clone();
        Arc::make_mut(&mut idle.settings).spare_cores = 0;
        idle
    }

    pub(crate) fn without_spare_cores(&self) -> Self {
        if !self.has_spare_cores() {
            return self.clone();
        }
        self.to_design().without_spare_cores().mapped().expect("every core is pinned")
    }
}
