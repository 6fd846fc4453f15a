//! Task graphs from TGFF, including those of the E3S benchmarks. Each task is a node.

mod loads;
mod tables;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Source;
use super::graph::{CoreId, Graph, NodeCheck};
use super::limits::{MOST_FLOWS, MOST_PARTS, check_flow_marks, over_limit, too_many_flows};
use super::notes::quoted;
use super::source::Word;
use crate::base::error::Result;
use crate::base::text::{counted, near_match};
use tables::{Table, words};

/// An `@NAME number { ... }` that holds tasks.
#[derive(Default)]
struct TaskGraph<'a> {
    period: Option<&'a str>,
    tasks: Vec<&'a str>,
    /// Each task's type, if it has one.
    kinds: Vec<Option<&'a str>>,
    /// Each arc's sender, receiver and type.
    arcs: Vec<[&'a str; 3]>,
}

#[derive(Default)]
struct Contents<'a> {
    graphs: Vec<TaskGraph<'a>>,
    tables: Vec<Table<'a>>,
    tasks: usize,
    arcs: usize,
}

pub(super) fn read(graph: &mut Graph<'_>, per_period: bool) -> Result<()> {
    let source = graph.source;
    check_flow_marks(source.text.matches("ARC "))?;
    let Contents { graphs, tables, .. } = contents(source, graph.node_check())?;
    let repeats = !graphs.iter().flat_map(|graph| &graph.tasks).all_unique();
    if graphs.len() > 1 {
        let names = if repeats {
            "; names repeat, so each starts with its graph's: g0, g1, ..."
        } else {
            ""
        };
        graph
            .notes
            .assume(format!("{} run side by side{names}", counted(graphs.len(), "task graph")));
    }
    let kinds = graphs.iter().flat_map(|graph| &graph.arcs).map(|&[.., kind]| kind).collect();
    let table = tables::volumes(&tables, &kinds, graph)?;
    let loads = match graph.loads.wanted.is_read() {
        true => loads::by_kind(&tables, &task_kinds(&graphs), graph)?,
        false => FxHashMap::default(),
    };
    explain_periods(&graphs, per_period, graph);
    for (index, task_graph) in graphs.iter().enumerate() {
        let declare = |task: &&str| {
            let name = if repeats { format!("g{index}.{task}") } else { (*task).to_owned() };
            graph.core(&Word { text: name.into(), at: source.word(task).at })
        };
        let cores: Vec<CoreId> = task_graph.tasks.iter().map(declare).try_collect()?;
        for (&task, kind) in cores.iter().zip(&task_graph.kinds) {
            let Some(word) = kind.and_then(|kind| loads.get(kind)).map(|it| source.word(it)) else {
                continue;
            };
            let at = source.word(task_graph.tasks[0]).at;
            let period = if per_period { period(source, task_graph.period, at)? } else { 1.0 };
            let load = graph.load(&word)? / period;
            graph.set_load(task, load, word.at)?;
        }
        let positions = task_graph.positions(index, graph);
        let core = |name: &str| {
            positions
                .get(name)
                .map(|&position| cores[position])
                .ok_or_else(|| unknown_task(source, name, task_graph))
        };
        for &[from, to, kind] in &task_graph.arcs {
            let at = source.word(from).at;
            let volume = match &table {
                None => graph.no_volume(),
                Some((name, volumes)) => {
                    let volume = volumes.get(kind).ok_or_else(|| {
                        let problem = format!("type {} is no row of {name}", quoted(kind));
                        source.error(
                            source.word(kind).at,
                            problem,
                            "add the row, or correct the type",
                        )
                    })?;
                    graph.volume(&source.word(volume))?
                }
            };
            let volume = if per_period {
                volume.over(period(source, task_graph.period, at)?)
            } else {
                volume
            };
            graph.flow(core(from)?, core(to)?, volume, at)?;
        }
    }
    Ok(())
}

fn task_kinds<'a>(graphs: &[TaskGraph<'a>]) -> loads::Kinds<'a> {
    let mut counts = loads::Kinds::default();
    for kind in graphs.iter().flat_map(|graph| &graph.kinds).flatten() {
        *counts.entry(kind).or_default() += 1;
    }
    counts
}

fn explain_periods(graphs: &[TaskGraph<'_>], per_period: bool, graph: &mut Graph<'_>) {
    let has_loads = graph.loads.origin.is_some();
    let figures = if has_loads { "volumes and loads" } else { "volumes" };
    let with_figures = graphs.iter().filter(|graph| has_loads || !graph.arcs.is_empty());
    if per_period {
        graph.notes.assume(format!("{figures} are divided by the period"));
        graph.loads.origin.iter_mut().for_each(|origin| *origin += ", divided by the period");
    } else if with_figures.map(|graph| graph.period?.parse::<f64>().ok()).all_equal() {
        graph.notes.assume(format!("{figures} are not divided by the period (see ⟦per-period⟧)"));
    } else {
        graph.notes.warn(format!(
            "the graphs' periods differ, and {figures} are not divided by them; see ⟦per-period⟧"
        ));
    }
}

impl<'a> TaskGraph<'a> {
    /// The position of the task that each name in an arc stands for.
    ///
    /// TGFF calls a graph's tasks `t0_0`, `t0_1` and so on. Some tools rename the tasks and leave
    /// the arcs, whose names then still give the positions.
    fn positions(&self, index: usize, graph: &mut Graph<'_>) -> FxHashMap<&'a str, usize> {
        let declared: FxHashMap<_, _> = self.tasks.iter().copied().zip(0..).collect();
        let ends = || self.arcs.iter().flat_map(|&[from, to, _]| [from, to]);
        let Some(undeclared) = ends().find(|end| !declared.contains_key(end)) else {
            return declared;
        };
        let prefix = format!("t{index}_");
        let numbered = |end: &'a str| {
            let position = end.strip_prefix(&prefix)?.parse().ok()?;
            (position < self.tasks.len()).then_some((end, position))
        };
        let Some(by_number) = ends().map(numbered).collect() else { return declared };
        graph.notes.warn(format!(
            "{} is not declared, so the arcs of its graph are taken to count its tasks from 0",
            quoted(undeclared)
        ));
        by_number
    }
}

fn unknown_task(source: &Source, name: &str, graph: &TaskGraph<'_>) -> crate::Error {
    let hint = match near_match(name, graph.tasks.iter().copied()) {
        Some(near) => format!("did you mean `{near}`?"),
        None => "add a TASK line for it to this graph".to_owned(),
    };
    source.error(source.word(name).at, format!("unknown task {}", quoted(name)), hint)
}

/// A graph's period. If it has none, the error is placed at byte `needed_at`.
fn period(source: &Source, period: Option<&str>, needed_at: usize) -> Result<f64> {
    let value = period.and_then(|period| period.parse().ok()).filter(|&period: &f64| period > 0.0);
    value.ok_or_else(|| {
        let at = period.map_or(needed_at, |period| source.word(period).at);
        source.error(
            at,
            "this graph has no period above 0",
            "give it a PERIOD, or leave out ⟦per-period⟧",
        )
    })
}

fn contents(source: &Source, check: NodeCheck) -> Result<Contents<'_>> {
    let mut contents = Contents::default();
    let mut lines = source.text.lines().filter(|line| !line.trim_start().is_empty()).peekable();
    while let Some(line) = lines.next() {
        let Some(&name) = words(line).first() else { continue };
        let at = source.word(name).at;
        if ["TASK", "ARC"].contains(&name) {
            return Err(source.error(
                at,
                "this is outside any graph",
                "put it inside `@TASK_GRAPH 0 { ... }`",
            ));
        }
        let brace_follows = lines.peek().is_some_and(|next| next.trim_start().starts_with('{'));
        let statement = line.split('#').next().unwrap_or(line);
        if !name.starts_with('@') || !(statement.contains('{') || brace_follows) {
            continue;
        }
        let mut closed = statement.contains('}');
        let body = lines.peeking_take_while(|line| {
            let inside = !closed && !line.trim_start().starts_with('@');
            closed |= line.split('#').next().is_some_and(|statement| statement.contains('}'));
            inside
        });
        let (graphs, mut end) = (contents.graphs.len(), at + name.len());
        let body = body.inspect(|line| end = source.word(line).at + line.len());
        task_graph(source, body, check, &mut contents)?;
        if contents.graphs.len() == graphs {
            let body = source.text[at..end].split_once('\n').map_or("", |(_, body)| body);
            contents.tables.push(Table { label: name, number: words(line).get(1).copied(), body });
        }
        if contents.tables.len() + graphs > MOST_PARTS {
            let error = over_limit("the file has", MOST_PARTS, "tables and graphs");
            return Err(source.locate(at, error.help("leave out those that hold no volumes")));
        }
        if !closed {
            return Err(source.error(
                at,
                format!("{} is never closed", quoted(name)),
                "end it with `}`",
            ));
        }
    }
    Ok(contents)
}

fn task_graph<'a>(
    source: &Source,
    lines: impl Iterator<Item = &'a str>,
    check: NodeCheck,
    contents: &mut Contents<'a>,
) -> Result<()> {
    let (mut graph, mut declared) = (TaskGraph::default(), FxHashSet::default());
    for line in lines {
        let words = words(line);
        let Some(&keyword) = words.first() else { continue };
        let at = source.word(keyword).at;
        let is = |word: &str, keyword: &str| word.eq_ignore_ascii_case(keyword);
        match words[1..] {
            [period, ..] if is(keyword, "PERIOD") => graph.period = Some(period),
            [task, ..] if is(keyword, "TASK") => {
                check(task, contents.tasks).map_err(|error| source.locate(at, error))?;
                if !declared.insert(task) {
                    return Err(source.error(
                        at,
                        format!("task {} is repeated", quoted(task)),
                        "rename one of them",
                    ));
                }
                contents.tasks += 1;
                graph.tasks.push(task);
                let kind = words[2..].iter().skip_while(|word| !is(word, "TYPE")).nth(1);
                graph.kinds.push(kind.copied());
            }
            [_, a, from, b, to, c, kind, ..]
                if is(keyword, "ARC") && is(a, "FROM") && is(b, "TO") && is(c, "TYPE") =>
            {
                contents.arcs += 1;
                if contents.arcs > MOST_FLOWS {
                    return Err(source.locate(at, too_many_flows()));
                }
                graph.arcs.push([from, to, kind]);
            }
            _ if is(keyword, "ARC") || words.get(2).is_some_and(|word| is(word, "FROM")) => {
                return Err(source.error(
                    at,
                    "this arc is malformed",
                    "write ARC a0 FROM t0 TO t1 TYPE 0",
                ));
            }
            _ => {}
        }
    }
    if !graph.tasks.is_empty() || !graph.arcs.is_empty() {
        contents.graphs.push(graph);
    }
    Ok(())
}
