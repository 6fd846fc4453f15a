//! How well each delay model ranks designs, beside the simulator playing the same iteration.

pub mod support;

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use sparelink::simulation::{Options, simulate_iteration};
use sparelink::{Control, Design, Fault, MapOptions, MappedDesign, Strategy, Switching, map};
use support::graphs::{pipeline, random_traffic};

const DESIGNS: usize = 60;

fn main() -> sparelink::Result<()> {
    let built_in =
        ["mms", "vopd", "mwd", "mpeg4", "pip", "dvopd"].map(|name| (name, Design::load(name)));
    let random = [
        ("pipeline of 16", pipeline(16)),
        ("pipeline of 36", pipeline(36)),
        ("random 16", random_traffic(16, 2, false)),
        ("random 25", random_traffic(25, 3, false)),
    ];
    println!("Spearman's correlation with the simulator, for the shared and the crossbar model");
    println!("{:16}{:>24}{:>24}", "", "spare links", "mappings");
    for (name, design) in
        built_in.into_iter().chain(random.map(|(name, text)| (name, Design::from_yaml(&text))))
    {
        let (design, mut random) = (design?, Xoshiro256PlusPlus::seed_from_u64(1));
        let cheapest = map(&design, &MapOptions::new().effort(0.1), &Control::new())?.design;
        let wirings = std::iter::repeat_with(|| random_spares(&cheapest, &mut random)).flatten();
        let switches = cheapest.mesh().rows() * cheapest.mesh().columns();
        let faults = (1..=switches).map(|switch| vec![Fault::Switch(switch)]).collect_vec();
        let by_spares = correlations(wirings.take(DESIGNS).collect(), &faults);
        let place = |seed| {
            map(&design, &MapOptions::new().strategy(Strategy::Random), &Control::new().seed(seed))
        };
        let mappings = (0..DESIGNS as u64).map(|seed| Ok(place(seed)?.design));
        let by_mapping = correlations(mappings.collect::<sparelink::Result<_>>()?, &[Vec::new()]);
        println!("{name:16}{:12.2}", by_spares.iter().chain(&by_mapping).format(""));
    }
    Ok(())
}

/// Of the mean response time over the fault sets.
fn correlations(designs: Vec<MappedDesign>, fault_sets: &[Vec<Fault>]) -> [f64; 2] {
    let scores = |time: &(dyn Fn(&MappedDesign, &[Fault]) -> sparelink::Result<f64> + Sync)| {
        let total = |design| {
            fault_sets.iter().map(|faults| time(design, faults).expect("a valid design")).sum()
        };
        designs.par_iter().map(total).collect::<Vec<f64>>()
    };
    let played = scores(&|design, faults| {
        Ok(simulate_iteration(design, faults, &Options::new(), &Control::new())?.average)
    });
    [Switching::Shared, Switching::Crossbar].map(|model| {
        let modelled = scores(&|design, faults| {
            let design =
                design.to_design().with_delay_model(model).mapped().expect("it was mapped");
            Ok(design.delay_under(faults)?.average)
        });
        spearman(&modelled, &played)
    })
}

/// A spare link for every core, unless the draw leaves one without a free switch.
fn random_spares(design: &MappedDesign, random: &mut Xoshiro256PlusPlus) -> Option<MappedDesign> {
    let mut switches = (1..=design.mesh().rows() * design.mesh().columns()).collect_vec();
    let mut spares = Vec::new();
    for (_, own) in design.mapping() {
        switches.shuffle(random);
        let fits = |&other: &usize| design.with_spares([(own, other)]).is_ok();
        spares.push((own, switches.swap_remove(switches.iter().position(fits)?)));
    }
    design.with_spares(spares).ok()
}

fn spearman(first: &[f64], second: &[f64]) -> f64 {
    // Ranks about their mean; equal scores share one.
    let ranks = |scores: &[f64]| {
        let rank = |own: &f64| scores.iter().map(|other| own.total_cmp(other) as i32).sum::<i32>();
        scores.iter().map(|own| f64::from(rank(own))).collect_vec()
    };
    let (first, second) = (ranks(first), ranks(second));
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    dot(&first, &second) / (dot(&first, &first) * dot(&second, &second)).sqrt()
}
