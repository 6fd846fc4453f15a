//! `noc.v`: the one module that is written for a design. It only names ports and joins instances.

use itertools::Itertools;

use super::names::{Names, harmless, suffix};
use super::syntax::{Named, binary, hexadecimal, instance, vector};
use super::wires::{APB, Channel, RECEIVE, SEND, Stream};
use super::{MARK, description};
use crate::application::Core;
use crate::design::TableShape;
use crate::faults::Component;
use crate::hardware::{Blueprint, RegisterMap, Registers, SwitchKind};
use crate::network::{Direction, Link, Switch};

const SIDES: [Direction; 4] =
    [Direction::West, Direction::East, Direction::South, Direction::North];

pub(super) struct Top<'a> {
    pub blueprint: &'a Blueprint<'a>,
    pub names: &'a Names,
    pub map: RegisterMap,
    /// Under tables, what holds after a reset.
    pub at_reset: Option<&'a Registers<'a>>,
}

impl Top<'_> {
    pub fn text(&self) -> String {
        let blueprint = self.blueprint;
        let channels = Channel::all(blueprint).into_iter().map(|Channel { name, .. }| {
            format!("    wire {name}_valid, {name}_ready; wire [FLIT_BITS:0] {name}_flit;\n")
        });
        let sections = [self.sizes(), self.control(), channels.collect()].into_iter();
        let interfaces = blueprint.cores().map(|core| self.interface(core));
        let switches = blueprint.network().switches().map(|switch| self.switch(switch));
        let links = blueprint.slow_links().map(|link| self.stages(link));
        format!(
            "// {MARK}\n//\n// The top, for {}.\nmodule noc (\n{}\n);\n{}endmodule\n",
            description(blueprint),
            self.ports(),
            sections.chain(interfaces).chain(switches).chain(links).join("\n")
        )
    }

    fn ports(&self) -> String {
        let (blueprint, names) = (self.blueprint, self.names);
        let port = |is_input: bool, bits: Option<usize>, name: &str| {
            let range = bits.map_or(String::new(), |bits| format!("[{}:0]", bits - 1));
            format!("    {} wire {range:8} {name}", if is_input { "input " } else { "output" })
        };
        let mut ports = vec![port(true, None, "clk"), port(true, None, "rst_n")];
        match blueprint.kind {
            SwitchKind::Plain => {}
            SwitchKind::Detour => ports.push(format!(
                "\n    // A flag for each of the manifest's parts, from your self-test. Bit 0 is switch 1.\n{}",
                port(true, Some(names.parts.len()), "fault")
            )),
            SwitchKind::Tables(_) => ports.extend(APB.map(|name| {
                let is_word = matches!(name, "paddr" | "pwdata" | "prdata");
                port(!matches!(name, "prdata" | "pready"), is_word.then_some(32), name)
            })),
        }
        for core in blueprint.cores() {
            let stream = |prefix: String, signal: &Stream| {
                let is_data = signal.suffix == "tdata";
                let bits = if is_data { blueprint.beat_bits } else { blueprint.id_bits };
                port(
                    signal.is_input,
                    signal.width.map(|_| bits),
                    &format!("{prefix}_{}", signal.suffix),
                )
            };
            let send = SEND.iter().map(|signal| stream(names.input(core), signal));
            let receive = RECEIVE.iter().map(|signal| stream(names.output(core), signal));
            let name = harmless(blueprint.design.application.core_name(core));
            let works_as = blueprint
                .design
                .is_spare(core)
                .then(|| port(false, Some(blueprint.id_bits), &names.works_as(core)));
            let signals = send.chain(receive).chain(works_as).join(",\n");
            ports.push(format!("\n    // Core {}, \"{name}\".\n{signals}", core.index()));
        }
        ports.join(",\n")
    }

    fn sizes(&self) -> String {
        let &Blueprint { beat_bits, flit_bits, depth, id_bits, route_bits, .. } = self.blueprint;
        let mut sizes = vec![
            ("BEAT_BITS", beat_bits),
            ("FLIT_BITS", flit_bits),
            ("DEPTH", depth),
            ("ID_BITS", id_bits),
            ("ROUTE_BITS", route_bits),
        ];
        let (map, [rows, columns]) = (self.map, self.blueprint.place_bits);
        match self.blueprint.has_tables() {
            true => sizes.extend([
                ("CORES", self.blueprint.design.cores()),
                ("ADDRESS_BITS", map.address_bits),
                ("WORD_BITS", map.word_bits),
            ]),
            false => sizes.extend([("ROW_BITS", rows), ("COLUMN_BITS", columns)]),
        }
        sizes.iter().map(|(name, size)| format!("    localparam {name} = {size};\n")).collect()
    }

    /// What the whole network shares: the registers or the fault flags, and the cores' places.
    fn control(&self) -> String {
        let (blueprint, mut parameters, mut ports) =
            (self.blueprint, Named::default(), Named::default());
        let (cores, ids) = (blueprint.design.cores(), 1 << blueprint.id_bits);
        ports.same(&["clk", "rst_n"]);
        if blueprint.has_tables() {
            parameters.same(&["CORES", "ADDRESS_BITS"]);
            ports.same(&APB);
            ports.same(&["write", "address", "hold", "on_own", "on_spare"]);
            let unknown = (ids > cores).then(|| format!("{}'b0", ids - cores));
            let on = vector(["on_own | on_spare".to_owned()].into_iter().chain(unknown));
            return format!(
                "    wire write, hold;\n    wire [ADDRESS_BITS-1:0] address;\n    wire [CORES-1:0] on_own, on_spare;\n    wire [2**ID_BITS-1:0] reachable{}{}",
                if blueprint.design.has_spare_cores() {
                    format!(";\n{}", self.takeover())
                } else {
                    format!(" = {on};\n")
                },
                instance("noc_control", &parameters, "control", &ports)
            );
        }
        let places = blueprint.cores().map(|core| {
            let id =
                if core.index() + 1 < cores { core.index().to_string() } else { "default".into() };
            format!(
                "            {id}: place_of = {};\n",
                self.place(Some(blueprint.own_switch(core)))
            )
        });
        let mut text = format!(
            "    // The row and the column of each core's own switch.\n    function [ROW_BITS+COLUMN_BITS-1:0] place_of(input [ID_BITS-1:0] id);\n        case (id)\n{}        endcase\n    endfunction\n    wire [2**ID_BITS-1:0] reachable = {};\n",
            places.format(""),
            binary((0..ids).map(|id| id < cores), 8)
        );
        if blueprint.kind == SwitchKind::Detour {
            let parts = self.names.parts.len();
            parameters.row([("PARTS", parts.to_string())]);
            ports.same(&["fault", "dead", "hold"]);
            text += &format!("    wire hold;\n    wire [{}:0] dead;\n", parts - 1);
            text += &instance("noc_control", &parameters, "control", &ports);
        }
        text
    }

    /// What sends the packets of a core that is replaced to its spare core.
    fn takeover(&self) -> String {
        let (blueprint, names, mut parameters, mut ports) =
            (self.blueprint, self.names, Named::default(), Named::default());
        parameters.same(&["CORES", "ID_BITS", "ADDRESS_BITS"]);
        parameters.row([("SPARE_CORES", blueprint.spare_cores().count().to_string())]);
        ports.same(&["clk", "rst_n", "write", "address", "reachable", "routes"]);
        ports.row([
            ("data", "pwdata[ID_BITS-1:0]".to_owned()),
            ("is_on", "on_own | on_spare".to_owned()),
        ]);
        ports.row([("works_as", vector(blueprint.spare_cores().map(|it| names.works_as(it))))]);
        ports.row([(
            "destinations",
            vector(blueprint.cores().map(|it| format!("{}_tdest", names.input(it)))),
        )]);
        format!(
            "    wire [CORES*ID_BITS-1:0] routes;\n{}",
            instance("noc_takeover", &parameters, "takeover", &ports)
        )
    }

    /// A switch's row and column. With no switch, zeros of the same width.
    fn place(&self, switch: Option<Switch>) -> String {
        let (row, column) = switch.map_or((0, 0), |it| self.blueprint.design.mesh().position(it));
        let [row_bits, column_bits] = self.blueprint.place_bits;
        format!("{{{row_bits}'d{row}, {column_bits}'d{column}}}")
    }

    fn dead(&self, part: Component) -> String {
        format!("dead[{}]", self.names.part(part))
    }

    /// Under detours, that a channel's parts all work, and that a spare link is called for.
    fn is_open(&self, channel: &Channel) -> String {
        let parts = [channel.sender, channel.receiver].into_iter().chain(channel.wires);
        let is_needed = match channel.wires {
            Some(Component::SpareLink(own)) => Some(self.dead(Component::Switch(own.switch))),
            _ => None,
        };
        is_needed.into_iter().chain(parts.map(|part| format!("!{}", self.dead(part)))).join(" && ")
    }

    /// Joins the channels of an instance, each pair of which leads in and then out.
    fn join(ports: &mut Named, channels: &[[&Channel; 2]]) {
        for (end, direction) in ["in", "out"].into_iter().enumerate() {
            for signal in ["valid", "flit", "ready"] {
                let wires = channels.iter().map(|both| format!("{}_{signal}", both[end].name));
                ports.row([(format!("{direction}_{signal}").as_str(), vector(wires))]);
            }
        }
    }

    fn interface(&self, core: Core) -> String {
        let (blueprint, names, id) = (self.blueprint, self.names, core.index());
        let own = blueprint.own_switch(core);
        let ways = [own].into_iter().chain(blueprint.alternate(core));
        let ways = ways.map(|switch| Channel::of_core(blueprint, core, switch)).collect_vec();
        let (destination, mut before) = (format!("{}_tdest", names.input(core)), String::new());
        let (hold, way, route) = match blueprint.kind {
            SwitchKind::Plain => ("1'b0", "1'b1".to_owned(), format!("place_of({destination})")),
            SwitchKind::Detour => {
                for (side, name) in ["UP", "LEFT"].into_iter().enumerate() {
                    let ids = (0..1 << blueprint.id_bits).map(Core::from_index);
                    let taken = binary(ids.map(|to| blueprint.sides(core, to)[side]), 8);
                    before += &format!("    localparam [2**ID_BITS-1:0] {name}_{own} = {taken};\n");
                }
                let route = format!(
                    "{{LEFT_{own}[{destination}], UP_{own}[{destination}], 2'b00, {}, {}, place_of({destination})}}",
                    self.dead(Component::Switch(own)),
                    self.place(Some(own))
                );
                ("hold", vector(ways.iter().map(|way| self.is_open(&way[0]))), route)
            }
            SwitchKind::Tables(_) => {
                let flags = ["on_own", "on_spare"].map(|flags| format!("{flags}[{id}]"));
                let route = match blueprint.design.has_spare_cores() {
                    true => format!("routes[{id}*ID_BITS +: ID_BITS]"),
                    false => destination,
                };
                ("hold", vector(flags.into_iter().take(ways.len())), route)
            }
        };
        let (mut parameters, mut ports) = (Named::default(), Named::default());
        parameters.same(&["BEAT_BITS", "FLIT_BITS", "ID_BITS", "ROUTE_BITS"]);
        parameters.row([("WAYS", ways.len().to_string())]);
        ports.same(&["clk", "rst_n", "reachable"]);
        let sender = match blueprint.design.is_spare(core) {
            true => names.works_as(core),
            false => format!("{}'d{id}", blueprint.id_bits),
        };
        ports.row([("hold", hold.to_owned()), ("id", sender), ("way", way)]);
        ports.row([("route", route)]);
        for (side, prefix, signals) in
            [("send", names.input(core), &SEND[..]), ("receive", names.output(core), &RECEIVE[..])]
        {
            for Stream { suffix, .. } in signals {
                ports.row([(format!("{side}_{suffix}").as_str(), format!("{prefix}_{suffix}"))]);
            }
        }
        Self::join(&mut ports, &ways.iter().map(|[up, down]| [down, up]).collect_vec());
        let name = format!("interface_{}", suffix(blueprint.design.terminals[id]));
        before + &instance("noc_interface", &parameters, &name, &ports)
    }

    fn switch(&self, switch: Switch) -> String {
        let (blueprint, mut parameters, mut ports) =
            (self.blueprint, Named::default(), Named::default());
        let (channels, lanes) = (Channel::at_ports(blueprint, switch), blueprint.lanes(switch));
        parameters.same(&["FLIT_BITS", "DEPTH"]);
        ports.same(&["clk", "rst_n"]);
        match self.at_reset {
            Some(registers) => self.with_tables(switch, registers, &mut parameters, &mut ports),
            None => self.in_mesh(switch, &channels, &mut parameters, &mut ports),
        }
        let turns = itertools::iproduct!(0..lanes, 0..lanes);
        let turns = turns.map(|(output, input)| blueprint.has_turn(switch, input, output));
        let links = blueprint.degree(switch).to_string();
        parameters.row([("LINKS", links), ("TURNS", binary(turns, lanes))]);
        Self::join(&mut ports, &channels.iter().map(<[_; 2]>::each_ref).collect_vec());
        let name = blueprint.network().name(switch);
        name.map_or(String::new(), |name| format!("    // \"{}\"\n", harmless(name)))
            + &instance("noc_switch", &parameters, &format!("switch_{switch}"), &ports)
    }

    /// The pipeline of a slow link, which only a network with tables has.
    fn stages(&self, link: Link) -> String {
        let (mut parameters, mut ports) = (Named::default(), Named::default());
        let [near, far] = Channel::of_link(self.blueprint, link).map(|it| it.name);
        parameters.same(&["FLIT_BITS", "DEPTH"]);
        parameters.row([("STAGES", self.blueprint.stages(link).to_string())]);
        ports.row([("clk", "clk".to_owned()), ("clear", "!rst_n || hold".to_owned())]);
        for (names, channel) in [
            (["in_valid", "in_flit", "in_ready"], &near),
            (["out_valid", "out_flit", "out_credit"], &far),
        ] {
            let wires = ["valid", "flit", "ready"].map(|signal| format!("{channel}_{signal}"));
            ports.row(names.into_iter().zip(wires));
        }
        instance("noc_link", &parameters, &near, &ports)
    }

    fn with_tables(
        &self,
        switch: Switch,
        registers: &Registers<'_>,
        parameters: &mut Named,
        ports: &mut Named,
    ) {
        let (blueprint, attached) = (self.blueprint, self.blueprint.attached(switch));
        let is_by_input = self.blueprint.kind == SwitchKind::Tables(TableShape::InputPort);
        parameters.same(&["ID_BITS", "ADDRESS_BITS", "WORD_BITS"]);
        parameters.row([
            ("DESTINATIONS", "CORES".to_owned()),
            ("BY_INPUT", u8::from(is_by_input).to_string()),
            ("BLOCK", RegisterMap::block(switch).to_string()),
            ("OPEN_WORDS", self.map.open_words.to_string()),
        ]);
        let ids = attached.cores().map(|core| format!("{}'d{}", blueprint.id_bits, core.index()));
        let counts = [("OWN_CORES", &attached.own), ("SPARE_CORES", &attached.spare)];
        let counts = counts.map(|(name, cores)| (name, cores.len().to_string()));
        parameters
            .row(counts.into_iter().chain((attached.lanes() > 0).then(|| ("IDS", vector(ids)))));
        let is_slow = blueprint.links(switch).map(|link| blueprint.stages(link) > 0);
        if is_slow.clone().contains(&true) {
            let credited = is_slow.pad_using(blueprint.ports(switch), |_| false);
            parameters.row([("CREDITED", binary(credited, 8))]);
        }
        let tables = registers.tables[switch.index()].iter().map(|entries| hexadecimal(entries));
        parameters.row([("AT_RESET", vector(tables))]);
        ports.same(&["hold", "write", "address"]);
        ports.row([("data", "pwdata".to_owned())]);
    }

    fn in_mesh(
        &self,
        switch: Switch,
        channels: &[[Channel; 2]],
        parameters: &mut Named,
        ports: &mut Named,
    ) {
        let blueprint = self.blueprint;
        let (row, column) = blueprint.design.mesh().position(switch);
        let beside = SIDES.map(|side| blueprint.network().grid().beside(switch, side));
        parameters.same(&["ROW_BITS", "COLUMN_BITS"]);
        parameters.row([
            ("ROW", row.to_string()),
            ("COLUMN", column.to_string()),
            ("SIDES", binary(beside.map(|it| it.is_some()), 4)),
            ("CORES", blueprint.attached(switch).cores().count().to_string()),
        ]);
        if blueprint.kind == SwitchKind::Detour {
            let alternates =
                beside.map(|it| blueprint.alternate(*blueprint.attached(it?).own.first()?));
            parameters.row([
                ("HAS_ALTERNATE", binary(alternates.map(|it| it.is_some()), 4)),
                ("ALTERNATES", vector(alternates.map(|it| self.place(it)))),
            ]);
            let flags =
                beside.map(|it| it.map_or("1'b0".into(), |it| self.dead(Component::Switch(it))));
            ports.row([("hold", "hold".to_owned()), ("dead_neighbours", vector(flags))]);
            for (end, name) in ["in_open", "out_open"].into_iter().enumerate() {
                ports.row([(name, vector(channels.iter().map(|both| self.is_open(&both[end]))))]);
            }
        }
    }
}
