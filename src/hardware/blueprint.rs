//! The sizes, ports and turns of a design's Verilog. The export and the area model both read them
//! here, so the two cannot part.

use crate::application::Core;
use crate::base::error::{Error, Result};
use crate::design::{Design, MappedDesign, Recovery, TableShape};
use crate::network::{Direction, Link, Network, Port, Switch};

/// How the switches route.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SwitchKind {
    /// XY with no recovery and no spare links.
    Plain,
    Detour,
    Tables(TableShape),
}

/// The cores that are wired to one switch, each kind in the order of the terminals.
#[derive(Clone, Default)]
pub(crate) struct Attached {
    pub own: Vec<Core>,
    /// The cores whose spare links end here.
    pub spare: Vec<Core>,
}

impl Attached {
    /// In the order of their ports.
    pub fn cores(&self) -> impl Iterator<Item = Core> {
        self.own.iter().chain(&self.spare).copied()
    }

    /// Each of the switch's own cores has a lane of the crossbar. A spare link shares one, and two
    /// share a lane at most.
    pub fn lanes(&self) -> usize {
        self.own.len().max(self.spare.len())
    }

    /// How many of those lanes serve two cores. They come first.
    pub fn shared_lanes(&self) -> usize {
        self.own.len().min(self.spare.len())
    }
}

pub(crate) struct Blueprint<'a> {
    pub design: &'a MappedDesign,
    pub kind: SwitchKind,
    pub beat_bits: usize,
    /// A beat's width, or a head flit's if that is more.
    pub flit_bits: usize,
    pub depth: usize,
    pub id_bits: usize,
    /// The bits of a row and of a column, where packets go by those.
    pub place_bits: [usize; 2],
    /// The routing fields of a head flit.
    pub route_bits: usize,
    attached: Vec<Attached>,
}

/// The bits that tell `count` things apart.
pub(super) fn bits_for(count: usize) -> usize {
    count.next_power_of_two().ilog2() as usize
}

impl<'a> Blueprint<'a> {
    /// The design with its recovery and its spare links.
    pub fn of(design: &'a MappedDesign) -> Self {
        Self::new(
            design,
            match design.recovery() {
                Recovery::Detour => SwitchKind::Detour,
                Recovery::Tables => SwitchKind::Tables(design.settings.table_shape),
            },
        )
    }

    /// Only its mapping, on a network that [can be plain](Self::can_be_plain).
    pub fn plain(design: &'a MappedDesign) -> Self {
        Self::new(design, SwitchKind::Plain)
    }

    fn new(design: &'a MappedDesign, kind: SwitchKind) -> Self {
        /// Beside two places: whether there is a faulty switch, YX, the spare link, and two sides.
        const DETOUR_FLAGS: usize = 5;
        let (mesh, sizes) = (design.mesh(), design.settings.hardware);
        let id_bits = bits_for(design.cores()).max(1);
        let place_bits = [mesh.rows(), mesh.columns()].map(|count| bits_for(count).max(1));
        let route_bits = match kind {
            SwitchKind::Plain => place_bits[0] + place_bits[1],
            SwitchKind::Detour => 2 * (place_bits[0] + place_bits[1]) + DETOUR_FLAGS,
            SwitchKind::Tables(_) => id_bits,
        };
        let mut blueprint = Self {
            design,
            kind,
            beat_bits: sizes.flit_bits(),
            flit_bits: sizes.flit_bits().max(route_bits + id_bits),
            depth: sizes.buffer_flits(),
            id_bits,
            place_bits,
            route_bits,
            attached: vec![Attached::default(); design.network.size()],
        };
        for &core in design.occupants().values().flatten() {
            let own = blueprint.own_switch(core);
            blueprint.attached[own.index()].own.push(core);
            if let Some(alternate) = blueprint.alternate(core) {
                blueprint.attached[alternate.index()].spare.push(core);
            }
        }
        blueprint
    }

    /// Refuses a design that is too large for the Verilog.
    pub fn check(design: &Design) -> Result<()> {
        /// The top grows with switches times cores, and is already megabytes of tables.
        const MOST: usize = 1024;
        let (network, cores) = (design.network()?, design.application.cores.len());
        let excess = match network.size() {
            switches if switches > MOST => format!("a {network} has {switches} switches"),
            _ if cores > MOST => format!("the design has {cores} cores"),
            _ => return Ok(()),
        };
        Err(Error::input(format!("{excess}, and the Verilog is written for at most {MOST}"))
            .help("export a smaller network"))
    }

    /// Whether plain XY switches can make up the network: a whole 2D mesh with no shared switch and
    /// no slow link.
    pub fn can_be_plain(network: &Network) -> bool {
        network.xy_mesh().is_some() && network.concentration() == 1 && network.most_cycles() == 1
    }

    pub fn network(&self) -> &'a Network {
        &self.design.network
    }

    pub fn has_tables(&self) -> bool {
        matches!(self.kind, SwitchKind::Tables(_))
    }

    /// In the order of their ids.
    pub fn cores(&self) -> impl Iterator<Item = Core> + Clone + use<> {
        (0..self.design.cores()).map(Core::from_index)
    }

    /// The cores that can take over from others, in order.
    pub fn spare_cores(&self) -> impl Iterator<Item = Core> + Clone + use<> {
        self.cores().skip(self.design.cores() - self.design.settings.spare_cores)
    }

    pub fn own_switch(&self, core: Core) -> Switch {
        self.design.terminals[core.index()].switch
    }

    pub fn alternate(&self, core: Core) -> Option<Switch> {
        let own = self.design.terminals[core.index()];
        self.design.alternates[own].filter(|_| self.kind != SwitchKind::Plain)
    }

    pub fn attached(&self, switch: Switch) -> &Attached {
        &self.attached[switch.index()]
    }

    /// The links that leave a switch, in the order of its ports.
    pub fn links(&self, switch: Switch) -> impl Iterator<Item = Link> + Clone + use<'a> {
        let network = self.network();
        (0..self.degree(switch)).filter_map(move |port| network.link_at(Port::new(switch, port)))
    }

    pub fn degree(&self, switch: Switch) -> usize {
        self.network().links_from(switch).len()
    }

    /// The port of `core` at one of its two switches. An empty terminal gets no port.
    pub fn port(&self, core: Core, switch: Switch) -> usize {
        self.degree(switch) + self.attached(switch).cores().take_while(|&it| it != core).count()
    }

    pub fn ports(&self, switch: Switch) -> usize {
        self.degree(switch) + self.attached(switch).cores().count()
    }

    /// The buffers of a switch: one for each link, and then those of its cores.
    pub fn lanes(&self, switch: Switch) -> usize {
        self.degree(switch) + self.attached(switch).lanes()
    }

    /// The pipeline stages of a link, each of which holds a flit and a credit.
    pub fn stages(&self, link: Link) -> usize {
        usize::from(self.network().cycles(link)) - 1
    }

    /// The one-way links that have such stages.
    pub fn slow_links(&self) -> impl Iterator<Item = Link> {
        self.network().links().filter(|&link| self.stages(link) > 0)
    }

    /// Whether a packet may cross `switch` from the lane `input` to the lane `output`.
    pub fn has_turn(&self, switch: Switch, input: usize, output: usize) -> bool {
        let is_level = |lane: usize| {
            let link = self.network().link_at(Port::new(switch, lane))?;
            Some(matches!(link.direction(), Direction::East | Direction::West))
        };
        match self.kind {
            _ if input == output && input >= self.degree(switch) => {
                input - self.degree(switch) < self.attached(switch).shared_lanes()
            }
            SwitchKind::Plain => {
                input != output && (is_level(input), is_level(output)) != (Some(false), Some(true))
            }
            // A detour can turn back within a row, and never within a column.
            SwitchKind::Detour => input != output || is_level(input) == Some(true),
            SwitchKind::Tables(_) => input != output,
        }
    }

    /// For each table of a switch, the links that its entries choose among. Its cores share one.
    pub fn table_choices(&self, switch: Switch) -> impl Iterator<Item = usize> + use<> {
        let degree = self.degree(switch);
        let (at_links, others) = match self.kind {
            SwitchKind::Plain | SwitchKind::Detour => (0, 0),
            SwitchKind::Tables(TableShape::Destination) => (0, 1),
            SwitchKind::Tables(TableShape::InputPort) => {
                (degree, self.attached(switch).lanes().min(1))
            }
        };
        std::iter::repeat_n(degree.saturating_sub(1), at_links)
            .chain(std::iter::repeat_n(degree, others))
    }

    /// Under detours, whether the packets between two cores pass above a dead switch, and whether
    /// on its left, where both sides are as short. One fixed choice keeps a flow's packets in
    /// order.
    pub fn sides(&self, from: Core, to: Core) -> [bool; 2] {
        /// Multiples of these spread evenly over the unit square, so each side gets its share.
        const STRIDES: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
        let (pair, sides) =
            ((from.index() * self.design.cores() + to.index()) as f64, self.design.settings.sides);
        let [up, left] = STRIDES.map(|stride| (pair * stride).fract());
        [up < sides.up, left < sides.left]
    }
}
