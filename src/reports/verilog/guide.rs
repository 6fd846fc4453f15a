//! The files that say what an export holds: the manifest, the bill of its area, and the README.

use itertools::Itertools;
use serde_json::{Value, json};

use super::names::{Names, harmless};
use super::{MARK, description};
use crate::base::text::grouped;
use crate::design::Roster;
use crate::faults::{Component, FaultSet};
use crate::hardware::{Area, Blueprint, ITEMS, RegisterMap, SwitchKind};
use crate::network::Switch;
use crate::reports::spares::deadlock_json;
use crate::reports::{Table, merged, phrases};

/// The flags under which `simulate` times packets as the Verilog does.
const ROUTER_CYCLES: usize = 1;
const CREDIT_CYCLES: usize = 1;

/// `deadlocks` are the switches whose fault leaves a dependency cycle, if there was time to check.
pub(super) fn manifest(
    blueprint: &Blueprint<'_>,
    names: &Names,
    deadlocks: Option<&[Switch]>,
) -> Value {
    let (design, area) = (blueprint.design, Area::of(blueprint));
    let cores = blueprint.cores().map(|core| {
        json!({
            "name": design.application.core_name(core),
            "id": core.index(),
            "input": names.input(core),
            "output": names.output(core),
            "switch": blueprint.own_switch(core),
            "place": design.terminals[core.index()].place().unwrap_or(1),
            "alternate": blueprint.alternate(core),
            "works_as": design.is_spare(core).then(|| names.works_as(core)),
        })
    });
    let switches = blueprint.network().switches().zip(&area.switches);
    let switches = switches.map(|(switch, bill)| json!({"switch": switch, "name": design.network.name(switch), "area": bill.area()}));
    let slow_links = blueprint.slow_links().map(
        |link| json!({"from": link.from, "to": link.to, "cycles": design.network.cycles(link)}),
    );
    let of_kind = match blueprint.kind {
        SwitchKind::Plain => json!({"recovery": null}),
        SwitchKind::Detour => {
            let sides = design.flows().iter().map(|flow| {
                let [up, left] = blueprint.sides(flow.from, flow.to);
                json!({"from": flow.from.index(), "to": flow.to.index(), "up": up, "left": left})
            });
            json!({"recovery": design.recovery(), "fault_port": "fault", "sides": sides.collect_vec()})
        }
        SwitchKind::Tables(shape) => json!({
            "recovery": design.recovery(),
            "table_shape": shape,
            "address_bits": 2 + RegisterMap::of(blueprint).address_bits,
        }),
    };
    merged([
        json!({
            "top": "noc",
            "id_bits": blueprint.id_bits,
            "flit_bits": blueprint.beat_bits,
            "link_bits": blueprint.flit_bits,
            "buffer_flits": blueprint.depth,
            "router_cycles": ROUTER_CYCLES,
            "credit_cycles": CREDIT_CYCLES,
            "area": area.total,
            "cores": cores.collect_vec(),
            "slow_links": slow_links.collect_vec(),
            "parts": names.part_names().collect_vec(),
        }),
        of_kind,
        deadlock_json(design, deadlocks),
        json!({"five_port_area": area.five_port_switch, "switches": switches.collect_vec()}),
    ])
}

/// A row with each item's area, and then each part's count of the items.
pub(super) fn area_csv(blueprint: &Blueprint<'_>) -> String {
    let area = Area::of(blueprint);
    let mut table =
        Table::new(["part", "gate equivalents"].into_iter().chain(ITEMS.map(|it| it.0)));
    table.row(
        ["one of each item".to_owned(), String::new()]
            .into_iter()
            .chain(ITEMS.map(|it| it.1.to_string())),
    );
    let names = blueprint.network().switches().map(|switch| format!("switch_{switch}"));
    for (name, bill) in names.zip(&area.switches).chain([("the rest".to_owned(), &area.rest)]) {
        table.row(
            [name, format!("{:.0}", bill.area())]
                .into_iter()
                .chain(bill.0.map(|it| it.to_string())),
        );
    }
    format!("# {MARK}\n{}", table.to_csv())
}

/// A switch that holds a core with traffic, and whose fault the design survives.
fn survived_switch(blueprint: &Blueprint<'_>) -> Option<Switch> {
    let (design, path_finder) = (blueprint.design, blueprint.design.rough_path_finder());
    let spared = design.busy_terminals().filter(|it| blueprint.alternate(it.1).is_some());
    spared.map(|it| it.0.switch).find(|&switch| {
        path_finder.losses(&FaultSet::of(&design.network, [Component::Switch(switch)])).is_empty()
    })
}

pub(super) fn readme(
    blueprint: &Blueprint<'_>,
    names: &Names,
    deadlocks: Option<&[Switch]>,
) -> String {
    let (design, application) = (blueprint.design, &blueprint.design.application);
    let cores = blueprint.cores().map(|core| {
        format!(
            "| {} | {} | `{}_*` | `{}_*` | {} | {} |\n",
            core.index(),
            harmless(application.core_name(core)),
            names.input(core),
            names.output(core),
            design.terminals[core.index()],
            blueprint.alternate(core).map_or("none".to_owned(), |it| it.to_string())
        )
    });
    let recovery = match blueprint.kind {
        SwitchKind::Plain => include_str!("guide/plain.md"),
        SwitchKind::Detour => include_str!("guide/detour.md"),
        SwitchKind::Tables(_) => include_str!("guide/tables.md"),
    };
    let after_recovery = match blueprint.kind {
        SwitchKind::Plain => "",
        _ => include_str!("guide/under_way.md"),
    };
    let covered = Roster::of(design).covered().map(|it| it.own).next();
    let takeover = covered.map_or("", |_| include_str!("guide/spare_cores.md"));
    let survived = survived_switch(blueprint);
    let example = survived.unwrap_or(blueprint.own_switch(design.flows()[0].from));
    let caveat = match survived {
        Some(_) => "",
        None => {
            "\nThis design does not survive that fault, so all of these fail. `sparelink spares` adds spare links.\n"
        }
    };
    let chip = [
        (design.network.concentration() > 1, include_str!("guide/shared_switches.md")),
        (design.network.most_cycles() > 1, include_str!("guide/slow_links.md")),
    ];
    include_str!("guide/common.md")
        .replace("@CHIP@", &chip.iter().filter(|it| it.0).map(|it| it.1).join(""))
        .replace("@RECOVERY@", &[recovery, after_recovery, takeover].concat())
        .replace("@CORE@", &covered.map_or(String::new(), |it| it.to_string()))
        .replace("@CAVEAT@", caveat)
        .replace("@MARK@", MARK)
        .replace("@SWITCH@", &example.to_string())
        .replace("@AREA@", &grouped(Area::of(blueprint).total.round() as u64))
        .replace("@BEAT_BITS@", &blueprint.beat_bits.to_string())
        .replace("@ID_BITS@", &blueprint.id_bits.to_string())
        .replace("@DEPTH@", &blueprint.depth.to_string())
        .replace("@DEADLOCK@", &phrases::deadlock(design, deadlocks))
        .replace("@DESCRIPTION@", &description(blueprint))
        .replace("@CORES@", &cores.collect::<String>())
}
