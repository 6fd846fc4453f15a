//! The example that explains how open flows are packed into a state.

use itertools::Itertools;

use crate::base::control::Control;
use crate::faults::Component;
use crate::recovery::Detour;
use crate::reliability::*;

#[test]
fn the_worked_example_of_a_packed_state_holds() {
    let text = "flows: [{from: a, to: b, volume: 1}]\nmesh: 3x3\nmapping: {a: 4, b: 6}";
    let design = crate::Design::from_yaml(text).unwrap().mapped().unwrap();
    let expressions = Expression::of_all_flows(
        &design,
        &Detour,
        &Conditions::new().of(&design).unwrap(),
        &Control::new(),
    );
    let order = design.network.switches().map(Component::Switch).collect_vec();
    let (sides, control) = (design.settings.sides, Control::new());
    let mut flows = systems::open_flows::OpenFlows::new(
        &expressions.unwrap(),
        &order,
        sides,
        usize::MAX,
        &control,
    )
    .unwrap();
    let mut states = vec![flows.start()];
    for (level, works) in [false, true, true, true, false].into_iter().enumerate() {
        let mut next = Vec::new();
        flows.step(level, &states[level], works, &mut next).unwrap();
        states.push(next);
    }
    let r = states[1][5];
    assert_eq!(states[1], [0b10100, 0, 0, 0, 0, r]);
    assert_eq!(states[4], [0b10, 0, 0, 0, 0, r]);
    assert_eq!(states[5], [0b1111, 0, 0, 0]);
}
