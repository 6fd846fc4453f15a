//! A part of a proof's bound: where too many vertices want the same places, some must pay more.

use crate::base::sorting;

/// The places where a vertex would cost least.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    /// A bit for each place. Places that are 64 apart share one, which only weakens the bound.
    pub places: u64,
    /// What any other place costs more.
    pub regret: f64,
    pub load: f64,
}

/// What the `wishes` must pay beyond their cheapest places, given the `room` on each. It uses them up.
#[inline]
pub(super) fn least_regret(wishes: &mut Vec<Wish>, room: &[f64]) -> f64 {
    let mut sum = 0.0;
    sorting::sort_by(wishes, |a, b| a.places.count_ones().cmp(&b.places.count_ones()));
    let (mut rest, mut tried) = (&mut wishes[..], 0);
    while let Some(&Wish { places, .. }) = rest.get(tried) {
        let (mut count, mut load, mut lightest) = (0, 0.0, f64::INFINITY);
        let is_within = |wish: &Wish| wish.places & !places == 0;
        for wish in rest.iter().filter(|wish| is_within(wish)) {
            (count, load, lightest) = (count + 1, load + wish.load, wish.load.min(lightest));
        }
        tried += 1;
        if count == 1 {
            continue;
        }
        let (mut free, mut seats, mut bits) = (0.0, 0.0, places);
        while bits != 0 {
            for &room in room[bits.trailing_zeros() as usize..].iter().step_by(64) {
                (free, seats) = (free + room, seats + (room / lightest).floor());
            }
            bits &= bits - 1;
        }
        if load > free || count as f64 > seats {
            // Each vertex pays in one crowd only.
            tried = rest[..tried].iter().filter(|wish| !is_within(wish)).count();
            sorting::sort_by(rest, |a, b| is_within(b).cmp(&is_within(a)));
            let crowd;
            (crowd, rest) = rest.split_at_mut(count);
            sum += by_load(crowd, load - free).max(by_count(crowd, seats as usize));
        }
    }
    wishes.clear();
    sum
}

/// So much load must go elsewhere, and parts of a vertex may.
fn by_load(crowd: &mut [Wish], mut excess: f64) -> f64 {
    sorting::sort_by(crowd, |a, b| (a.regret / a.load).total_cmp(&(b.regret / b.load)));
    let pays = |wish: &Wish| {
        let share = (excess > 0.0).then(|| excess.min(wish.load) / wish.load)?;
        excess -= wish.load;
        Some(share * wish.regret)
    };
    crowd.iter().map_while(pays).sum()
}

/// Only so many vertices can stay.
fn by_count(crowd: &mut [Wish], seats: usize) -> f64 {
    sorting::sort_by(crowd, |a, b| b.regret.total_cmp(&a.regret));
    crowd.iter().skip(seats).map(|wish| wish.regret).sum()
}
