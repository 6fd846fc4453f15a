//! The results of Bistouni and Jahanshahi (2020).

mod published;

use itertools::Itertools;

use super::{Chapter, Effort, Exhibit};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::sorting::InOrder;
use crate::multistage::{Figures, Measure, Options, Outcome, Probability, analyse, network_name};
use crate::reports::Table;
use crate::reports::chart::{Chart, Style};
use crate::reports::multistage::{chart, scientific};

const INTRODUCTION: &str = "\
The paper gives the reliability, lifetime and availability of the shuffle-exchange network (SEN) \
with up to two extra stages, from block diagrams. Its Tables 1-6 are recomputed here cell by cell. \
Where the digit after the last printed one is a 5, the paper rounds down. Table 4 misprints one \
digit for SEN at N = 1024, where the exact value is 1 / 0.000217 hours.

Figs. 2-4 and 9 print no values to compare with, so they are redrawn from the equations and \
cannot be checked point by point. Fig. 9 cannot be reproduced exactly for SEN+2: Eq. 50 needs a \
time, and the paper names none.

The block diagrams only approximate the real wiring. The last exhibits show by how much.";

const SIZES: [usize; 9] = [8, 16, 32, 64, 128, 256, 512, 1024, 2048];

pub(super) fn chapter(effort: Effort, control: &Control) -> Result<Chapter> {
    let results = |options: Options| analyse(&options, control).map(|analysis| analysis.results);
    let hours = (1..=8).map(|step| 500.0 * f64::from(step));
    let over_time = results(Options::new([8, 128, 512]).hours(hours).wiring(false))?;
    let by_size = results(Options::new(SIZES).wiring(false))?;
    let repaired = |coverage| Options::new(SIZES).hours([1000.0]).coverage(coverage).wiring(false);
    let mut exhibits = Vec::new();
    exhibits.extend(Measure::ALL.map(|measure| reliability_table(&over_time, measure)));
    exhibits.extend(Measure::ALL.map(|measure| mttf_table(&by_size, measure)));
    exhibits.extend(Measure::ALL.map(|measure| reliability_figure(&by_size, measure)));
    exhibits.push(availability_figure(&results(repaired(1.0))?, &results(repaired(0.99))?));
    exhibits.push(real_wiring(&results(Options::new([8, 16]).all_extra_stages().switch([0.9]))?));
    if effort == Effort::Full {
        let options = Options::new([8, 32, 128, 512]).all_extra_stages().hours([4000.0]);
        exhibits.push(best_extra_stages(&options, control)?);
    }
    Ok(Chapter {
        title: "Bistouni and Jahanshahi (2020): shuffle-exchange networks".to_owned(),
        introduction: INTRODUCTION.to_owned(),
        exhibits,
    })
}

fn by_paper(outcome: &Outcome, measure: Measure) -> &Figures {
    outcome.by(measure).block_diagram.as_ref().expect("two extra stages have a block diagram")
}

/// Each printed cell of Tables 1-3, with our result and half the worth of its last digit.
fn printed_cells(results: &[Outcome], measure: Measure) -> Vec<(&Outcome, &'static str, f64)> {
    let by_time = results.iter().in_order_of(|outcome| outcome.hours.map(f64::to_bits));
    let cell = |(outcome, printed): (_, &'static str)| {
        let (digits, power) = printed.split_once('e').unwrap_or((printed, "0"));
        let last_digit = power.parse::<i32>().unwrap_or(0) - (digits.len() as i32 - 2);
        (outcome, printed, 10_f64.powi(last_digit) / 2.0)
    };
    by_time.zip_eq(published::RELIABILITY[measure as usize].split_whitespace()).map(cell).collect()
}

fn number(printed: &str) -> f64 {
    printed.parse().expect("the published tables hold numbers")
}

fn reliability_table(results: &[Outcome], measure: Measure) -> Exhibit {
    let mut table = Table::new(["Hours", "N", "Network", "Published", "Ours", "Difference"]);
    let (mut agreeing, mut largest) = (0, 0.0_f64);
    for (outcome, printed, rounding) in printed_cells(results, measure) {
        let ours = by_paper(outcome, measure).reliability;
        let difference = ours.value() - number(printed);
        agreeing += usize::from(difference.abs() <= rounding);
        largest = largest.max(difference.abs() / rounding / 2.0);
        table.row([
            outcome.hours.unwrap_or_default().to_string(),
            outcome.size.to_string(),
            network_name(outcome.extra_stages),
            printed.to_owned(),
            digits(ours),
            format!("{difference:.1e}"),
        ]);
    }
    let (number, cells) = (measure as usize + 1, table.rows.len());
    Exhibit {
        name: format!("table-{number}"),
        title: format!("Table {number}: {measure} reliability over time"),
        caption: format!(
            "Ours round to the published value in {agreeing} of the {cells} cells. The largest \
             difference is {largest:.2} of the last printed digit."
        ),
        table,
        chart: Some(chart(results, measure.into())),
    }
}

fn digits(chance: Probability) -> String {
    if chance.log10() > -3.0 { format!("{:.9}", chance.value()) } else { scientific(chance, 6) }
}

fn mttf_table(results: &[Outcome], measure: Measure) -> Exhibit {
    let mut table = Table::new(["N", "Network", "Published", "Ours", "Difference"]);
    let mut largest = 0.0_f64;
    for (outcome, printed) in
        results.iter().zip_eq(published::MTTF[measure as usize].split_whitespace())
    {
        let (published, ours) =
            (number(printed), by_paper(outcome, measure).mttf.unwrap_or(f64::NAN));
        largest = largest.max((ours / published - 1.0).abs());
        table.row([
            outcome.size.to_string(),
            network_name(outcome.extra_stages),
            format!("{published:.8}"),
            format!("{ours:.8}"),
            format!("{:.8}", ((ours - published) * 1e8).round() / 1e8 + 0.0),
        ]);
    }
    let number = measure as usize + 4;
    Exhibit {
        name: format!("table-{number}"),
        title: format!("Table {number}: {measure} MTTF in hours"),
        caption: format!("The largest relative difference is {largest:.1e}."),
        table,
        chart: None,
    }
}

fn reliability_figure(results: &[Outcome], measure: Measure) -> Exhibit {
    let mut table = Table::new(["N", "SEN", "SEN+", "SEN+2"]);
    for row in results.chunks(3) {
        let values = row.iter().map(|outcome| digits(by_paper(outcome, measure).reliability));
        table.row([row[0].size.to_string()].into_iter().chain(values));
    }
    let number = measure as usize + 2;
    Exhibit {
        name: format!("figure-{number}"),
        title: format!("Fig. {number}: {measure} reliability against size"),
        caption: "From Eqs. 1-9, at a switch reliability of 0.95.".to_owned(),
        table,
        chart: Some(chart(results, measure.into())),
    }
}

fn availability_figure(perfect: &[Outcome], imperfect: &[Outcome]) -> Exhibit {
    let column = |results: &[Outcome], extra_stages: usize| {
        let networks = results.iter().filter(|outcome| outcome.extra_stages == extra_stages);
        let values = networks.filter_map(|outcome| outcome.availability).map(Probability::value);
        SIZES.into_iter().map(|size| size as f64).zip(values).collect_vec()
    };
    let mut columns = vec![column(perfect, 0)];
    let mut table = Table::new(["N", "SEN"]);
    let mut chart = Chart::new("Availability", "Size N", "Availability").log_x();
    chart = chart.series("SEN", Style::LineWithPoints, columns[0].clone());
    for extra_stages in [1, 2] {
        let names = ["1", "0.99"].map(|c| format!("{}, c = {c}", network_name(extra_stages)));
        let [whole, partial] = [perfect, imperfect].map(|results| column(results, extra_stages));
        chart = chart.series(&names[0], Style::LineWithPoints, whole.clone());
        chart = chart.companion(&names[1], Style::Dashed, partial.clone());
        table.header.extend(names);
        columns.extend([whole, partial]);
    }
    for (row, size) in SIZES.iter().enumerate() {
        let values = columns.iter().map(|column| format!("{:.9}", column[row].1));
        table.row([size.to_string()].into_iter().chain(values));
    }
    Exhibit {
        name: "figure-9".to_owned(),
        title: "Fig. 9: availability against size".to_owned(),
        caption: "From the Markov chains at coverage c, with 1,000 hours in Eq. 50.".to_owned(),
        table,
        chart: Some(chart),
    }
}

fn real_wiring(results: &[Outcome]) -> Exhibit {
    let mut table = Table::new(["N", "Measure", "Network", "Block diagram", "Exact", "Difference"]);
    for (measure, outcome) in Measure::ALL.into_iter().cartesian_product(results) {
        let reliability = outcome.by(measure);
        let [paper, real] = [&reliability.block_diagram, &reliability.wiring]
            .map(|figures| figures.as_ref().map(|figures| figures.reliability.value()));
        let difference = real.zip(paper).map(|(real, paper)| ((real - paper) * 1e9).round() / 1e9);
        let values = [paper, real, difference]
            .map(|value| value.map_or("-".to_owned(), |value| format!("{:.9}", value + 0.0)));
        let case =
            [outcome.size.to_string(), measure.to_string(), network_name(outcome.extra_stages)];
        table.row(case.into_iter().chain(values));
    }
    Exhibit {
        name: "real-wiring".to_owned(),
        title: "Beyond the paper: the block diagrams against the real wiring".to_owned(),
        caption: "At a switch reliability of 0.9. The diagrams err in both directions.".to_owned(),
        table,
        chart: Some(chart(results, Measure::Network.into())),
    }
}

fn best_extra_stages(options: &Options, control: &Control) -> Result<Exhibit> {
    let analysis = analyse(options, control)?;
    let mut table =
        Table::new(["N", "Measure", "Best", "Switches", "Reliability", "Not ruled out"]);
    for best in &analysis.best {
        let outcome = &analysis.results[best.result];
        let real = outcome.by(best.measure).wiring.as_ref();
        table.row([
            outcome.size.to_string(),
            best.measure.to_string(),
            network_name(outcome.extra_stages),
            outcome.switches.to_string(),
            real.map(|real| digits(real.reliability)).unwrap_or_default(),
            best.rivals.iter().copied().map(network_name).join(", "),
        ]);
    }
    Ok(Exhibit {
        name: "best-extra-stages".to_owned(),
        title: "Beyond the paper: the most reliable number of extra stages".to_owned(),
        caption: "For the real wiring, after 4,000 hours at the paper's rates. Where values are \
                  sampled, the last column lists the networks within the samples' error."
            .to_owned(),
        table,
        chart: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_1_to_3_agree_to_their_printed_digits() {
        let hours = (1..=8).map(|step| 500.0 * f64::from(step));
        let options = Options::new([8, 128, 512]).hours(hours).wiring(false);
        let results = analyse(&options, &Control::new()).unwrap().results;
        for measure in Measure::ALL {
            for (outcome, printed, rounding) in printed_cells(&results, measure) {
                let ours = by_paper(outcome, measure).reliability.value();
                // The paper rounds down where the next digit is a 5.
                let excess = (ours - number(printed)) / rounding;
                assert!((-1.0..1.2).contains(&excess), "{measure}: {ours:e} for {printed}");
            }
        }
    }

    #[test]
    fn tables_4_to_6_agree_to_1e_7() {
        let results = analyse(&Options::new(SIZES).wiring(false), &Control::new()).unwrap().results;
        for measure in Measure::ALL {
            let printed = published::MTTF[measure as usize].split_whitespace();
            for (outcome, printed) in results.iter().zip_eq(printed) {
                let ours = by_paper(outcome, measure).mttf.unwrap();
                assert!((ours / number(printed) - 1.0).abs() < 1e-7, "{ours} for {printed}");
            }
        }
    }

    #[test]
    fn every_row_fills_its_table() {
        let exhibits = chapter(Effort::Quick, &Control::new()).unwrap().exhibits;
        assert_eq!(exhibits.iter().map(|exhibit| &exhibit.name).unique().count(), 11);
        for Exhibit { table, .. } in exhibits {
            assert!(table.rows.iter().all(|row| row.len() == table.header.len()));
        }
    }
}
