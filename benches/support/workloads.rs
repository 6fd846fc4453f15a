//! Seeded task graphs of many shapes for `--bind`, and the plain annealer that it is measured by.

use itertools::Itertools;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// Tasks with whole loads, their edges with whole volumes, and the mesh that they go onto.
#[derive(Clone, Debug)]
pub struct Workload {
    /// What the tables call it.
    pub name: String,
    /// Each task's load.
    pub loads: Vec<u64>,
    /// Each pair of tasks once, the lower first, with its volume.
    pub edges: Vec<(usize, usize, u64)>,
    /// The side of the square mesh.
    pub side: usize,
}

impl Workload {
    /// Each task has load 1. The tasks are shuffled, so that their order gives nothing away.
    pub fn new(
        name: &str,
        side: usize,
        edges: impl IntoIterator<Item = (usize, usize, u64)>,
    ) -> Self {
        let edges = edges.into_iter().filter(|edge| edge.0 != edge.1).collect_vec();
        let tasks = edges.iter().map(|edge| edge.0.max(edge.1) + 1).max().unwrap_or(0);
        let mut names = (0..tasks).collect_vec();
        names.shuffle(&mut Random::seed_from_u64(7));
        let renamed = |(a, b, volume): (usize, usize, u64)| {
            (names[a].min(names[b]), names[a].max(names[b]), volume)
        };
        let edges = edges.into_iter().map(renamed).sorted().coalesce(|a, b| {
            if (a.0, a.1) == (b.0, b.1) { Ok((a.0, a.1, a.2 + b.2)) } else { Err((a, b)) }
        });
        Self { name: name.to_owned(), loads: vec![1; tasks], edges: edges.collect(), side }
    }

    /// The task graph of a DAGBench file, with volumes rounded to whole numbers as the peers need.
    pub fn of_dagbench(name: &str, side: usize, text: &str) -> Self {
        let file: serde_json::Value = serde_json::from_str(text).expect("it is JSON");
        let list = |key: &str| file["task_graph"][key].as_array().expect("it is a list").iter();
        let tasks: std::collections::HashMap<_, _> =
            list("tasks").map(|task| task["name"].to_string()).zip(0..).collect();
        let edges = list("dependencies").map(|edge| {
            let [from, to] = ["source", "target"].map(|end| tasks[&edge[end].to_string()]);
            (from, to, edge["size"].as_f64().expect("it has a size").round().max(1.0) as u64)
        });
        Self::new(name, side, edges)
    }

    fn with_loads(self, most: u64) -> Self {
        let mut random = Random::seed_from_u64(3);
        Self { loads: self.loads.iter().map(|_| random.random_range(1..=most)).collect(), ..self }
    }

    /// 3% over the mean load, rounded up.
    pub fn capacity(&self) -> u64 {
        (103 * self.loads.iter().sum::<u64>()).div_ceil(100 * self.side.pow(2) as u64)
    }

    fn hops(&self, a: usize, b: usize) -> u64 {
        ((a / self.side).abs_diff(b / self.side) + (a % self.side).abs_diff(b % self.side)) as u64
    }

    /// Volume x hops with each task on this core, counted row by row from 0.
    pub fn cost(&self, cores: &[usize]) -> u64 {
        self.edges.iter().map(|&(a, b, volume)| volume * self.hops(cores[a], cores[b])).sum()
    }

    /// The load of the fullest core.
    pub fn fullest(&self, cores: &[usize]) -> u64 {
        let mut loads = vec![0; self.side.pow(2)];
        cores.iter().zip(&self.loads).for_each(|(&core, load)| loads[core] += load);
        loads.into_iter().max().unwrap_or(0)
    }

    /// Each task's partners, with their volumes.
    pub fn partners(&self) -> Vec<Vec<(usize, u64)>> {
        let mut partners = vec![Vec::new(); self.loads.len()];
        for &(a, b, volume) in &self.edges {
            partners[a].push((b, volume));
            partners[b].push((a, volume));
        }
        partners
    }

    /// One geometric cooling of about `seconds`. A task moves to a partner's core or a random one,
    /// and swaps with a task there if that core is full.
    pub fn annealed(&self, seconds: f64) -> Vec<usize> {
        let (partners, count, capacity) = (self.partners(), self.side.pow(2), self.capacity());
        let pairs = (0..count).cartesian_product(0..count);
        let hops = pairs.map(|(a, b)| self.hops(a, b) as i64).collect_vec();
        let (mut cores, mut loads) = (vec![0; partners.len()], vec![0; count]);
        let mut members = vec![Vec::new(); count];
        for task in (0..cores.len()).sorted_by_key(|&task| std::cmp::Reverse(self.loads[task])) {
            cores[task] = loads.iter().position_min().expect("there are cores");
            loads[cores[task]] += self.loads[task];
            members[cores[task]].push(task);
        }
        let change = |cores: &[usize], task: usize, to: usize| {
            let [from, to] = [cores[task], to].map(|core| &hops[core * count..][..count]);
            let each = |&(other, volume): &(usize, u64)| {
                volume as i64 * (to[cores[other]] - from[cores[other]])
            };
            partners[task].iter().map(each).sum::<i64>()
        };
        let mean =
            self.edges.iter().map(|edge| edge.2 as f64).sum::<f64>() / self.edges.len() as f64;
        let hot = mean * (2.0 * self.edges.len() as f64 / cores.len() as f64).sqrt() * 1.5;
        let (mut random, started) = (Random::seed_from_u64(1), std::time::Instant::now());
        while let progress @ ..1.0 = started.elapsed().as_secs_f64() / seconds {
            let temperature = hot * (0.05 * mean / hot).powf(progress);
            for _ in 0..10_000 {
                let task = random.random_range(0..cores.len());
                let partner =
                    partners[task].get(random.random_range(0..2 * partners[task].len() + 1));
                let to = partner.map_or_else(|| random.random_range(0..count), |it| cores[it.0]);
                let from = cores[task];
                if from == to {
                    continue;
                }
                let other = (loads[to] + self.loads[task] > capacity)
                    .then(|| members[to][random.random_range(0..members[to].len())]);
                let back = other.map_or(0, |other| self.loads[other]);
                let after =
                    [loads[from] - self.loads[task] + back, loads[to] + self.loads[task] - back];
                let mut rise = change(&cores, task, to);
                cores[task] = to;
                rise += other.map_or(0, |other| change(&cores, other, from));
                if after[0].max(after[1]) > capacity
                    || rise > 0 && rise as f64 > -temperature * random.random::<f64>().ln()
                {
                    cores[task] = from;
                    continue;
                }
                [loads[from], loads[to]] = after;
                for (task, from, to) in
                    [(task, from, to)].into_iter().chain(other.map(|it| (it, to, from)))
                {
                    members[from].retain(|&it| it != task);
                    members[to].push(task);
                    cores[task] = to;
                }
            }
        }
        cores
    }
}

/// A grid of these sides, in any number of dimensions, whose edges are 1.
pub fn grid(sides: &[usize]) -> Vec<(usize, usize, u64)> {
    let (mut stride, mut edges) = (1, Vec::new());
    for side in sides {
        let inner = (0..sides.iter().product()).filter(|at: &usize| at / stride % side + 1 < *side);
        edges.extend(inner.map(|at| (at, at + stride, 1)));
        stride *= side;
    }
    edges
}

/// Random points in a square, each joined to those nearby: about six of them.
pub fn geometric(tasks: usize) -> Vec<(usize, usize, u64)> {
    let (mut random, reach) = (Random::seed_from_u64(1), (2.0 / tasks as f64).sqrt());
    let points = (0..tasks).map(|_| [random.random::<f64>(), random.random()]);
    let points = points.sorted_by(|a, b| a[0].total_cmp(&b[0])).collect_vec();
    let mut edges = Vec::new();
    for (a, &[x, y]) in points.iter().enumerate() {
        let later = (a + 1..tasks).take_while(|&b| points[b][0] - x < reach);
        let near = later.filter(|&b| (points[b][0] - x).hypot(points[b][1] - y) < reach);
        edges.extend(near.map(|b| (a, b, random.random_range(1..=20))));
    }
    edges
}

/// Each task gets `inputs` edges, from the earlier tasks that `sender` draws.
fn drawn(
    tasks: usize,
    inputs: usize,
    sender: impl Fn(usize, &mut Random) -> usize,
) -> Vec<(usize, usize, u64)> {
    let mut random = Random::seed_from_u64(2);
    let edge = |(to, _)| (sender(to, &mut random), to, random.random_range(1..=100));
    (1..tasks).cartesian_product(0..inputs).map(edge).collect()
}

/// Each task gets `inputs` edges from any earlier ones.
pub fn random(tasks: usize, inputs: usize) -> Vec<(usize, usize, u64)> {
    drawn(tasks, inputs, |to, random| random.random_range(0..to))
}

/// Twelve shapes that real workloads have.
pub fn shapes() -> Vec<Workload> {
    let any = |to: usize, random: &mut Random| random.random_range(0..to);
    let recent = |reach: usize| {
        move |to: usize, random: &mut Random| random.random_range(to.saturating_sub(reach)..to)
    };
    let popular =
        |to: usize, random: &mut Random| (random.random::<f64>().powi(3) * to as f64) as usize;
    let in_a_group = |to: usize, random: &mut Random| match random.random_ratio(1, 12) {
        true => any(to, random),
        false => random.random_range((to - 1) / 25 * 25..to),
    };
    let butterfly = (0..7).cartesian_product(0..128).flat_map(|(stage, point)| {
        [point, point ^ 1 << stage].map(|to| (stage * 128 + point, stage * 128 + 128 + to, 1))
    });
    let cube = (0..1024).cartesian_product(0..10).filter(|(at, bit)| at >> bit & 1 == 0);
    let forks = (0..12).cartesian_product(1..40).flat_map(|(stage, worker)| {
        let (fork, volume) = (stage * 40, 1 << (stage % 4 * 3));
        [(fork, fork + worker, volume), (fork + worker, fork + 40, 4 * volume)]
    });
    vec![
        Workload::new("3D stencil", 8, grid(&[16, 16, 16])),
        Workload::new("long grid", 6, grid(&[20, 90])),
        Workload::new("geometric", 8, geometric(5000)),
        Workload::new("binary tree", 8, (1..2047).map(|at| ((at - 1) / 2, at, 1))),
        Workload::new("butterfly", 6, butterfly),
        Workload::new("hypercube", 4, cube.map(|(at, bit)| (at, at | 1 << bit, 1))),
        Workload::new("fork and join", 4, forks),
        Workload::new("pipeline, with loads", 6, drawn(1500, 2, recent(30))).with_loads(20),
        Workload::new("hubs", 8, drawn(2000, 2, popular)),
        Workload::new("groups, with loads", 5, drawn(1000, 4, in_a_group)).with_loads(9),
        Workload::new("random, with loads", 4, random(120, 2)).with_loads(50),
        Workload::new("three to a core", 12, drawn(400, 2, recent(20))),
    ]
}
