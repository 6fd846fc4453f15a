//! The graphs of METIS and Chaco: a line `vertices edges [fmt [ncon]]`, and then a line of
//! neighbours for each vertex. Vertices count from 1, and each edge is listed at both its ends.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{CoreId, Graph, Volume};
use super::limits::{
    MOST_CORES, MOST_FLOWS, MOST_TASKS, over_limit, too_many_flows, too_many_tasks,
};
use super::loads::choice::not_found;
use super::notes::quoted;
use super::source::{Source, Word};
use super::table::LISTS;
use crate::base::error::{Error, Result};
use crate::base::text::counted;

/// What the first line says.
struct Heading {
    vertices: usize,
    edges: usize,
    /// The limit on the vertices, which is higher for tasks.
    most_vertices: usize,
    /// How many sizes, and then how many weights, of the vertex itself stand before its neighbours.
    vertex_sizes: usize,
    vertex_weights: usize,
    has_weights: bool,
    /// The words on the line.
    width: usize,
    at: usize,
}

/// An edge, as one of its ends lists it.
struct Neighbour {
    ends: [CoreId; 2],
    weight: Option<f64>,
    at: usize,
}

/// What is wrong, and at which byte. Placing it takes time, which mere detection does not spend.
type Fault = (usize, Error);

fn fault<T>(at: usize, problem: String, hint: &str) -> Result<T, Fault> {
    Err((
        at,
        Error::input(problem).help(format!("{hint}; or, if it is misread, name its ⟦format⟧")),
    ))
}

/// The heading and the lines below it. An empty line is a vertex without neighbours.
fn parts(source: &Source, of_tasks: bool) -> Option<(Heading, impl Iterator<Item = &str> + Clone)> {
    let lines = source.text.lines().filter(|line| !line.trim_start().starts_with(['%', '#']));
    let mut lines = lines.skip_while(|line| line.trim().is_empty());
    let line = lines.next()?;
    let numbers = line.split_whitespace().take(5).map(|word| word.parse::<usize>().ok());
    let numbers: Vec<usize> = numbers.collect::<Option<_>>()?;
    let (vertices, edges, flags, weights) = match numbers[..] {
        [vertices, edges] => (vertices, edges, 0, 1),
        [vertices, edges, flags] => (vertices, edges, flags, 1),
        [vertices, edges, flags, weights] => (vertices, edges, flags, weights.max(1)),
        _ => return None,
    };
    // The three digits say whether there are vertex sizes, vertex weights and edge weights.
    let digits = [flags / 100, flags / 10 % 10, flags % 10];
    let heading = Heading {
        vertices,
        edges,
        most_vertices: if of_tasks { MOST_TASKS } else { MOST_CORES },
        vertex_sizes: digits[0],
        vertex_weights: digits[1].saturating_mul(weights),
        has_weights: digits[2] == 1,
        width: numbers.len(),
        at: source.word(line.trim_start()).at,
    };
    // Where every vertex has a line with words, the empty ones are mere spacing.
    let has_words = |line: &&str| !line.trim().is_empty();
    let is_spaced = vertices <= heading.most_vertices
        && lines.clone().filter(has_words).take(vertices + 1).count() >= vertices;
    let lines = lines.filter(move |line| !is_spaced || has_words(line));
    (vertices > 1 && digits.iter().all(|&digit| digit <= 1)).then_some((heading, lines))
}

/// Whether the text is a valid METIS graph, or a broken one that is named as one.
pub(super) fn is_likely(source: &Source, of_tasks: bool) -> bool {
    let extension = source.extension();
    if ["metis", "chaco"].contains(&extension.as_str()) {
        return true;
    }
    let Some((heading, lines)) =
        parts(source, of_tasks).filter(|_| !LISTS.contains(&extension.as_str()))
    else {
        return false;
    };
    // Few rows may agree with each other by chance, so they must fit the count of edges too.
    let convinces = |all: Vec<Neighbour>| {
        !all.is_empty() && (all.len() / 2 == heading.edges || all.len() > 2 * heading.vertices)
    };
    if neighbours(source, &heading, lines.clone()).is_ok_and(convinces)
        || fits_counts(&heading, lines.clone())
    {
        return true;
    }
    // Edge lists and matrices are called `.graph` too, and their rows have one width.
    let widths = lines.map(|line| line.split_whitespace().count()).filter(|&width| width > 0);
    extension == "graph"
        && !widths.clone().all_equal_value().is_ok_and(|width| {
            let rows = widths.count();
            rows == heading.edges || (width == heading.width && rows != heading.vertices)
        })
}

/// Whether there is a line for each vertex and two ids for each edge, as when ids count from 0.
/// With as many lines as edges, it may as well be an edge list below its counts.
fn fits_counts<'a>(heading: &Heading, lines: impl Iterator<Item = &'a str> + Clone) -> bool {
    let &Heading { vertices, edges, width, .. } = heading;
    let is_id = |word: &str| word.parse::<usize>().is_ok_and(|id| id <= vertices);
    let words = || lines.clone().flat_map(str::split_whitespace);
    width == 2
        && (4..=heading.most_vertices).contains(&vertices)
        && vertices != edges
        && lines.clone().filter(|line| !line.trim().is_empty()).take(vertices + 1).count()
            == vertices
        && words().all(is_id)
        && Some(words().count()) == edges.checked_mul(2)
}

pub(super) fn read(graph: &mut Graph<'_>, of_tasks: bool) -> Result<()> {
    let source = graph.source;
    let (heading, lines) = parts(source, of_tasks).ok_or_else(|| {
        let hint = "start with the counts of vertices and edges, such as `8 12`, or `8 12 001` with weights";
        source.error(0, "this does not start as a METIS graph does", hint)
    })?;
    let neighbours = neighbours(source, &heading, lines.clone())
        .map_err(|(at, error)| source.locate(at, error))?;
    if neighbours.len() / 2 != heading.edges {
        let (announced, listed) = (counted(heading.edges, "edge"), neighbours.len() / 2);
        let problem = format!("the METIS graph announces {announced} and lists {listed}");
        return Err(source.error(heading.at, problem, "correct the second count"));
    }
    for id in 1..=heading.vertices {
        graph.core(&Word { text: id.to_string().into(), at: heading.at })?;
    }
    for Neighbour { ends: [from, to], weight, at } in neighbours {
        if from < to {
            let volume = weight.map_or_else(|| graph.no_volume(), Volume::of);
            graph.flow_both_ways(from, to, volume, at)?;
        }
    }
    graph.notes.assume("each line lists a vertex's neighbours, and cores count from 1");
    if graph.loads.wanted.is_read() {
        return read_loads(graph, &heading, lines);
    }
    if heading.vertex_sizes > 0 || heading.vertex_weights > 0 {
        graph.notes.assume("the vertices' own sizes and weights are ignored");
    }
    Ok(())
}

/// Takes one weight of each vertex as its load. The user may name it by its number, from 1.
fn read_loads<'a>(
    graph: &mut Graph<'_>,
    heading: &Heading,
    lines: impl Iterator<Item = &'a str>,
) -> Result<()> {
    let (weights, named) = (heading.vertex_weights, graph.loads.wanted.name());
    if heading.vertex_sizes > 0 {
        graph.notes.assume("the vertices' sizes are ignored, since they are no loads");
    }
    let chosen = match named {
        None if weights == 0 => return Ok(()),
        None => 1,
        Some(name) => {
            name.parse().ok().filter(|it| (1..=weights).contains(it)).ok_or_else(|| {
                let error = not_found(name, "vertex weight", [].into_iter());
                match weights {
                    0 => error,
                    1 => error.help("each vertex has one weight, so leave out ⟦load⟧"),
                    _ => error.help(format!("give ⟦load⟧ `none` or a number from 1 to {weights}")),
                }
            })?
        }
    };
    for (vertex, line) in lines.take(heading.vertices).enumerate() {
        if let Some(word) = line.split_whitespace().skip(heading.vertex_sizes).nth(chosen - 1) {
            let word = graph.source.word(word);
            let load = graph.load(&word)?;
            graph.set_load(vertex, load, word.at)?;
        }
    }
    if weights > 1 && named.is_none() {
        graph.notes.warn(format!(
            "each vertex has {weights} weights, and the first is its load; ⟦load 2⟧ takes the second"
        ));
    }
    graph.loads.origin = Some(match weights {
        1 => "the vertices' weights".to_owned(),
        _ => format!("weight {chosen} of each vertex's {weights}"),
    });
    Ok(())
}

/// Every vertex's neighbours, if they agree with each other.
fn neighbours<'a>(
    source: &Source,
    heading: &Heading,
    mut lines: impl Iterator<Item = &'a str>,
) -> Result<Vec<Neighbour>, Fault> {
    if heading.vertices > heading.most_vertices {
        let error = match heading.most_vertices {
            MOST_CORES => over_limit("the graph has", MOST_CORES, "cores")
                .help("add ⟦bind⟧ to take its vertices as tasks that share cores"),
            _ => too_many_tasks().help("partition it first, and give the graph of its parts"),
        };
        return Err((heading.at, error));
    }
    let mut found = Vec::new();
    // Editors drop empty lines at the end, which the symmetry then accounts for.
    for (vertex, line) in lines.by_ref().take(heading.vertices).enumerate() {
        read_line(source, heading, vertex, line, &mut found)?;
    }
    let vertices = heading.vertices;
    if let Some(extra) = lines.find(|line| !line.trim().is_empty()) {
        let problem = format!("this line is one too many for a METIS graph of {vertices} vertices");
        return fault(source.word(extra).at, problem, "correct the first count");
    }
    let mut weights = FxHashMap::default();
    for &Neighbour { ends, weight, at } in &found {
        if weights.insert(ends, weight).is_some() {
            let problem = format!("vertex {} lists {} twice", ends[0] + 1, ends[1] + 1);
            return fault(at, problem, "a METIS graph lists each neighbour once");
        }
    }
    for &Neighbour { ends: [from, to], weight, at } in &found {
        let lack = match weights.get(&[to, from]) {
            None => "does not list it back",
            Some(&back) if back != weight => "gives their edge another weight",
            Some(_) => continue,
        };
        let problem = format!("vertex {} lists {}, which {lack}", from + 1, to + 1);
        return fault(at, problem, "a METIS graph lists each edge alike at both its ends");
    }
    Ok(found)
}

fn read_line(
    source: &Source,
    heading: &Heading,
    vertex: CoreId,
    line: &str,
    found: &mut Vec<Neighbour>,
) -> Result<(), Fault> {
    let mut words =
        line.split_whitespace().skip(heading.vertex_sizes.saturating_add(heading.vertex_weights));
    while let Some(word) = words.next() {
        let at = source.word(word).at;
        let is_other = |id: &usize| (1..=heading.vertices).contains(id) && *id != vertex + 1;
        let Some(other) = word.parse().ok().filter(is_other) else {
            let problem = format!("{} is no neighbour of vertex {}", quoted(word), vertex + 1);
            return fault(
                at,
                problem,
                &format!("a METIS graph lists other vertices from 1 to {}", heading.vertices),
            );
        };
        let weight = heading.has_weights.then(|| {
            let weight = words.next().and_then(|word| word.parse::<f64>().ok());
            weight.filter(|weight| weight.is_finite() && *weight >= 0.0)
        });
        if weight == Some(None) {
            let problem = format!("the edge to vertex {other} has no weight of 0 or more");
            return fault(at, problem, "this METIS graph has a weight after each neighbour");
        }
        if found.len() == MOST_FLOWS {
            return Err((at, too_many_flows()));
        }
        found.push(Neighbour { ends: [vertex, other - 1], weight: weight.flatten(), at });
    }
    Ok(())
}
