//! The named values of a node or an edge, and which of several with like names counts.

use std::cmp::Reverse;

use itertools::Itertools;

use super::limits::{MOST_ATTRIBUTES, too_many_attributes};
use super::notes::quoted;
use super::numbers::Number;
use super::source::{Source, Word};
use crate::base::error::Result;
use crate::base::sorting::InOrder;

pub(super) struct Attribute<'a> {
    pub name: Word<'a>,
    pub value: Word<'a>,
    /// How many objects such as `metadata` stand round it. An outer attribute hides an inner one.
    pub depth: usize,
}

impl Attribute<'_> {
    /// Which of `names` it has, and whether that is only so in another case.
    fn rank(&self, names: &[&str]) -> Option<(usize, bool)> {
        let rank = names.iter().position(|name| name.eq_ignore_ascii_case(&self.name.text))?;
        Some((rank, names[rank] != self.name.text))
    }
}

/// An empty value is none.
#[derive(Default)]
pub(super) struct Attributes<'a>(Vec<Attribute<'a>>);

impl<'a> Attributes<'a> {
    pub fn push(&mut self, name: Word<'a>, value: Word<'a>, source: &Source) -> Result<()> {
        self.push_nested(Attribute { name, value, depth: 0 }, source)
    }

    pub fn push_nested(&mut self, mut attribute: Attribute<'a>, source: &Source) -> Result<()> {
        if self.0.len() == MOST_ATTRIBUTES {
            return Err(source.locate(attribute.name.at, too_many_attributes()));
        }
        attribute.value = attribute.value.trimmed();
        self.0.extend(Some(attribute).filter(|attribute| !attribute.value.text.is_empty()));
        Ok(())
    }

    pub fn iter(&self) -> impl Iterator<Item = &Attribute<'a>> {
        self.0.iter()
    }

    /// Each name with its value, the outermost last.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &Word<'_>)> {
        let all = self.0.iter().in_order_of(|attribute| Reverse(attribute.depth));
        all.map(|attribute| (&*attribute.name.text, &attribute.value))
    }

    /// Whether `name`, spelt just so, stands outside all wrappers.
    pub fn has_outer(&self, name: &str) -> bool {
        self.0.iter().any(|attribute| attribute.depth == 0 && attribute.name.text == name)
    }

    /// The outermost value under any of `names`, the first name before the others. Two different
    /// values with the same claim are refused.
    pub fn get(&self, names: &[&str], source: &Source) -> Result<Option<&Word<'a>>> {
        let claims = self.0.iter().filter_map(|attribute| {
            let rank = names.iter().position(|&name| name == attribute.name.text)?;
            Some(((attribute.depth, rank), attribute))
        });
        let Some((best, chosen)) = claims.clone().min_by_key(|it| it.0) else { return Ok(None) };
        let differs = |other: &Word<'_>| {
            let number = |word: &Word<'_>| Number::parse(&word.text).map(Number::any);
            let has_unit = Number::parse(&other.text).is_none_or(|it| it.unit.is_some());
            has_unit || number(other) != number(&chosen.value)
        };
        let mut rivals = claims.filter(|it| it.0 == best).map(|it| &it.1.value);
        let Some(rival) = rivals.find(|it| it.text != chosen.value.text && differs(it)) else {
            return Ok(Some(&chosen.value));
        };
        let [name, first, second] = [&chosen.name, &chosen.value, rival].map(|it| quoted(&it.text));
        let problem = format!("this is ambiguous: the edge's {name} is both {first} and {second}");
        Err(source.error(rival.at, problem, "keep one of them, or draw an edge for each"))
    }

    /// Removes the outermost value under any of `names`: the first name before the others, and
    /// its exact spelling before another case.
    pub fn take(&mut self, names: &[&str]) -> Option<Word<'a>> {
        let claim = |(index, it): (usize, &Attribute<'a>)| Some((it.depth, it.rank(names)?, index));
        let (.., index) = self.0.iter().enumerate().filter_map(claim).min()?;
        Some(self.0.remove(index).value)
    }

    /// Removes an edge's two ends. Names at the same position of the two lists belong together, so
    /// a `source` beside `from` and `to` is no end.
    pub fn take_ends(&mut self, names: [&[&str]; 2]) -> Option<[Word<'a>; 2]> {
        const MOST_COMPARED: usize = 16;
        // Nearly every file starts each edge with the usual two names, which no others can beat.
        let is_usual = |end: usize| {
            self.0.get(end).is_some_and(|it| it.depth == 0 && it.name.text == names[end][0])
        };
        if is_usual(0) && is_usual(1) {
            return self.0.drain(..2).map(|it| it.value).next_array();
        }
        let [senders, receivers] = names.map(|names| {
            let claims = self.0.iter().enumerate();
            claims
                .filter_map(move |(index, it)| Some((it.depth, it.rank(names)?, index)))
                .take(MOST_COMPARED)
        });
        let pairs = senders.cartesian_product(receivers);
        let ((.., from), (.., to)) =
            pairs.min_by_key(|&((depth, (rank, recased), _), other)| {
                let (other_depth, (other_rank, other_recased), _) = other;
                let recased = u8::from(recased) + u8::from(other_recased);
                (
                    depth.max(other_depth),
                    depth != other_depth,
                    rank != other_rank,
                    recased,
                    rank + other_rank,
                )
            })?;
        let ends = [from, to].map(|index| std::mem::take(&mut self.0[index].value));
        self.0.retain(|attribute| !attribute.value.text.is_empty());
        Some(ends)
    }
}
