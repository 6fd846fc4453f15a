//! What the library gives when there is no time at all.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use sparelink::{Control, Design, Feasibility, MapOptions, Method, Request, SpareOptions, Status};

/// A control whose time for scoring has passed too.
fn overdue() -> Control {
    let control = Control::new().interrupt(Arc::new(AtomicBool::new(true)));
    let pip = Design::load("pip").unwrap();
    while control.left_out().is_empty() {
        sparelink::explore(&pip, &MapOptions::new(), &control).unwrap();
        std::thread::sleep(Duration::from_millis(200));
    }
    control
}

#[test]
fn nothing_is_claimed_that_there_was_no_time_for() {
    let control = overdue();
    let design = Design::load("tests/reference/mesh-16x16.yaml").unwrap();
    let found = sparelink::explore(&design, &MapOptions::new(), &control).unwrap();
    assert_eq!(found.status, Status::Interrupted);
    assert!(found.best.response_time_under_fault.is_nan());
    assert!(control.left_out().contains(&"the loads under faults"));

    let reliability = found.best.reliability;
    assert_eq!((reliability.method, reliability.point()), (Method::Bounded, None));
    assert!(serde_json::json!(reliability)["reliability"].is_null());
    let exact =
        sparelink::ReliabilityModel::new(&found.best.design, &Default::default(), &Control::new());
    let ([low, high], exact) = (reliability.interval.unwrap(), exact.unwrap().reliability().value);
    assert!(low <= exact && exact <= high);

    let wide = design.with_link_capacity(1e12).unwrap();
    let options = MapOptions::new().spares(SpareOptions::new().under_fault(true));
    let limits = sparelink::map(&wide, &options, &control).unwrap().limits;
    assert_eq!((limits.feasibility, limits.violations.len()), (Feasibility::NotFound, 0));
}

#[test]
fn what_is_left_out_is_a_warning_and_no_row_of_a_csv() {
    let control = overdue();
    for (command, extra) in
        [("compare", ("strategies", "greedy")), ("reliability", ("switch", "0.9"))]
    {
        let request = Request::new(command).unwrap().set("csv", true).unwrap();
        let request = request.set("file", "tests/reference/table1-mms.yaml").unwrap();
        let answer = request.set(extra.0, extra.1).unwrap().run(&control).unwrap();
        assert!(answer.text().lines().all(|line| line.contains(',')), "{}", answer.text());
        let is_told = |warning: &String| warning.starts_with("left out for lack of time");
        assert!(answer.warnings().iter().any(is_told), "{command}");
    }
}
