//! What the registers of a network with tables hold under some faults, and the writes that set
//! them.
//!
//! `firmware/noc.h` describes the registers.

use super::blueprint::{Blueprint, SwitchKind, bits_for};
use crate::application::Core;
use crate::base::error::Result;
use crate::design::TableShape;
use crate::faults::FaultSet;
use crate::network::{Link, Switch};
use crate::recovery::{ConnectedComponent, Move, Routed};

const ENTRY_BITS: usize = 4;
const ENTRIES_IN_WORD: usize = 8;
const PORTS_IN_WORD: usize = 32;

/// Block 0 is the cores', and each switch has one block after it.
#[derive(Clone, Copy)]
pub(crate) struct RegisterMap {
    /// The bits of a word's place in its block.
    pub word_bits: usize,
    /// The same with its block's.
    pub address_bits: usize,
    /// The words at the start of a switch's block, which have a bit for each port.
    pub open_words: usize,
    table_words: usize,
}

impl RegisterMap {
    pub fn of(blueprint: &Blueprint<'_>) -> Self {
        let (network, cores) = (blueprint.network(), blueprint.design.cores());
        let tables = match blueprint.kind {
            SwitchKind::Tables(TableShape::InputPort) => network.most_links() + 1,
            _ => 1,
        };
        let table_words = cores.div_ceil(ENTRIES_IN_WORD);
        let most_ports = network.switches().map(|it| blueprint.ports(it)).max().unwrap_or(1);
        let open_words = most_ports.div_ceil(PORTS_IN_WORD);
        let word_bits = bits_for(
            (1 + cores + blueprint.spare_cores().count()).max(open_words + tables * table_words),
        );
        let address_bits = word_bits + bits_for(1 + network.size());
        Self { word_bits, address_bits, open_words, table_words }
    }

    pub fn block(switch: Switch) -> usize {
        1 + switch.index()
    }

    fn address(self, block: usize, word: usize) -> u32 {
        4 * ((block << self.word_bits) + word) as u32
    }
}

pub(crate) struct Registers<'a> {
    blueprint: &'a Blueprint<'a>,
    /// The switch that each core uses, if it has a way in.
    attachments: Vec<Option<Switch>>,
    moves: Vec<Move>,
    /// For each switch, a bit for each port that is open.
    open: Vec<u64>,
    /// For each switch its tables, each with an entry for each core.
    pub tables: Vec<Vec<Vec<u8>>>,
}

impl<'a> Registers<'a> {
    /// The checked tables of `routed`, whose faults are `faults`. The entries that no flow reads
    /// lead along shortest paths, so that a packet between any two cores that are left arrives.
    pub fn new(
        blueprint: &'a Blueprint<'a>,
        routed: &Routed<'_>,
        faults: &FaultSet,
    ) -> Result<Self> {
        let (design, network) = (blueprint.design, blueprint.network());
        let connected = &routed.surviving_component(faults);
        let attachment = |core: Core| {
            let own = design.terminals[core.index()];
            let mut ways_in = [Some(own.switch), blueprint.alternate(core)].into_iter().flatten();
            ways_in.find(|&it| connected.has_switch(it) && faults.attaches(own, it))
        };
        let attachments: Vec<_> = blueprint.cores().map(attachment).collect();
        let open = network.switches().map(|switch| {
            let links = blueprint.links(switch).map(|link| connected.has_link(link));
            let cores = blueprint.attached(switch).cores();
            let ports = links.chain(cores.map(|core| attachments[core.index()] == Some(switch)));
            ports.enumerate().map(|(port, is_open)| u64::from(is_open) << port).sum()
        });
        let tables = network.switches().map(|switch| {
            blueprint.table_choices(switch).map(|_| vec![0; design.cores()]).collect()
        });
        let (open, tables) = (open.collect(), tables.collect());
        let mut registers =
            Self { blueprint, attachments, moves: routed.moves().to_vec(), open, tables };
        blueprint.cores().for_each(|core| registers.fill_shortest(core, connected));
        for ((input, core), output) in routed.tables(faults)?.iter().flat_map(|it| it.rows()) {
            if let Some(link) = network.link_at(output) {
                // The switches know a spare core by its own id.
                registers.set(input.number(), Move::stand_in(routed.moves(), core), link);
            }
        }
        Ok(registers)
    }

    fn fill_shortest(&mut self, core: Core, connected: &ConnectedComponent) {
        let (network, Some(exit)) = (self.blueprint.network(), self.attachments[core.index()])
        else {
            return;
        };
        let hops = network.distances_from(exit, |link| connected.has_link(link));
        for switch in network.switches() {
            let nearer = network.links_from(switch).iter().copied().find(|&link| {
                connected.has_link(link) && hops[link.to.index()] < hops[switch.index()]
            });
            if let Some(link) = nearer {
                (0..self.blueprint.lanes(switch)).for_each(|input| self.set(input, core, link));
            }
        }
    }

    /// Sends the packets for `core` that come by the port `input` along `link`.
    fn set(&mut self, input: usize, core: Core, link: Link) {
        let output = self.blueprint.network().output(link).number();
        let (table, entry) = match self.blueprint.kind {
            SwitchKind::Tables(TableShape::Destination) => (0, output),
            _ if output == input => return,
            _ => {
                (input.min(self.blueprint.degree(link.from)), output - usize::from(output > input))
            }
        };
        self.tables[link.from.index()][table][core.index()] = entry as u8;
    }

    /// The writes that bring the network to this state from any other, as addresses and data.
    pub fn writes(&self) -> Vec<(u32, u32)> {
        let (blueprint, map) = (self.blueprint, RegisterMap::of(self.blueprint));
        let hold = map.address(0, 0);
        let mut writes = vec![(hold, 1)];
        for switch in blueprint.network().switches() {
            let (block, open) = (RegisterMap::block(switch), self.open[switch.index()]);
            for word in 0..map.open_words {
                writes.push((map.address(block, word), (open >> (PORTS_IN_WORD * word)) as u32));
            }
            let tables = self.tables[switch.index()].iter().zip(blueprint.table_choices(switch));
            for (table, (entries, _)) in tables.enumerate().filter(|it| open != 0 && it.1.1 > 1) {
                for (word, entries) in entries.chunks(ENTRIES_IN_WORD).enumerate() {
                    let data =
                        entries.iter().rfold(0, |data, &it| data << ENTRY_BITS | u32::from(it));
                    let word = map.open_words + table * map.table_words + word;
                    writes.push((map.address(block, word), data));
                }
            }
        }
        for (core, used) in blueprint.cores().zip(&self.attachments) {
            let way = used.map_or(0, |it| if it == blueprint.own_switch(core) { 1 } else { 2 });
            writes.push((map.address(0, 1 + core.index()), way));
        }
        for (word, spare) in (1 + self.attachments.len()..).zip(blueprint.spare_cores()) {
            let works_as =
                self.moves.iter().find(|it| it.spare == spare).map_or(spare, |it| it.core);
            writes.push((map.address(0, word), works_as.index() as u32));
        }
        writes.push((hold, 0));
        writes
    }
}
