//! What the page needs to judge any faults, and what it shows for each single switch's.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::base::control::Control;
use crate::base::text::{counted, printable};
use crate::delay::{Delay, DelayModel};
use crate::design::{MappedDesign, Member, Roster};
use crate::faults::{Component, FaultSet};
use crate::network::{Link, Switch};
use crate::recovery::{FlowRule, Routed, Survival};
use crate::reports::fault_verdict::{situation, takeovers};
use crate::reports::layout::Layout;
use crate::reports::picture::centre;
use crate::reports::{figure, percent, phrases};

/// JSON that is safe inside a `<script>` element.
/// `deadlocks` are the switches whose fault leaves a dependency cycle, if those are known.
pub(super) fn json(
    design: &MappedDesign,
    delays: &DelayModel,
    deadlocks: Option<&[Switch]>,
    control: &Control,
) -> String {
    let path_finder = design.path_finder();
    let (network, before) =
        (&design.network, delays.delay_in_time(&path_finder.without_fault(), control));
    let faults = before.and_then(|before| {
        delays.under_each_fault(&path_finder, &before, control, |switch, routed, delay| {
            single_fault(
                delays,
                switch,
                routed,
                [delay, &before],
                deadlocks.is_none_or(|faults| faults.contains(&switch)),
            )
        })
    });
    let cores = Roster::of(design).members.into_iter().map(|Member { core, own, kind, is_spare }| {
        let name = printable(design.application.core_name(core));
        json!({"name": name, "own": own.switch, "place": own.to_string(), "alternate": design.alternates[own], "kind": kind, "isSpare": is_spare})
    });
    let (needs_one_component, flows) = match design.scheme().survival() {
        Survival::EachFlow(rule) => {
            (false, (!control.is_overdue()).then(|| cases(design, rule)).flatten())
        }
        Survival::Connected => (true, None),
    };
    let layout = Layout::for_picture(network);
    let centres = network.switches().map(|it| (it.to_string(), json!(centre(layout.cell(it)))));
    let data = json!({
        "columns": layout.columns,
        "centres": centres.collect::<Value>(),
        "names": network.floorplan().names,
        "switches": network.switches().collect_vec(),
        "links": network.links().map(Link::numbers).collect_vec(),
        "cores": cores.collect_vec(),
        "needsOneComponent": needs_one_component,
        "flows": flows,
        "faults": network.switches().map(|it| it.to_string()).zip(faults.unwrap_or_default()).collect::<Value>(),
    });
    data.to_string().replace('<', "\\u003c")
}

/// Every flow's cases, unless they would make the page too large to open.
fn cases(design: &MappedDesign, rule: &dyn FlowRule) -> Option<Vec<Value>> {
    const MOST_SWITCHES_NAMED: usize = 500_000;
    let named: usize = design.flows().iter().map(|flow| (design.hops(flow) + 3).pow(2)).sum();
    let flows = design.flows().iter().enumerate().map(|(index, flow)| {
        let (network, ends) = (&design.network, design.ends(flow));
        let paths = |dead: Option<Switch>| {
            let mut paths = Vec::new();
            rule.paths(network, ends, dead.map(|it| (it, design.alternate_at(it))), &mut |side, path| {
                let share = design.settings.sides.probability(side);
                paths.extend((share > 0.0).then(|| json!({"share": share, "switches": path})));
            });
            paths
        };
        let mut cases = Vec::new();
        rule.cases(network, ends, &mut |case| {
            cases.push(json!({"dead": case.dead, "working": case.working, "paths": paths(Some(case.dead))}));
        });
        let name = design.application.flow_label(index);
        json!({"name": printable(&name), "usual": paths(None)[0]["switches"], "cases": cases})
    });
    (named <= MOST_SWITCHES_NAMED).then(|| flows.collect())
}

fn single_fault(
    model: &DelayModel,
    switch: Switch,
    routed: &Routed<'_>,
    [delay, before]: [&Delay; 2],
    can_deadlock: bool,
) -> Value {
    // Dense traffic would otherwise make a page too large to open.
    const MOST_FLOWS_SHOWN: usize = 100;
    let (design, flows, mut paths) =
        (routed.design(), routed.changed_flows(), routed.changed_paths().peekable());
    let shown = flows.iter().take(MOST_FLOWS_SHOWN).map(|&flow| {
        let paths = paths.peeking_take_while(|path| path.flow == flow).map(|path| path.switches).collect_vec();
        let [delay, was] = [delay, before].map(|it| model.between_cores(it, flow).map_or("lost".to_owned(), figure));
        json!({"name": printable(&design.application.flow_label(flow)), "paths": paths, "delay": delay, "was": was})
    });
    let change = if before.average > 0.0 { delay.average / before.average - 1.0 } else { 0.0 };
    let cycle = can_deadlock.then(|| routed.dependency_cycle()).flatten();
    let takeover = match &routed.takeovers()[..] {
        [] => String::new(),
        all => format!("The takeover is {}. ", takeovers(all)),
    };
    let summary = format!(
        "{takeover}The fault moves or loses {}{}. The busiest link carries {}. The average response time is {} ({}). {}",
        counted(flows.len(), "flow"),
        if flows.len() > MOST_FLOWS_SHOWN {
            format!(", of which {MOST_FLOWS_SHOWN} are shown")
        } else {
            String::new()
        },
        figure(routed.heaviest_link()),
        figure(delay.average),
        percent(change),
        cycle.map_or("The routes cannot deadlock.".to_owned(), |cycle| format!(
            "On one virtual channel the links {} can deadlock.",
            phrases::ring(&design.network, &cycle)
        )),
    );
    let faults = FaultSet::of(&design.network, [Component::Switch(switch)]);
    json!({"title": format!("The network {}", situation(design, &faults)), "summary": summary, "flows": shown.collect_vec()})
}
