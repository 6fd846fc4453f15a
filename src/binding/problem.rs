//! An unbound design as the searches see it, and the way back from their answer.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::capacity::{self, Names};
use super::chip::{Chip, Rule};
use super::graph::{Graph, Place};
use crate::application::{Core, Task};
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::text::grouped;
use crate::design::{Design, MappedDesign};
use crate::network::{Distances, MOST_TERMINALS, Network};

/// Each vertex's place.
pub(crate) type Places = Vec<Place>;

/// A vertex is a task, or all the tasks that the user has bound to one core.
pub(crate) struct Problem {
    pub(super) design: Design,
    pub(super) network: Network,
    pub(super) graph: Graph,
    pub(super) chip: Chip,
    pub(super) distances: Distances,
    /// Each pair of vertices once, with what a distance of 1 costs it.
    pub(super) edges: Vec<([u32; 2], f64)>,
    /// What a weight of 1 in `graph` costs. The weights there are near 1, since they are short floats.
    pub(super) unit: f64,
    /// The vertex of each task, and then of each named core.
    pub(super) vertices: Vec<u32>,
    capacity: f64,
    /// A binding that keeps to the capacity and the rules, with no heed to its cost.
    pub(super) packed: Places,
}

impl Problem {
    /// Settles the capacity, and refuses a design whose tasks do not fit.
    pub fn new(design: &Design, control: &Control) -> Result<Self> {
        let (network, settings) = (design.network()?, &design.settings);
        if network.terminal_count() > MOST_TERMINALS {
            let most = grouped(MOST_TERMINALS as u64);
            return Err(Error::input(format!("tasks are bound to at most {most} cores"))
                .of_setting("bind")
                .help(format!("give a smaller network than a {network}")));
        }
        let distances =
            Distances::new(&network, |link| settings.link_cost(settings.measure, &network, link));
        let (mut vertices, count) = vertices(design);
        let (rules, by_vertex) = rules(design, &network, &vertices, count)?;
        let mut loads = vec![0.0; count];
        for (task, &vertex) in vertices[..design.pins.len()].iter().enumerate() {
            loads[vertex as usize] += settings.workload.load(Task::from_index(task));
        }
        let mut edges = merged_edges(design, &vertices, distances.unit);
        let unit = edges.iter().map(|edge| edge.1 / edges.len() as f64).sum::<f64>();
        let unit = if unit > 0.0 { unit } else { 1.0 };
        let weights = edges.iter().map(|&(ends, weight)| (ends, (weight / unit) as f32));
        let graph = Graph::new(loads, by_vertex, weights);
        // Neighbours then lie close in memory, which halves the time on a large graph.
        let mut images = vec![0; count];
        (0..).zip(graph.breadth_first().0).for_each(|(image, old)| images[old as usize] = image);
        let ends = edges.iter_mut().flat_map(|edge| &mut edge.0);
        ends.chain(&mut vertices).for_each(|vertex| *vertex = images[*vertex as usize]);
        let graph = graph.contracted(&images, count);
        let mut chip = Chip::new(network.terminal_count(), |a, b| distances.between(a, b), rules);
        let names = Names { design, network: &network, vertices: &vertices };
        let (capacity, packed) = capacity::settle(&names, &graph, &mut chip, control)?;
        let design = design.clone();
        Ok(Self {
            design,
            network,
            graph,
            chip,
            distances,
            edges,
            unit,
            vertices,
            capacity,
            packed,
        })
    }

    pub fn vertex_count(&self) -> usize {
        self.graph.len()
    }

    /// Whether no two vertices fit one core, so that only their mapping is left to choose.
    pub fn is_only_mapping(&self) -> bool {
        let lightest = self.graph.loads.iter().copied().k_smallest_by(2, f64::total_cmp);
        lightest.sum::<f64>() > self.chip.capacity
    }

    /// The cost in the measure that is minimised.
    pub fn cost(&self, places: &[Place]) -> f64 {
        self.edges.iter().fold(0.0, |sum, &(ends, weight)| {
            let [a, b] = ends.map(|vertex| usize::from(places[vertex as usize]));
            sum + weight * self.distances.between(a, b)
        })
    }

    /// The design with its tasks on these places, and the same with its cores free to move again.
    pub fn bind(&self, places: &[Place]) -> (MappedDesign, Design) {
        let terminal = |&vertex: &u32| self.network.terminal(places[vertex as usize].into());
        let terminals = self.vertices.iter().map(terminal).collect_vec();
        let (of_tasks, of_cores) = terminals.split_at(self.design.pins.len());
        self.design.bind(&self.network, self.capacity, of_tasks, of_cores)
    }

    /// The places once the cores of `bound`, which [`Self::bind`] gave, are mapped as in `design`.
    pub fn places_in(&self, bound: &Design, design: &MappedDesign) -> Places {
        let (mut places, tasks) = (vec![0; self.graph.len()], self.design.pins.len());
        for (node, &vertex) in self.vertices.iter().enumerate() {
            let of_task = || bound.application.core_of(Task::from_index(node)).index();
            let core = node.checked_sub(tasks).unwrap_or_else(of_task);
            places[vertex as usize] = design.terminals[core].index() as Place;
        }
        places
    }
}

/// The vertex of each task and then of each named core, and how many vertices there are.
fn vertices(design: &Design) -> (Vec<u32>, usize) {
    let open = design.settings.workload.open.as_ref().expect("the design is unbound");
    let (named, mut count) = (open.names.len() as u32, open.names.len());
    let own = |core: &Option<Core>| {
        count += usize::from(core.is_none());
        core.map_or(count - 1, Core::index) as u32
    };
    (open.cores.iter().map(own).chain(0..named).collect(), count)
}

fn merged_edges(design: &Design, vertices: &[u32], unit: f64) -> Vec<([u32; 2], f64)> {
    let pairs = design.application.flows.iter().filter_map(|flow| {
        let [a, b] = [flow.from, flow.to].map(|task| vertices[task.index()]);
        (a != b).then(|| ([a.min(b), a.max(b)], flow.weight() * unit))
    });
    let pairs = pairs.sorted_by_key(|pair| pair.0);
    pairs.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) }).collect()
}

/// The distinct rules, and each vertex's among them.
fn rules(
    design: &Design,
    network: &Network,
    vertices: &[u32],
    count: usize,
) -> Result<(Vec<Rule>, Vec<u32>)> {
    let workload = &design.settings.workload;
    let (open, tasks) = (workload.open.as_ref().expect("it is unbound"), design.pins.len());
    let pins =
        [(&open.task_pins, 0), (&open.core_pins, tasks)].into_iter().flat_map(|(pins, first)| {
            pins.iter().map(move |(node, own)| (first + node.index(), std::slice::from_ref(own)))
        });
    let lists = [(&workload.task_switches, 0), (&workload.core_switches, tasks)];
    let lists = lists.into_iter().flat_map(|(lists, first)| {
        lists.iter().map(move |(node, own)| (first + node.index(), own.as_slice()))
    });
    let mut anywhere = FixedBitSet::with_capacity(network.terminal_count());
    anywhere.insert_range(..);
    // The named cores are the first vertices.
    let unconfined = |vertex: usize| Rule {
        places: anywhere.clone(),
        named_core: (vertex < open.names.len()).then_some(vertex),
    };
    let mut own: Vec<Option<Rule>> = vec![None; count];
    (0..open.names.len()).for_each(|vertex| own[vertex] = Some(unconfined(vertex)));
    for (node, numbers) in pins.chain(lists) {
        let mut places = FixedBitSet::with_capacity(anywhere.len());
        for &number in numbers {
            places
                .extend(network.terminals_at(network.switch(number)?).iter().map(|it| it.index()));
        }
        let vertex = vertices[node] as usize;
        let rule = own[vertex].get_or_insert_with(|| unconfined(vertex));
        rule.places.intersect_with(&places);
        if let Some(core) = rule.named_core.filter(|_| rule.places.is_clear()) {
            let name = &open.names[core];
            return Err(Error::input(format!("no switch suits core `{name}` and all its tasks"))
                .help("see their entries under `mapping` and `allowed`, or bind them apart"));
        }
    }
    let (mut rules, mut known) = (vec![unconfined(usize::MAX)], FxHashMap::default());
    known.insert(rules[0].clone(), 0);
    let mut index = |rule: Rule| {
        *known.entry(rule).or_insert_with_key(|rule| {
            rules.push(rule.clone());
            rules.len() as u32 - 1
        })
    };
    let by_vertex = own.into_iter().map(|rule| rule.map_or(0, &mut index)).collect();
    Ok((rules, by_vertex))
}
