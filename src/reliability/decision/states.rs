//! The distinct states of one level of a construction. Nearly half a construction's time is spent
//! here.

/// The states, packed end to end, and a hash table with linear probing over them.
///
/// A general table would probe once to find a state and again to add it, and call `memcmp` for a
/// few words; this one does neither.
pub(in crate::reliability) struct States {
    words: Vec<u32>,
    /// Where each state starts, and then where the last one ends.
    starts: Vec<usize>,
    /// A power of two long, and at most half full. With the hash at hand, growing and most
    /// comparisons never read the states.
    table: Vec<Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    hash: u32,
    index: u32,
}

const VACANT: Entry = Entry { hash: 0, index: u32::MAX };

impl Default for States {
    fn default() -> Self {
        Self { words: Vec::new(), starts: vec![0], table: vec![VACANT; 16] }
    }
}

#[inline]
fn hash(state: &[u32]) -> u32 {
    const ODD_MIXER: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |hash: u64, word: u64| {
        let product = u128::from(hash ^ word) * u128::from(ODD_MIXER);
        product as u64 ^ (product >> 64) as u64
    };
    let (pairs, rest) = state.as_chunks::<2>();
    let hash = pairs
        .iter()
        .fold(ODD_MIXER, |hash, &[low, high]| mix(hash, u64::from(high) << 32 | u64::from(low)));
    (rest.iter().fold(hash, |hash, &last| mix(hash, last.into())) >> 32) as u32
}

impl States {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn words(&self) -> usize {
        self.words.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[u32] {
        &self.words[self.starts[index]..self.starts[index + 1]]
    }

    /// The state's index, which is the next one if it is new.
    #[inline]
    pub fn intern(&mut self, state: &[u32]) -> u32 {
        let (hash, mask) = (hash(state), self.table.len() - 1);
        let mut place = hash as usize & mask;
        while self.table[place].index != VACANT.index {
            let entry = self.table[place];
            let is_same = |other: &[u32]| {
                other.len() == state.len()
                    && other.iter().zip(state).fold(0, |bits, (a, b)| bits | a ^ b) == 0
            };
            if entry.hash == hash && is_same(self.get(entry.index as usize)) {
                return entry.index;
            }
            place = (place + 1) & mask;
        }
        let index = self.len() as u32;
        self.table[place] = Entry { hash, index };
        self.words.extend_from_slice(state);
        self.starts.push(self.words.len());
        if 2 * self.len() > self.table.len() {
            self.grow();
        }
        index
    }

    #[cold]
    fn grow(&mut self) {
        let length = 2 * self.table.len();
        let old = std::mem::replace(&mut self.table, vec![VACANT; length]);
        for entry in old.into_iter().filter(|entry| entry.index != VACANT.index) {
            let mut place = entry.hash as usize % length;
            while self.table[place].index != VACANT.index {
                place = (place + 1) % length;
            }
            self.table[place] = entry;
        }
    }

    pub fn clear(&mut self) {
        // A table far too large for the last level would cost more to wipe than that level did.
        let length = self.table.len().min((8 * self.len()).next_power_of_two().max(16));
        self.table.clear();
        self.table.resize(length, VACANT);
        self.words.clear();
        self.starts.truncate(1);
    }

    pub fn bytes(&self) -> usize {
        self.words.capacity() * size_of::<u32>()
            + self.starts.capacity() * size_of::<usize>()
            + self.table.capacity() * size_of::<Entry>()
    }
}
