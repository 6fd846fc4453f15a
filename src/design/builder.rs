//! A design that is built in code.

use super::{Design, Recovery, Switching, TableShape, check};
use crate::base::choice::Choice;
use crate::base::error::{Error, Result};
use crate::files::{
    self, DesignFile, FlowEntry, Format, LinkEntry, NetworkEntry, Pairs, ReadOptions, Source,
    SpareCoreEntry, Step,
};
use crate::network::{Mesh, Topology};

/// Traffic from one core to another, for a [`DesignBuilder`]. A tuple of the sender, the receiver
/// and the volume converts into one.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct Flow(FlowEntry);

impl Flow {
    /// `volume` is what is sent in one iteration.
    pub fn new(from: impl Into<String>, to: impl Into<String>, volume: f64) -> Self {
        let (from, to) = (from.into(), to.into());
        Self(FlowEntry { from, to, volume, feedback: false, max_hops: None, priority: None })
    }

    /// Sets the most links that it may cross.
    pub fn max_hops(self, hops: u32) -> Self {
        Self(FlowEntry { max_hops: Some(hops), ..self.0 })
    }

    /// Sets what its volume x hops is multiplied by, in the cost that a mapping minimises.
    pub fn priority(self, priority: f64) -> Self {
        Self(FlowEntry { priority: Some(priority), ..self.0 })
    }

    /// Whether it carries the last iteration's data, and so holds nothing back.
    pub fn feedback(self, feedback: bool) -> Self {
        Self(FlowEntry { feedback, ..self.0 })
    }
}

impl<A: Into<String>, B: Into<String>> From<(A, B, f64)> for Flow {
    fn from((from, to, volume): (A, B, f64)) -> Self {
        Self::new(from, to, volume)
    }
}

/// Builds a [`Design`] in code. Its methods are the keys of the design file, and
/// [`build`](Self::build) checks them as it would a file.
///
/// ```
/// use sparelink::{Control, Design, Flow, MapOptions, Mesh};
///
/// let design = Design::builder()
///     .flows([("camera", "filter", 300.0), ("filter", "memory", 120.0)])
///     .flow(Flow::new("cpu", "memory", 40.0).max_hops(1))
///     .mesh(Mesh::new(2, 3)?)
///     .pin("memory", 3)
///     .build()?;
/// let mapped = sparelink::map(&design, &MapOptions::new(), &Control::new())?.design;
/// assert_eq!(mapped.cost(), 460.0);
///
/// let error = Design::builder().flow(("a", "b", -1.0)).build().unwrap_err();
/// assert_eq!(error.key(), Some("flows[0].volume"));
/// # Ok::<(), sparelink::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DesignBuilder(DesignFile);

impl Design {
    /// Starts a design with nothing in it.
    pub fn builder() -> DesignBuilder {
        DesignBuilder::default()
    }

    /// Starts from this design.
    pub fn to_builder(&self) -> DesignBuilder {
        DesignBuilder(self.to_file())
    }
}

fn push<K, V>(pairs: &mut Option<Pairs<K, V>>, pair: (K, V)) {
    pairs.get_or_insert(Pairs(Vec::new())).0.push(pair);
}

impl DesignBuilder {
    /// Starts from the text of a design file, whose `flows` may be empty. This is the way to the
    /// keys that have no method: `timing`, `sides`, `components`, `hardware`, `switch_names`, and a
    /// network's `reach`, `positions`, `cores_at`, lengths and cycles.
    ///
    /// # Errors
    ///
    /// If a key is unknown, or its value is of the wrong type.
    pub fn from_yaml(text: &str) -> Result<Self> {
        let options = ReadOptions { format: Some(Format::Yaml), ..ReadOptions::default() };
        Ok(Self(files::read(&Source::new("design", text), &options)?.0))
    }

    /// Names the application.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self(DesignFile { name: Some(name.into()), ..self.0 })
    }

    /// Lists every core in order, those without traffic included. By default the flows name them.
    pub fn cores(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(DesignFile { cores: Some(names.into_iter().map(Into::into).collect()), ..self.0 })
    }

    /// Adds a flow.
    pub fn flow(self, flow: impl Into<Flow>) -> Self {
        self.flows([flow])
    }

    /// Adds flows.
    pub fn flows(mut self, flows: impl IntoIterator<Item = impl Into<Flow>>) -> Self {
        self.0.flows.extend(flows.into_iter().map(|flow| flow.into().0));
        self
    }

    /// Sets the size. The default is the smallest near-square that holds the cores.
    pub fn mesh(self, mesh: Mesh) -> Self {
        Self(DesignFile { mesh: Some(mesh.to_string()), ..self.0 })
    }

    /// Sets the size to a stack of meshes.
    pub fn layers(self, layers: usize, mesh: Mesh) -> Self {
        Self(DesignFile { mesh: Some(format!("{layers}x{mesh}")), ..self.0 })
    }

    /// Sets how each layer's switches are linked.
    pub fn topology(self, topology: Topology) -> Self {
        let wrap = topology.only_rings().map(|rings| vec![rings.to_owned()]);
        Self(DesignFile { topology: Some(topology.name().to_owned()), wrap, ..self.0 })
    }

    /// Lists the switches that the chip lacks. The rest keep their numbers.
    pub fn absent(self, switches: impl IntoIterator<Item = usize>) -> Self {
        Self(DesignFile { absent: Some(switches.into_iter().collect()), ..self.0 })
    }

    /// Sets any other network in place of a mesh: switches numbered from 1, and two-way links.
    pub fn network(self, switches: usize, links: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let links = links.into_iter().map(|(one, other)| LinkEntry::plain([one, other])).collect();
        let network = Some(NetworkEntry { switches, links, ..NetworkEntry::default() });
        Self(DesignFile { network, ..self.0 })
    }

    /// Sets how many cores a switch holds, which is also how many spare links it takes.
    pub fn cores_per_switch(self, cores: usize) -> Self {
        Self(DesignFile { cores_per_switch: Some(cores), ..self.0 })
    }

    /// Lists the switches that route and hold no core.
    pub fn transit(self, switches: impl IntoIterator<Item = usize>) -> Self {
        Self(DesignFile { transit: Some(switches.into_iter().collect()), ..self.0 })
    }

    /// Takes the flows to be between tasks, which a search binds to cores where [`bind`](Self::bind)
    /// has not. `core_capacity` is the most load on one.
    pub fn tasks(mut self, core_capacity: Option<f64>) -> Self {
        self.0.binding.get_or_insert(Pairs(Vec::new()));
        Self(DesignFile { core_capacity, ..self.0 })
    }

    /// Sets a task's load, which is 1 otherwise.
    pub fn load(mut self, task: impl Into<String>, load: f64) -> Self {
        push(&mut self.0.loads, (task.into(), load));
        self
    }

    /// Binds a task to a core. The flows are then between tasks.
    pub fn bind(mut self, task: impl Into<String>, core: impl Into<String>) -> Self {
        push(&mut self.0.binding, (task.into(), core.into()));
        self
    }

    /// Confines a core or a task to these switches.
    pub fn allowed(
        mut self,
        core: impl Into<String>,
        switches: impl IntoIterator<Item = usize>,
    ) -> Self {
        push(&mut self.0.allowed, (core.into(), switches.into_iter().collect()));
        self
    }

    /// Fixes the switch of a core or a task.
    pub fn pin(mut self, core: impl Into<String>, switch: usize) -> Self {
        push(&mut self.0.mapping, (core.into(), switch));
        self
    }

    /// Gives the core on `switch` a spare link to `alternate`.
    pub fn spare(mut self, switch: usize, alternate: usize) -> Self {
        push(&mut self.0.spares, (switch.to_string(), alternate));
        self
    }

    /// Gives `core` a spare link to `switch`. This also serves cores that share their own switch.
    pub fn alternate(mut self, core: impl Into<String>, switch: usize) -> Self {
        push(&mut self.0.alternates, (core.into(), switch));
        self
    }

    /// Gives `core` a kind. A spare core replaces only its like, and the cores without one are alike.
    pub fn kind(mut self, core: impl Into<String>, kind: impl Into<String>) -> Self {
        push(&mut self.0.kinds, (core.into(), kind.into()));
        self
    }

    /// Adds a spare core on `switch`, or for a search to place. They are called `spare1` and so on.
    pub fn spare_core(mut self, switch: Option<usize>, kind: Option<&str>) -> Self {
        let entry = SpareCoreEntry { switch, kind: kind.map(str::to_owned) };
        self.0.spare_cores.get_or_insert_default().push(entry);
        self
    }

    /// Sets how packets get round faults.
    pub fn recovery(self, recovery: Recovery) -> Self {
        Self(DesignFile { recovery: Some(recovery.to_string()), ..self.0 })
    }

    /// Sets what its routing tables look at.
    pub fn table_shape(self, shape: TableShape) -> Self {
        Self(DesignFile { table_shape: Some(shape.name().to_owned()), ..self.0 })
    }

    /// Sets how its delays are worked out.
    pub fn delay_model(self, switching: Switching) -> Self {
        Self(DesignFile { delay_model: Some(switching.name().to_owned()), ..self.0 })
    }

    /// Sets the most volume that each one-way link can carry.
    pub fn link_capacity(self, capacity: f64) -> Self {
        Self(DesignFile { link_capacity: Some(capacity), ..self.0 })
    }

    /// Checks the design. What had to be assumed is in its [`warnings`](Design::warnings).
    ///
    /// # Errors
    ///
    /// For all that a file would be refused for. [`Error::key`] names the value.
    pub fn build(self) -> Result<Design> {
        let blame = |path: &[Step], error: Error| {
            let entries = match path.first() {
                Some(Step::Field("mapping")) => &self.0.mapping,
                Some(Step::Field("spares")) => &self.0.spares,
                Some(Step::Field("alternates")) => &self.0.alternates,
                _ => &None,
            };
            error.at_key(key(path, entries.as_ref().map_or(&[], |pairs| &pairs.0)))
        };
        Ok(check::check(&self.0, &blame)?.with_warnings(&[]))
    }
}

/// `flows[3].volume`, or with a map's `entries`, `mapping.cpu`.
pub(super) fn key(path: &[Step], entries: &[(String, usize)]) -> String {
    let steps = path.iter().map(|step| match *step {
        Step::Field(name) => format!(".{name}"),
        Step::Item(index) | Step::KeyOf(index) => {
            entries.get(index).map_or(format!("[{index}]"), |entry| format!(".{}", entry.0))
        }
    });
    steps.collect::<String>().trim_start_matches('.').to_owned()
}
