//! What the routine on the chip needs to know of one design.

use itertools::Itertools;

use super::names::Names;
use super::{MARK, description};
use crate::application::Core;
use crate::base::probability::rounded_rank;
use crate::design::TableShape;
use crate::faults::Component;
use crate::hardware::{Blueprint, RegisterMap, SwitchKind};

/// `noc_design.h`: the sizes, and the numbers of the cores and the parts.
pub(super) fn header(blueprint: &Blueprint<'_>, names: &Names) -> String {
    let is_by_input = blueprint.kind == SwitchKind::Tables(TableShape::InputPort);
    let sizes = [
        ("SWITCHES", blueprint.network().size()),
        ("LINKS", blueprint.network().links().count()),
        ("CORES", blueprint.design.cores()),
        ("SPARE_CORES", blueprint.spare_cores().count()),
        ("PARTS", names.parts.len()),
        ("WORD_BITS", RegisterMap::of(blueprint).word_bits),
        ("OPEN_WORDS", RegisterMap::of(blueprint).open_words),
        ("TABLES_BY_INPUT", usize::from(is_by_input)),
    ];
    let define =
        |name: &str, value: usize| format!("#define NOC_{} {value}u\n", name.to_uppercase());
    let ids =
        blueprint.cores().map(|it| define(&format!("ID_{}", names.identifier(it)), it.index()));
    let parts = names.parts.iter().enumerate();
    let parts =
        parts.map(|(number, part)| define(&part.to_string().replace([' ', '>', '.'], "_"), number));
    let spelt = names.part_names().map(|name| format!("\"{name}\"")).collect_vec();
    format!(
        "/* {MARK}
 *
 * The sizes and the parts of {}.
 */
#ifndef NOC_DESIGN_H
#define NOC_DESIGN_H

{}
/* Each core's id, as in tdest and tid. */
{}
/* The number of each part that can die. A switch's is also its index. A core, an interface and a spare
 * link are named by their core's own switch, and at a shared one by its place there too. */
{}
#define NOC_PART_NAMES \\
    {}

#endif
",
        description(blueprint),
        sizes.map(|(name, size)| define(name, size)).concat(),
        ids.format(""),
        parts.format(""),
        spelt.chunks(8).map(|line| line.join(", ")).format(", \\\n    ")
    )
}

/// `noc_design.c`: the links and the cores.
pub(super) fn network(blueprint: &Blueprint<'_>, names: &Names) -> String {
    let (design, network, busy) =
        (blueprint.design, blueprint.network(), blueprint.design.busy_cores());
    let ends = network.switches().scan(0, |links, switch| {
        *links += blueprint.degree(switch);
        Some(*links)
    });
    let firsts = [0].into_iter().chain(ends).collect_vec();
    let links = network.switches().flat_map(|switch| blueprint.links(switch)).map(|link| {
        let [part, back] = [link, network.reverse(link)].map(|it| names.part(Component::Link(it)));
        format!("    {{{}, {part}, {back}}}, /* link {link} */\n", link.to.index())
    });
    let links =
        links.pad_using(1, |_| "    {NOC_NONE, NOC_NONE, NOC_NONE}, /* no link */\n".to_owned());
    let cores = blueprint.cores().map(|core| {
        let own = design.terminals[core.index()];
        let spare = blueprint.alternate(core).map(|alternate| {
            [
                alternate.index(),
                names.part(Component::SpareLink(own)),
                blueprint.port(core, alternate),
            ]
        });
        let [alternate, spare_part, spare_port] = spare
            .map_or(["NOC_NONE", "NOC_NONE", "0"].map(String::from), |all| {
                all.map(|it| it.to_string())
            });
        format!(
            "    {{{}, {alternate}, {}, {}, {spare_part}, {}, {spare_port}, {}}}, /* core {} */\n",
            own.switch.index(),
            // Without spare cores, a dead core is reported as its interface.
            names.part(if design.has_spare_cores() {
                Component::Core(own)
            } else {
                Component::Interface(own)
            }),
            names.part(Component::Interface(own)),
            blueprint.port(core, own.switch),
            u8::from(busy[own].is_some()),
            names.identifier(core)
        )
    });
    format!(
        "/* {MARK}
 *
 * The links and the cores of {}.
 */
#include \"noc.h\"

const uint16_t noc_first_link[NOC_SWITCHES + 1] = {{
    {}
}};

const struct noc_link noc_links[NOC_LINK_SLOTS] = {{
{}}};

const struct noc_core noc_cores[NOC_CORES] = {{
{}}};

const uint16_t noc_spare_cores[NOC_CORES][NOC_SPARE_SLOTS] = {{
{}}};
",
        description(blueprint),
        firsts.chunks(16).map(|line| line.iter().join(", ")).format(",\n    "),
        links.format(""),
        cores.format(""),
        blueprint
            .cores()
            .map(|core| format!("    {{{}}},\n", spare_cores_for(blueprint, core)))
            .format("")
    )
}

/// The ids of the spare cores that could replace `core`, the cheapest first.
fn spare_cores_for(blueprint: &Blueprint<'_>, core: Core) -> String {
    let (design, kinds) = (blueprint.design, &blueprint.design.settings.kinds);
    let cost = |spare: Core| {
        let at = |end: Core| blueprint.own_switch(if end == core { spare } else { end });
        let own = design.flows().iter().filter(|flow| [flow.from, flow.to].contains(&core));
        rounded_rank(
            own.map(|it| it.weight() * design.network.hops(at(it.from), at(it.to)) as f64).sum(),
        )
    };
    let alike = blueprint.spare_cores().filter(|spare| kinds.get(spare) == kinds.get(&core));
    let ids =
        alike.sorted_by_cached_key(|&spare| cost(spare)).map(|spare| spare.index().to_string());
    ids.pad_using(design.settings.spare_cores.max(1), |_| "NOC_NONE".to_owned()).join(", ")
}
