//! `synthesise` as a whole process, beside a plain annealer of the links and the mapping.
//!
//! `cargo bench --bench synthesis -- WORD` runs only the problems whose names have that word.

pub mod support;

use std::time::Instant;

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use sparelink::Design;
use support::graphs::{local_traffic, pipeline, random_traffic};
use support::{Scratch, sparelink};

struct Problem {
    name: String,
    file: String,
    sites: [usize; 2],
    per_switch: usize,
    degree: usize,
    length: f64,
    links: usize,
}

impl Problem {
    /// The cost, if no one switch splits the network.
    fn cost(&self, flows: &[(usize, usize, f64)], linked: &[Vec<usize>], seats: &[usize]) -> f64 {
        let rows = (0..linked.len()).map(|from| hops(linked, from, None)).collect_vec();
        let site = |core: usize| seats[core] / self.per_switch;
        flows.iter().map(|&(from, to, volume)| volume * rows[site(from)][site(to)]).sum()
    }

    /// Adds, removes or crosses links, or swaps two cores, from a ring and for so many seconds.
    fn annealed(&self, seconds: f64) -> f64 {
        let design = Design::load(&self.file).unwrap();
        let core = |name: &str| design.cores().position(|it| it == name).unwrap();
        let flows = design.flows().map(|(a, b, volume)| (core(a), core(b), volume)).collect_vec();
        let (count, columns) = (self.sites[0] * self.sites[1], self.sites[1]);
        let mut linked = vec![Vec::new(); count];
        let comb = (0..self.sites[0]).flat_map(|row| {
            (1..columns).map(move |it| row * columns + if row % 2 == 0 { it } else { columns - it })
        });
        let ring = comb.chain((0..self.sites[0]).rev().map(|row| row * columns)).collect_vec();
        ring.into_iter().circular_array_windows().for_each(|[a, b]| toggle(&mut linked, a, b));
        let apart = |a: usize, b: usize| {
            ((a / columns).abs_diff(b / columns) as f64)
                .hypot((a % columns).abs_diff(b % columns) as f64)
        };
        let random = &mut rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
        let mut seats = (0..count * self.per_switch).collect_vec();
        let (mut cost, start) = (self.cost(&flows, &linked, &seats), Instant::now());
        let (mut best, heaviest) = (cost, flows.iter().map(|it| it.2).fold(0.0, f64::max));
        while let done @ ..1.0 = start.elapsed().as_secs_f64() / seconds {
            let (mut other, mut moved) = (linked.clone(), seats.clone());
            let [a, b] = [(); 2].map(|()| random.random_range(0..count));
            if random.random_bool(0.03) {
                moved.swap(
                    random.random_range(0..design.cores().len()),
                    random.random_range(0..seats.len()),
                );
            } else if a == b || apart(a, b) > self.length {
                continue;
            } else {
                let [c, d] = [a, b].map(|it| linked[it][random.random_range(0..linked[it].len())]);
                let changes = [(a, b), (a, c), (b, d), (c, d)];
                for (from, to) in changes.into_iter().take(random.random_range(1..=4)) {
                    if from != to && apart(from, to) <= self.length {
                        toggle(&mut other, from, to);
                    }
                }
            }
            if other.iter().any(|it| !(2..=self.degree).contains(&it.len()))
                || other.iter().map(Vec::len).sum::<usize>() > 2 * self.links
            {
                continue;
            }
            let new = self.cost(&flows, &other, &moved);
            let is_split = |dead: usize| {
                hops(&other, (dead + 1) % count, Some(dead))
                    .iter()
                    .filter(|it| it.is_infinite())
                    .count()
                    > 1
            };
            let temperature = 8.0 * heaviest * 1e-3_f64.powf(done);
            if new < cost - temperature * random.random::<f64>().ln() && !(0..count).any(is_split) {
                (linked, seats, cost, best) = (other, moved, new, best.min(new));
            }
        }
        best
    }
}

fn toggle(linked: &mut [Vec<usize>], a: usize, b: usize) {
    for (own, other) in [(a, b), (b, a)] {
        match linked[own].iter().position(|&it| it == other) {
            Some(port) => _ = linked[own].swap_remove(port),
            None => linked[own].push(other),
        }
    }
}

fn hops(linked: &[Vec<usize>], from: usize, dead: Option<usize>) -> Vec<f64> {
    let (mut hops, mut queue) =
        (vec![f64::INFINITY; linked.len()], std::collections::VecDeque::from([from]));
    hops[from] = 0.0;
    while let Some(at) = queue.pop_front() {
        for &next in &linked[at] {
            if hops[next].is_infinite() && Some(next) != dead {
                hops[next] = hops[at] + 1.0;
                queue.push_back(next);
            }
        }
    }
    hops
}

/// Each flow has a volume of 1 over their number, so that the cost is the mean of the hops.
fn all_pairs(cores: usize) -> String {
    let volume = 1.0 / (cores * (cores - 1)) as f64;
    let flow = |it: Vec<usize>| format!("{{from: c{}, to: c{}, volume: {volume}}}", it[0], it[1]);
    format!("flows: [{}]", (0..cores).permutations(2).map(flow).format(", "))
}

fn with_no_rule(name: &str, file: &str) {
    let run = sparelink(&format!("synthesise {file} --json"));
    let found = run.json();
    let [area, cost] = ["area", "cost"]
        .map(|key| found[key].as_f64().unwrap() / found["plain_mesh"][key].as_f64().unwrap());
    println!(
        "{name}: {} switches; x{area:.3} of the plain mesh's area, x{cost:.3} of its cost; {:.1} s, {:.0} MB",
        found["switches"], run.seconds, run.megabytes
    );
}

fn main() {
    let (scratch, word) = (Scratch::default(), std::env::args().skip(1).find(|it| it != "--bench"));
    let file = |name: &str, text: String| scratch.write(&format!("{name}.yaml"), &text);
    let [twenty, sixty_four] = [20, 64].map(|it| file(&format!("pairs{it}"), all_pairs(it)));
    let problems = [
        ("mms", "mms".to_owned(), [4, 4], 1, 3, 2.0, 20),
        ("mms", "mms".to_owned(), [2, 4], 2, 3, 2.0, 10),
        ("dvopd", "dvopd".to_owned(), [4, 4], 2, 3, 2.0, 20),
        ("all pairs", twenty.clone(), [4, 5], 1, 4, 1.5, 40),
        ("all pairs", twenty.clone(), [4, 5], 1, 4, 2.0, 40),
        ("all pairs", twenty, [4, 5], 1, 4, 2.3, 40),
        ("all pairs", sixty_four, [8, 8], 1, 4, 2.0, 128),
        ("mpeg4", "mpeg4".to_owned(), [4, 3], 1, 4, 1.5, 15),
        ("dvopd", "dvopd".to_owned(), [6, 6], 1, 3, 2.0, 44),
        ("random", file("random36", random_traffic(36, 3, false)), [6, 6], 1, 4, 2.3, 72),
        ("random", file("random64", random_traffic(64, 2, false)), [4, 4], 4, 4, 2.0, 28),
        ("pipeline", file("pipeline", pipeline(100)), [10, 10], 1, 3, 2.0, 130),
        ("local", file("local", local_traffic(16, 2, false)), [16, 16], 1, 4, 2.0, 512),
    ];
    for (name, file, sites, per_switch, degree, length, links) in problems {
        let name =
            format!("{name} {}x{} K{per_switch} D{degree} L{length} N{links}", sites[0], sites[1]);
        let problem = Problem { name, file, sites, per_switch, degree, length, links };
        if word.as_ref().is_none_or(|word| problem.name.contains(word)) {
            let run = sparelink(&format!(
                "synthesise {} --mesh {}x{} --cores-per-switch {per_switch} --max-degree {degree} --max-length {length} --links {links} --json",
                problem.file, sites[0], sites[1]
            ));
            let [cost, routed, bound] =
                ["cost", "routed_cost", "bound"].map(|key| run.json()[key].as_f64().unwrap());
            let plain = problem.annealed(run.seconds.max(3.0));
            println!(
                "{}: {cost:.4}, routed {routed:.4}, bound {bound:.4}; {:.1} s, {:.0} MB; x{:.3} of the annealer's {plain:.4}",
                problem.name,
                run.seconds,
                run.megabytes,
                cost / plain
            );
        }
    }
    let large = [("pipeline", pipeline(256)), ("random", random_traffic(256, 2, false))];
    let large = large.map(|(name, text)| (name, file(&format!("{name}256"), text)));
    for (name, file) in
        ["mms", "vopd", "mwd"].map(|it| (it, it.to_owned())).into_iter().chain(large)
    {
        let name = format!("{name} with no rule");
        if word.as_ref().is_none_or(|word| name.contains(word)) {
            with_no_rule(&name, &file);
        }
    }
}
