//! What the bench needs to know of one design.

use itertools::Itertools;

use super::MARK;
use super::names::{LONGEST_NAME, Names};
use super::syntax::{Named, instance, vector};
use super::wires::{APB, Channel, RECEIVE, SEND, Stream};
use crate::base::sorting::InOrder;
use crate::faults::Component;
use crate::hardware::{Blueprint, SwitchKind};
use crate::network::Terminal;

/// `design.vh`: the sizes, and the network with all its cores' ports joined into vectors.
pub(super) fn design(blueprint: &Blueprint<'_>, names: &Names) -> String {
    let stages = blueprint.slow_links().map(|link| blueprint.stages(link)).in_order().collect_vec();
    let sizes = [
        ("CORES", blueprint.design.cores()),
        ("SWITCHES", blueprint.network().size()),
        // The most pipeline stages on a path, which has about as many links as there are switches.
        ("STAGES", stages.iter().rev().take(blueprint.network().size()).sum()),
        ("FLOWS", blueprint.design.flows().len()),
        ("PARTS", names.parts.len()),
        ("BEAT_BITS", blueprint.beat_bits),
        ("FLIT_BITS", blueprint.flit_bits),
        ("DEPTH", blueprint.depth),
        ("ID_BITS", blueprint.id_bits),
        ("HAS_FLAGS", usize::from(blueprint.kind == SwitchKind::Detour)),
        ("HAS_TABLES", usize::from(blueprint.has_tables())),
    ];
    let mut text = format!(
        "// {MARK}\n//\n// The network under test, with core 0 in the lowest bits of each vector.\n"
    );
    text.extend(sizes.map(|(name, size)| format!("    localparam {name} = {size};\n")));
    text += "
    reg  [PARTS-1:0] fault = 0;
    reg         psel = 1'b0, penable = 1'b0, pwrite = 1'b1;
    reg  [31:0] paddr = 0, pwdata = 0;
    wire [31:0] prdata;
    wire        pready;
";
    let mut ports = Named::default();
    ports.same(&["clk", "rst_n"]);
    match blueprint.kind {
        SwitchKind::Plain => {}
        SwitchKind::Detour => ports.same(&["fault"]),
        SwitchKind::Tables(_) => ports.same(&APB),
    }
    for (side, signals) in [("send", &SEND[..]), ("receive", &RECEIVE[..])] {
        for &Stream { suffix, is_input, width } in signals {
            let (kind, start) = if is_input { ("reg ", " = 0") } else { ("wire", "") };
            let width = width.unwrap_or("1");
            text += &format!("    {kind} [CORES*{width}-1:0] {side}_{suffix}{start};\n");
            for core in blueprint.cores() {
                let prefix = if side == "send" { names.input(core) } else { names.output(core) };
                let slice = format!("{side}_{suffix}[{}*{width} +: {width}]", core.index());
                ports.row([(format!("{prefix}_{suffix}").as_str(), slice)]);
            }
        }
    }
    text += "    wire [CORES*ID_BITS-1:0] works_as;\n";
    for core in blueprint.cores() {
        let slice = format!("works_as[{}*ID_BITS +: ID_BITS]", core.index());
        match blueprint.design.is_spare(core) {
            true => ports.row([(names.works_as(core).as_str(), slice)]),
            false => text += &format!("    assign {slice} = {};\n", core.index()),
        }
    }
    let cases = blueprint.cores().map(|core| {
        format!("            {}: name_of = \"{}\";\n", core.index(), names.identifier(core))
    });
    format!(
        "{text}\n{}\n    function [8*{}-1:0] name_of(input integer id);\n        case (id)\n{}            default: name_of = \"no core\";\n        endcase\n    endfunction\n",
        instance("noc", &Named::default(), "dut", &ports),
        // A name that clashes is longer by its id.
        2 * LONGEST_NAME,
        cases.format("")
    )
}

/// `faults.vh`: the parts by name, and a task that overrides every wire that a dead one drives.
pub(super) fn faults(blueprint: &Blueprint<'_>, names: &Names) -> String {
    let cases = names.part_names().enumerate();
    let cases = cases.map(|(part, name)| format!("            \"{name}\": part_named = {part};\n"));
    let dead = |part: fn(Terminal) -> Component| {
        let parts =
            blueprint.design.terminals.iter().map(|&own| names.parts.binary_search(&part(own)));
        vector(parts.map(|number| number.map_or("1'b0".to_owned(), |it| format!("dead[{it}]"))))
    };
    let (mut copies, mut forces) = (String::new(), String::new());
    for Channel { name, sender, receiver, wires } in Channel::all(blueprint) {
        let any_dead = |end: Component| {
            [end]
                .into_iter()
                .chain(wires.filter(|&it| it != end))
                .map(|it| format!("dead[{}]", names.part(it)))
                .join(" || ")
        };
        let drive = |signal: &str, bits: &str| {
            format!("{name}_{signal} = junk{bits}; force dut.{name}_{signal} = {name}_{signal};")
        };
        copies += &format!("    reg {name}_valid, {name}_ready; reg [FLIT_BITS:0] {name}_flit;\n");
        forces += &format!(
            "            if ({}) begin
                junk = noise(0); {}
                junk = noise(0); {}
            end
            if ({}) begin
                junk = noise(0); {}
            end
",
            any_dead(sender),
            drive("valid", "[0]"),
            drive("flit", ""),
            any_dead(receiver),
            drive("ready", "[0]"),
        );
    }
    format!(
        "// {MARK}
//
// The parts that can die, and the wires that each then drives.
    function integer part_named(input [8*24-1:0] name);
        case (name)
{}            default: part_named = -1;
        endcase
    endfunction

    wire [CORES-1:0] dead_interfaces = {};
    wire [CORES-1:0] dead_cores = {};

{copies}
    task break_wires;
        reg [FLIT_BITS:0] junk;
        begin
{forces}        end
    endtask
",
        cases.format(""),
        dead(Component::Interface),
        dead(Component::Core)
    )
}

/// `flows.hex`, in the order of the senders.
pub(super) fn flows(blueprint: &Blueprint<'_>) -> String {
    let pairs = blueprint.design.flows().iter().map(|flow| (flow.from.index(), flow.to.index()));
    let lines = pairs.in_order().map(|(from, to)| format!("{from:04x}_{to:04x}\n"));
    format!("// {MARK}\n// Each flow's sender and receiver.\n{}", lines.format(""))
}
