//! The attributes of nodes that are tasks, one of which may be the load.

use crate::base::error::Result;
use crate::files::graph::{CoreId, Graph};
use crate::files::limits::{MOST_ATTRIBUTES, too_many_attributes};
use crate::files::loads::choice::Rank;
use crate::files::loads::nodes::NodeLoads;
use crate::files::source::Word;

/// A scope's defaults for nodes that may be loads. It has one of each rank, so the list stays short.
#[derive(Default)]
pub(super) struct NodeDefaults<'a>(Vec<(Rank, [Word<'a>; 2])>);

pub(super) struct Tasks<'a> {
    loads: NodeLoads<'a>,
    /// The names and values of the last list of attributes.
    stated: Vec<[Word<'a>; 2]>,
}

impl<'a> Tasks<'a> {
    pub fn new(loads: NodeLoads<'a>) -> Self {
        Self { loads: loads.taking_size(), stated: Vec::new() }
    }

    pub fn start_list(&mut self) {
        self.stated.clear();
    }

    pub fn add(&mut self, name: &Word<'a>, value: &Word<'a>, graph: &Graph<'_>) -> Result<()> {
        if self.stated.len() == MOST_ATTRIBUTES {
            return Err(graph.source.locate(name.at, too_many_attributes()));
        }
        self.stated.push([name.clone(), value.clone()]);
        Ok(())
    }

    /// Takes the last list as a node's own.
    pub fn state(&mut self, node: CoreId) {
        self.stated.iter().for_each(|[name, value]| self.loads.see(node, &name.text, value));
    }

    /// Takes the last list as defaults. A `size` for all nodes is a drawing's, so it has no rank here.
    pub fn set_defaults(&mut self, defaults: &mut NodeDefaults<'a>, graph: &Graph<'_>) {
        for attribute in self.stated.drain(..) {
            if let Some(rank) = graph.loads.wanted.rank(&attribute[0].text) {
                defaults.0.retain(|known| known.0 != rank);
                defaults.0.push((rank, attribute));
            }
        }
    }

    /// Gives a new node the defaults of a scope round it.
    pub fn inherit(&mut self, node: CoreId, defaults: &NodeDefaults<'_>) {
        defaults.0.iter().for_each(|(_, [name, value])| self.loads.see(node, &name.text, value));
    }

    pub fn give_loads(self, graph: &mut Graph<'_>) -> Result<()> {
        self.loads.give(graph, |_, node| Some(node))
    }
}
