//! What a design's recovery costs, and what is left of its gain once failures follow area.

use crate::base::control::Control;
use crate::base::error::Result;
use crate::design::{Design, MappedDesign};
use crate::hardware::{Area, Blueprint, Power, PowerConstants};
use crate::mapping::any_mapping;
use crate::network::Mesh;
use crate::reliability::{Conditions, FailureModel, Reliability, ReliabilityModel};

/// A design beside the plain XY mesh for its cores, which has no spare links, no spare cores and
/// no recovery.
///
/// On a whole 2D mesh with no shared switch, that is the same mesh and mapping. For any other network
/// it is the smallest near-square mesh that holds the cores, placed greedily.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Price {
    /// The area of the design's Verilog, in gate equivalents.
    pub area: f64,
    /// The plain mesh's.
    pub plain_area: f64,
    /// An estimate of its power with no fault, in milliwatts. It is NaN if there was no time to
    /// find the paths.
    pub power: f64,
    /// The part of that which is leakage.
    pub leakage_power: f64,
    /// The plain mesh's power.
    pub plain_power: f64,
    /// The reliability if each switch fails in proportion to its area. The conditions describe a
    /// plain five-port XY switch, and one of `a` times that area works with R^a.
    pub reliability_for_area: Reliability,
    /// The same for the plain mesh.
    pub baseline_for_area: f64,
    pub(crate) constants: PowerConstants,
    /// The plain mesh, if it is not the design's own network.
    pub(crate) other_mesh: Option<Mesh>,
}

/// Prices one design, with the sizes and the constants of its `hardware` key.
///
/// ```
/// use sparelink::{Conditions, Control, Design, Recovery};
///
/// let design = Design::load("pip")?.with_recovery(Recovery::Tables)?;
/// let bare = design.with_mapping(design.cores().zip(1..))?.mapped().expect("all are pinned");
/// let price = sparelink::price(&bare, &Conditions::new(), &Control::new())?;
/// assert!(price.area > price.plain_area);
/// // With no spare link, tables only make the switches larger.
/// assert_eq!(price.is_worth_its_area(), Some(false));
/// # Ok::<(), sparelink::Error>(())
/// ```
///
/// # Errors
///
/// If the conditions are out of range.
pub fn price(design: &MappedDesign, conditions: &Conditions, control: &Control) -> Result<Price> {
    Price::of(&ReliabilityModel::new(design, conditions, control)?, control)
}

impl Price {
    pub(crate) fn of(model: &ReliabilityModel, control: &Control) -> Result<Self> {
        let (design, blueprint) = (model.design(), Blueprint::of(model.design()));
        let area = Area::of(&blueprint);
        let path_finder = control.or_left_out("the paths", design.path_finder_in_time(control));
        let power = Power::of(
            &blueprint,
            &area,
            path_finder.as_ref().map(|it| it.without_fault()).as_ref(),
        );
        let plain = PlainMesh::beside(design, &model.failures)?;
        Ok(Self {
            area: area.total,
            plain_area: plain.area,
            power: power.total(),
            leakage_power: power.leakage,
            plain_power: plain.power,
            reliability_for_area: model.with_switch_sizes(area.switch_sizes()),
            baseline_for_area: plain.reliability,
            constants: PowerConstants::of(design),
            other_mesh: plain.other_mesh,
        })
    }

    /// The same beside another design on its mapping, for [`Price::is_worth_its_area`].
    pub(crate) fn with(&self, other: &ForArea) -> Self {
        Self { area: other.area, reliability_for_area: other.reliability_for_area, ..*self }
    }

    /// Whether the design is still more reliable than the plain mesh once failures follow area. It
    /// is `None` where an interval leaves that open.
    pub fn is_worth_its_area(&self) -> Option<bool> {
        let own = self.reliability_for_area;
        let [low, high] = own.interval.unwrap_or([own.value; 2]);
        (low > self.baseline_for_area || high <= self.baseline_for_area)
            .then_some(low > self.baseline_for_area)
    }
}

/// A design's area, and its reliability before and after that is counted.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ForArea {
    pub area: f64,
    pub reliability: Reliability,
    pub reliability_for_area: Reliability,
}

impl ForArea {
    pub fn of(model: &ReliabilityModel) -> Self {
        let area = Area::of(&Blueprint::of(model.design()));
        Self {
            area: area.total,
            reliability: model.reliability(),
            reliability_for_area: model.with_switch_sizes(area.switch_sizes()),
        }
    }
}

/// [`Price::plain_area`] for `design` on any network but a whole mesh.
pub(crate) fn plain_area(design: &Design) -> Result<f64> {
    Ok(Area::of(&Blueprint::plain(&any_mapping(&design.clone().on_default_mesh())?)).total)
}

struct PlainMesh {
    other_mesh: Option<Mesh>,
    area: f64,
    power: f64,
    /// With failures that follow area.
    reliability: f64,
}

impl PlainMesh {
    fn beside(design: &MappedDesign, failures: &FailureModel) -> Result<Self> {
        let (mut failures, mut plain) = (failures.clone(), design.without_spare_cores());
        if !Blueprint::can_be_plain(&design.network) {
            plain = any_mapping(&design.to_design().on_default_mesh())?;
            // These are numbered on the other network.
            failures.lifetimes.singles.clear();
        }
        let (blueprint, path_finder) = (Blueprint::plain(&plain), plain.rough_path_finder());
        let area = Area::of(&blueprint);
        let failures = failures.placed(&plain).with_switch_sizes(area.switch_sizes());
        Ok(Self {
            other_mesh: (plain.network != design.network).then(|| plain.mesh()),
            area: area.total,
            power: Power::of(&blueprint, &area, Some(&path_finder.without_fault())).total(),
            reliability: failures.in_series(
                &failures.on_usual_paths(&path_finder),
                failures.hours,
                None,
            ),
        })
    }
}
