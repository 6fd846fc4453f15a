//! The attributes of a GraphML node: a switch's position and cores, or any that a task has.

use rustc_hash::FxHashMap;

use super::Node;
use crate::base::error::Result;
use crate::files::attributes::Attributes;
use crate::files::source::{Source, Word};
use crate::files::wiring::Role;

#[derive(Default)]
pub(super) struct NodeFigures<'a> {
    /// Whether every attribute matters, since any may be a task's load.
    of_tasks: bool,
    /// The attributes of the open node, with the defaults first.
    pub of_node: Attributes<'a>,
    /// The name of each key that matters, by its id.
    keys: FxHashMap<String, Word<'a>>,
    defaults: Vec<(Word<'a>, Word<'a>)>,
    /// The name of the open `key` or `data`, and its text so far.
    open: Option<(Word<'a>, Word<'a>)>,
}

impl<'a> NodeFigures<'a> {
    pub fn new(of_tasks: bool) -> Self {
        Self { of_tasks, ..Self::default() }
    }

    pub fn key_count(&self) -> usize {
        self.keys.len()
    }

    pub fn see(&mut self, path: &[&str], event: &Node<'a>, source: &Source) -> Result<()> {
        let of_tasks = self.of_tasks;
        let matters = |name: &Word<'_>| {
            of_tasks
                || matches!(
                    Role::of(&name.text),
                    Some(Role::X | Role::Y | Role::Position | Role::Cores)
                )
        };
        match (path, event) {
            ([_, "key"], Node::Open(tag)) => {
                let ([id], [name, domain]) =
                    (tag.required(["id"])?, tag.values(["attr.name", "for"])?);
                let name = name.unwrap_or_else(|| id.clone());
                if matters(&name) && domain.is_none_or(|it| it.text == "node" || it.text == "all") {
                    self.keys.insert(id.text.into_owned(), name.clone());
                    self.open = Some((name, Word::default()));
                }
            }
            ([_, "key"], Node::Close) => {
                self.defaults.extend(self.open.take().filter(|(_, value)| !value.text.is_empty()));
            }
            ([.., "graph", "node"], Node::Open(tag)) => {
                self.of_node = Attributes::default();
                for attribute in self.defaults.iter().cloned().map(Ok).chain(tag.attributes()) {
                    let (name, value) = attribute?;
                    self.of_node.push(name, value, source)?;
                }
            }
            ([.., "graph", "node", "data"], Node::Open(tag)) => {
                let [id] = tag.values(["key"])?;
                let name = id.map(|id| self.keys.get(&*id.text).cloned().unwrap_or(id));
                self.open = name.filter(matters).map(|name| (name, Word::default()));
            }
            ([_, "key", "default"] | [.., "graph", "node", "data"], Node::Text(piece)) => {
                if let Some((_, value)) = &mut self.open {
                    value.text.to_mut().push_str(&piece.text);
                    value.at = piece.at;
                }
            }
            ([.., "graph", "node", "data"], Node::Close) => {
                if let Some((name, value)) = self.open.take() {
                    self.of_node.push(name, value, source)?;
                }
            }
            _ => {}
        }
        Ok(())
    }
}
