//! Draws tiny designs and settings together, and holds every claim of the answer to brute force.
//!
//! `SPARELINK_CASES=20000 cargo test --release --test cli combinations -- --nocapture` runs more
//! cases, and `SPARELINK_FIRST_CASE` says where to start. A new setting is one row of
//! [`generator::SETTINGS`], and whatever it means for [`model`] or [`rivals`].

mod case;
mod chip;
mod claims;
mod figures;
mod generator;
mod model;
mod paths;
mod price;
mod rivals;
mod spare_cores;
mod synthesis;
mod tasks;
mod trial;

use std::collections::BTreeMap;

use itertools::Itertools;
use rayon::prelude::*;

use case::Case;
use trial::{Failure, Tally, try_case};

/// Takes things out of a failing case for as long as the same claim fails.
fn shrunk(mut case: Case, mut failure: Failure) -> (Case, Failure) {
    let fails_alike = |smaller: Case, claim: &str| {
        let failure = try_case(&smaller).err().filter(|failure| failure.claim == claim)?;
        Some((smaller, failure))
    };
    while let Some(next) = case.smaller().into_iter().find_map(|it| fails_alike(it, failure.claim))
    {
        (case, failure) = next;
    }
    (case, failure)
}

#[test]
fn every_claim_holds_where_settings_combine() {
    const QUICK_SHARE: u64 = 750;
    const MOST_SHOWN_OF_A_CLAIM: usize = 3;
    let number = |name: &str| std::env::var(name).ok().map(|it| it.parse::<u64>().expect(name));
    let first = number("SPARELINK_FIRST_CASE").unwrap_or(0);
    let count = number("SPARELINK_CASES").unwrap_or(QUICK_SHARE);
    let each =
        (first..first + count).into_par_iter().map(|seed| (seed, try_case(&generator::draw(seed))));
    let (mut tally, mut failures) = (Tally::new(), BTreeMap::<_, Vec<_>>::new());
    for (seed, outcome) in each.collect::<Vec<_>>() {
        match outcome {
            Ok(checked) => {
                checked.into_iter().for_each(|it| *tally.entry(it.0).or_default() += it.1)
            }
            Err(failure) => failures.entry(failure.claim).or_default().push((seed, failure)),
        }
    }
    println!("{count} cases. Claims that held: {tally:#?}");
    let report = failures.into_iter().map(|(claim, all)| {
        let seeds = all.iter().map(|it| it.0).take(20).join(", ");
        let count = all.len();
        let shown = all.into_iter().take(MOST_SHOWN_OF_A_CLAIM).map(|(seed, failure)| {
            let (case, failure) = shrunk(generator::draw(seed), failure);
            let (line, file) = (case.command_line("case.yaml"), case.file());
            format!("Case {seed}: {}\n$ sparelink {line}\n# case.yaml\n{file}", failure.what)
        });
        format!("== `{claim}` fails in {count} cases: {seeds}\n{}", shown.format("\n"))
    });
    let report = report.collect_vec();
    assert!(report.is_empty(), "\n{}", report.join("\n"));
    for claim in claims::ALWAYS_MADE.iter().filter(|_| count >= QUICK_SHARE) {
        assert!(tally.contains_key(claim), "no case makes the claim `{claim}`");
    }
}

/// Runs `trial` on each seed. With a failure it gives the case, as a command and a file.
fn hold_claims(
    quick_share: u64,
    always_made: &[&str],
    trial: impl Fn(u64) -> Result<Tally, (Failure, String)> + Sync,
) {
    let count = std::env::var("SPARELINK_CASES").map_or(quick_share, |it| it.parse().unwrap());
    let each = (0..count).into_par_iter().map(|seed| {
        trial(seed).map_err(|(Failure { claim, what }, case)| {
            format!("Case {seed}, `{claim}`: {what}\n$ sparelink {case}")
        })
    });
    let (tallies, failures): (Vec<_>, Vec<_>) =
        each.collect::<Vec<_>>().into_iter().partition_result();
    let shown = failures.iter().take(4).join("\n");
    assert!(failures.is_empty(), "{} fail:\n{shown}", failures.len());
    let made = tallies.iter().flat_map(Tally::keys).counts();
    println!("{count} cases. Claims that held: {made:#?}");
    assert!(always_made.iter().all(|claim| made.contains_key(claim)), "{made:?}");
}

fn shown(case: &Case) -> String {
    format!("{}\n{}", case.command_line("case.yaml"), case.file())
}

#[test]
fn every_claim_holds_with_spare_cores() {
    hold_claims(250, &spare_cores::ALWAYS_MADE, |seed| {
        let (case, kinds) = generator::draw_with_spare_cores(seed);
        spare_cores::try_case(&case, &kinds).map_err(|failure| (failure, shown(&case) + &kinds))
    });
}

#[test]
fn every_claim_of_a_synthesis_holds_against_all_graphs() {
    hold_claims(250, &synthesis::ALWAYS_MADE, |seed| {
        let case = generator::draw_synthesis(seed);
        synthesis::try_case(&case).map_err(|failure| (failure, shown(&case)))
    });
}
