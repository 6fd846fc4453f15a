//! Good chips per area, against the number of spare cores.

use super::{Defects, Yield};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::design::{MOST_SPARE_CORES, MappedDesign, Recovery};
use crate::mapping::{any_mapping, spare_seats};
use crate::reliability::Method;
use crate::spares::{Kept, Pass, SpareOptions, choose_with};

/// One number of spare cores, under tables.
pub(crate) struct YieldPoint {
    /// With its spare links.
    pub design: MappedDesign,
    /// Without them, and with them.
    pub yields: [Yield; 2],
}

/// Why no greater number was tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CurveEnd {
    /// Even if every larger chip worked, it would give fewer good ones.
    PastThePeak,
    /// The network is full, and is no grid that could grow.
    NoRoom,
    /// No more are tried than the design has cores.
    TooMany,
    Stopped,
}

pub(crate) struct YieldCurve {
    pub points: Vec<YieldPoint>,
    pub end: CurveEnd,
}

impl YieldCurve {
    /// The design's own number has its own places and spare links, and `own` is its yield. Every
    /// other number has those that a quick search finds, on a grid that grows as they need.
    /// With `may_shrink`, that grid starts as the smallest for the cores alone.
    pub fn of(
        design: &MappedDesign,
        may_shrink: bool,
        own: Yield,
        defects: &Defects,
        control: &Control,
    ) -> Result<Self> {
        /// The diagram of one point, which then takes about a second at most.
        const MEGABYTES: usize = 64;
        let (asked, silent) = (design.settings.spare_cores, &control.silent());
        let tables = design.with_recovery(Recovery::Tables)?.unconstrained();
        let unwired =
            |design: &MappedDesign| design.with_alternates(design.network.by_terminal(None));
        let mut base = unwired(&tables.without_spare_cores());
        if may_shrink && asked > 0 {
            let smallest = base.to_design().unmapped().on_smallest_network(base.cores())?;
            if smallest.network()?.size() < base.network.size() {
                base = any_mapping(&smallest)?;
            }
        }
        let most = base.cores().clamp(8, MOST_SPARE_CORES).max(asked);
        let (mut curve, mut megabytes) =
            (Self { points: Vec::new(), end: CurveEnd::TooMany }, MEGABYTES);
        control.begin("Yield against the spare cores", most as u64);
        for count in counts(asked).take_while(|&count| count <= most) {
            base = match base.with_free_places(count) {
                Some(roomy) => roomy,
                None => return Ok(curve.ended(CurveEnd::NoRoom)),
            };
            let loose = base.to_design().with_spare_cores(count)?;
            let seated = if count == asked {
                tables.clone()
            } else {
                spare_seats::nearest(&loose, &any_mapping(&loose)?)
            };
            let bare = unwired(&seated);
            let best =
                curve.best().map_or(0.0, |(point, wired)| point.yields[wired].good_chips_per_cm2());
            // One point past the peak and the design's own show that the curve falls.
            if count > asked + 1 && 100.0 / defects.area_of(&bare) < best && curve.has_fallen() {
                return Ok(curve.ended(CurveEnd::PastThePeak));
            }
            let options =
                SpareOptions::new().budget(usize::MAX).conditions(defects.conditions(Some(&bare)));
            let wired = match seated.spares().next() {
                Some(_) => seated.clone(),
                None => choose_with(Pass::Screening, &bare, &options, Kept::NONE, silent)?.design,
            };
            let of = |chip: &MappedDesign| match count == asked
                && design.recovery().has_tables()
                && chip.alternates == design.alternates
            {
                true => Some(own),
                false => defects.yield_within(megabytes, chip, silent),
            };
            let both =
                control.stopped().is_none().then(|| rayon::join(|| of(&bare), || of(&wired)));
            let Some((Some(without), Some(with))) = both else {
                return Ok(curve.ended(CurveEnd::Stopped));
            };
            // More spare cores only make the diagram larger.
            megabytes *= usize::from(with.working.method == Method::Exact);
            curve.points.push(YieldPoint { design: wired, yields: [without, with] });
            control.advance(1);
        }
        Ok(curve)
    }

    fn ended(self, end: CurveEnd) -> Self {
        Self { end, ..self }
    }

    /// The point with the most good chips, and 1 if that is with its spare links. The smaller chip
    /// wins a tie.
    pub fn best(&self) -> Option<(&YieldPoint, usize)> {
        let all = self.points.iter().flat_map(|point| [(point, 0), (point, 1)]);
        let good = |it: &(&YieldPoint, usize)| it.0.yields[it.1].good_chips_per_cm2();
        all.rev().max_by(|a, b| good(a).total_cmp(&good(b)))
    }

    fn has_fallen(&self) -> bool {
        const POINTS_PAST: usize = 2;
        let mut last = self.points.iter().rev().take(POINTS_PAST);
        self.best().is_some_and(|best| last.all(|point| !std::ptr::eq(point, best.0)))
    }
}

/// Every number at first, and then steps of a tenth, over which the curve hardly bends.
fn counts(asked: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(0), move |&count| {
        let next = count + (count / 10).max(1);
        Some(if count < asked { next.min(asked) } else { next })
    })
}
