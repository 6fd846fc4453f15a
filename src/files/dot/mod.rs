//! Graphviz's DOT language. Nodes are cores and edges are flows.
//!
//! The parser is our own, so that edges become flows as they are read, within the limits, and so
//! that each error has its place.

mod edges;
mod label;
mod lexer;
mod tasks;

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{CoreId, Graph};
use super::limits::{MOST_DEPTH, MOST_FLOWS, MOST_PARTS, check_flow_marks, over_limit, too_deep};
use super::loads::nodes::NodeLoads;
use super::notes::quoted;
use super::numbers::Number;
use super::source::Word;
use crate::base::error::Result;
use crate::base::text::counted;
use edges::{Attributes, Edge, Edges};
use lexer::{Kind, Lexer, Token};
use tasks::{NodeDefaults, Tasks};

/// A graph or a subgraph. Its parent opens it again by its name.
#[derive(Default)]
struct Scope<'a> {
    /// Its own defaults for edges, which go before those of the scopes round it.
    defaults: Attributes<'a>,
    node_defaults: NodeDefaults<'a>,
    nodes: BTreeSet<CoreId>,
    subgraphs: FxHashMap<Cow<'a, str>, Shared<'a>>,
}

type Shared<'a> = Rc<RefCell<Scope<'a>>>;

/// What stands on one side of an edge operator.
enum End<'a> {
    Nodes(Vec<CoreId>),
    /// It may still gain nodes before the statement ends.
    Named(Shared<'a>),
}

impl End<'_> {
    fn is_empty(&self) -> bool {
        match self {
            Self::Nodes(nodes) => nodes.is_empty(),
            Self::Named(scope) => scope.borrow().nodes.is_empty(),
        }
    }

    fn nodes(&self) -> Cow<'_, [CoreId]> {
        match self {
            Self::Nodes(nodes) => nodes.into(),
            Self::Named(scope) => scope.borrow().nodes.iter().copied().collect(),
        }
    }
}

struct Parser<'a, 'g> {
    graph: &'g mut Graph<'a>,
    lexer: Lexer<'a>,
    next: Token<'a>,
    edges: Edges<'a>,
    /// Set if the nodes' loads are read.
    tasks: Option<Tasks<'a>>,
    /// The graph that is being read.
    root: Shared<'a>,
    /// The subgraphs round the next token, from the outermost.
    open: Vec<Shared<'a>>,
    named_subgraphs: usize,
    /// Of nodes in the subgraphs that are still held.
    memberships: usize,
}

pub(super) fn read(graph: &mut Graph<'_>) -> Result<()> {
    check_flow_marks(graph.source.text.matches("->"))?;
    let mut lexer = Lexer::new(graph.source);
    let next = lexer.token()?;
    let (edges, root, open) = Default::default();
    let tasks = NodeLoads::new(graph.loads.wanted).map(Tasks::new);
    let mut parser =
        Parser { graph, lexer, next, edges, tasks, root, open, named_subgraphs: 0, memberships: 0 };
    let mut graphs = 0;
    while parser.next.kind != Kind::End {
        parser.whole_graph()?;
        graphs += 1;
    }
    parser.edges.explain(parser.graph)?;
    parser.tasks.map_or(Ok(()), |tasks| tasks.give_loads(graph))?;
    if graphs > 1 {
        let node = if graph.wiring.is_some() { "switch" } else { "core" };
        graph.notes.warn(format!(
            "{} are joined; nodes of one name are one {node}",
            counted(graphs, "graph")
        ));
    }
    // Writers double a backslash, and Graphviz draws one; but `a\\b` and `a\b` are two nodes.
    let drawn = graph.names.iter().map(|name| name.replace("\\\\", "\\")).collect_vec();
    if drawn.iter().all_unique() {
        graph.names = drawn;
    }
    Ok(())
}

impl<'a> Parser<'a, '_> {
    fn advance(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.next, self.lexer.token()?))
    }

    fn accept(&mut self, mark: char) -> Result<bool> {
        let found = self.next.kind == Kind::Mark(mark);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    fn expected(&self, what: &str) -> crate::Error {
        let found = match self.next.kind {
            Kind::End => "the end of the file".to_owned(),
            _ => quoted(&self.next.word.text),
        };
        let hint = "a graph looks like digraph { cpu -> mem [volume=128] }";
        self.graph.source.error(
            self.next.word.at,
            format!("expected {what}, and found {found}"),
            hint,
        )
    }

    fn at_name(&self) -> bool {
        matches!(self.next.kind, Kind::Bare | Kind::Quoted)
    }

    fn at_subgraph(&self) -> bool {
        self.next.is_keyword("subgraph") || self.next.kind == Kind::Mark('{')
    }

    fn name(&mut self, what: &str) -> Result<Word<'a>> {
        if self.at_name() { Ok(self.advance()?.word) } else { Err(self.expected(what)) }
    }

    fn whole_graph(&mut self) -> Result<()> {
        self.edges.strict = self.next.is_keyword("strict");
        if self.edges.strict {
            self.advance()?;
        }
        if !self.next.is_keyword("digraph") && !self.next.is_keyword("graph") {
            return Err(self.expected("`digraph` or `graph`"));
        }
        self.heading()?;
        self.root = Shared::default();
        self.body(&self.root.clone(), &Attributes::default())?;
        self.edges.end_graph(self.graph)?;
        self.accept(';').map(drop)
    }

    /// A keyword and a name, which may both be missing before the brace. Gives the name.
    fn heading(&mut self) -> Result<Option<Cow<'a, str>>> {
        if self.at_name() {
            self.advance()?;
        }
        let name = if self.at_name() { Some(self.advance()?.word.text) } else { None };
        if self.accept('{')? { Ok(name) } else { Err(self.expected("`{`")) }
    }

    /// The statements up to the closing brace.
    fn body(&mut self, scope: &Shared<'a>, inherited: &Attributes<'a>) -> Result<()> {
        let mut defaults = scope.borrow().defaults.over(inherited);
        while !self.accept('}')? {
            if ["graph", "node", "edge"].iter().any(|keyword| self.next.is_keyword(keyword)) {
                let keyword = self.advance()?;
                if self.next.kind != Kind::Mark('[') {
                    return Err(self.expected("`[` after this keyword"));
                }
                let stated = self.attributes()?;
                if let Some(tasks) = self.tasks.as_mut().filter(|_| keyword.is_keyword("node")) {
                    tasks.set_defaults(&mut scope.borrow_mut().node_defaults, self.graph);
                }
                if !keyword.is_keyword("graph") {
                    let stated =
                        if keyword.is_keyword("edge") { stated } else { stated.cores_alone() };
                    let own = &mut scope.borrow_mut().defaults;
                    *own = stated.over(own);
                    defaults = own.over(inherited);
                }
            } else if !self.accept(';')? {
                self.chain(scope, &defaults)?;
            }
        }
        Ok(())
    }

    /// Nodes or subgraphs, with any edge operators between them.
    fn chain(&mut self, scope: &Shared<'a>, defaults: &Attributes<'a>) -> Result<()> {
        let at = self.next.word.at;
        let is_subgraph = self.at_subgraph();
        // Each end, and whether the operator before it is undirected.
        let mut ends = vec![(self.end(scope, defaults, true)?, false)];
        let mut held = 0;
        while self.next.kind == Kind::Edge {
            let undirected = self.advance()?.word.text == "--";
            let end = self.end(scope, defaults, false)?;
            held += if let End::Nodes(nodes) = &end { nodes.len().max(1) } else { 1 };
            self.graph.check_room(held, at)?;
            ends.push((end, undirected));
        }
        let stated = self.attributes()?;
        if let ([(End::Nodes(nodes), _)], Some(label), false) =
            (&ends[..], stated.label(), is_subgraph)
        {
            for &node in nodes {
                let drawn = label::drawn(label, &self.graph.names[node], self.graph.source);
                self.graph.label(node, &drawn)?;
            }
        }
        if let ([(End::Nodes(nodes), _)], Some(wiring), false) =
            (&ends[..], &mut self.graph.wiring, is_subgraph)
        {
            nodes
                .iter()
                .try_for_each(|&node| wiring.node(node, stated.figures(), self.graph.source))?;
        }
        if let ([(End::Nodes(nodes), _)], Some(tasks), false) =
            (&ends[..], &mut self.tasks, is_subgraph)
        {
            nodes.iter().for_each(|&node| tasks.state(node));
        }
        for ((before, _), &(ref after, undirected)) in ends.iter().tuple_windows() {
            if before.is_empty() || after.is_empty() {
                continue;
            }
            for (&from, &to) in before.nodes().iter().cartesian_product(after.nodes().iter()) {
                let attributes = stated.over(defaults);
                let edge = Edge { ends: [from, to], undirected, attributes, at };
                self.edges.add(edge, &stated, self.graph)?;
            }
        }
        Ok(())
    }

    /// A subgraph or a list of nodes. The first of a statement may be a graph's `key = value`.
    fn end(
        &mut self,
        scope: &Shared<'a>,
        defaults: &Attributes<'a>,
        first: bool,
    ) -> Result<End<'a>> {
        if self.at_subgraph() {
            return self.subgraph(scope, defaults);
        }
        let mut nodes = Vec::new();
        loop {
            let name = self.name("a node's name or `}`")?;
            if first && nodes.is_empty() && self.accept('=')? {
                return self.name("a value").map(|_| End::Nodes(nodes));
            }
            let known = self.graph.names.len();
            let node = self.graph.core(&name)?;
            if let Some(wiring) = self.graph.wiring.as_mut().filter(|_| node == known) {
                wiring.node(node, defaults.cores_alone().figures(), self.graph.source)?;
            }
            if let Some(tasks) = self.tasks.as_mut().filter(|_| node == known) {
                for scope in [&self.root].into_iter().chain(&self.open) {
                    tasks.inherit(node, &scope.borrow().node_defaults);
                }
            }
            let joins = |scope: &&Shared<'a>| scope.borrow_mut().nodes.insert(node);
            self.memberships += self.open.iter().rev().take_while(joins).count();
            if self.memberships > MOST_FLOWS {
                return Err(self.too_many(MOST_FLOWS, "nodes in subgraphs"));
            }
            nodes.push(node);
            while self.accept(':')? {
                self.name("a port")?;
            }
            self.graph.check_room(nodes.len(), name.at)?;
            if !self.accept(',')? {
                return Ok(End::Nodes(nodes));
            }
        }
    }

    fn subgraph(&mut self, parent: &Shared<'a>, defaults: &Attributes<'a>) -> Result<End<'a>> {
        if self.open.len() + 1 == MOST_DEPTH {
            return Err(self.graph.source.locate(self.next.word.at, too_deep()));
        }
        let named = self.heading()?.map(|name| {
            let subgraphs = &mut parent.borrow_mut().subgraphs;
            self.named_subgraphs += usize::from(!subgraphs.contains_key(&name));
            subgraphs.entry(name).or_default().clone()
        });
        if self.named_subgraphs > MOST_PARTS {
            return Err(self.too_many(MOST_PARTS, "named subgraphs"));
        }
        let scope = named.clone().unwrap_or_default();
        self.open.push(scope.clone());
        self.body(&scope, defaults)?;
        self.open.pop();
        Ok(named.map(End::Named).unwrap_or_else(|| {
            let nodes = scope.take().nodes;
            self.memberships -= nodes.len();
            End::Nodes(nodes.into_iter().collect())
        }))
    }

    fn too_many(&self, limit: usize, things: &str) -> crate::Error {
        let error = over_limit("the file has", limit, things).help("write the edges out");
        self.graph.source.locate(self.next.word.at, error)
    }

    fn attributes(&mut self) -> Result<Attributes<'a>> {
        let mut attributes = Attributes::default();
        self.tasks.iter_mut().for_each(Tasks::start_list);
        while self.accept('[')? {
            while !self.accept(']')? {
                let key = self.name("an attribute or `]`")?;
                if !self.accept('=')? {
                    let hint = if Number::parse(&key.text).is_some() {
                        " (write numbers without commas)"
                    } else {
                        ""
                    };
                    return Err(self.expected(&format!("`=` after {}{hint}", quoted(&key.text))));
                }
                let value = self.name("a value")?;
                if let Some(tasks) = &mut self.tasks {
                    tasks.add(&key, &value, self.graph)?;
                }
                attributes.set(&key.text, value, self.graph)?;
                let _ = self.accept(',')? || self.accept(';')?;
            }
        }
        Ok(attributes)
    }
}
