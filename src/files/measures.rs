//! Tells the names of lengths and times, which graphs of networks often have in place of volumes.

use super::headings::{split_unit, words};
use super::limits::LONGEST_WORD;
use super::numbers::is_unit;

const QUANTITIES: &str = "dist distance length len wirelength hops hop hopcount latency latencies lat delay \
                          time runtime timestamp duration deadline period interval rtt jitter \
                          wcet slack";
/// Units that mean nothing else as the last word of a name.
const SHORT_UNITS: &str = "ps ns us µs μs ms nm um µm μm mm cm km";
const OTHER_UNITS: &str = "s sec second usec msec nsec millisecond microsecond nanosecond min \
                           minute h hour cycle clock tick m meter metre kilometer kilometre mile";
/// As the last word these say what a figure is, as in `low_latency_traffic`.
const AMOUNTS: &str = "volume vol bandwidth bw traffic throughput bytes";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

fn is_among_or_plural(list: &str, word: &str) -> bool {
    is_among(list, word) || word.strip_suffix('s').is_some_and(|word| is_among(list, word))
}

/// Whether a word is a length or a time, perhaps with a number or a unit joined on: `delay2`.
fn is_quantity(word: &str) -> bool {
    let word = word.trim_end_matches(|c: char| c.is_ascii_digit()).to_lowercase();
    let mut stems = SHORT_UNITS.split(' ').filter_map(|unit| word.strip_suffix(unit));
    is_among_or_plural(QUANTITIES, &word) || stems.any(|stem| is_among(QUANTITIES, stem))
}

/// Whether the text is a unit of length or of time.
pub(super) fn is_measure_unit(text: &str) -> bool {
    is_among(SHORT_UNITS, text) || (text != "M" && is_among_or_plural(OTHER_UNITS, text))
}

/// Whether a heading names a length or a time, as `dist` and `weight (ns)` do. A rate, such as
/// `bytes per period`, does not.
pub(super) fn is_measure(heading: &str) -> bool {
    if heading.len() > LONGEST_WORD {
        return false;
    }
    let (name, unit) = split_unit(heading);
    if let Some(unit) = unit.filter(|&unit| is_measure_unit(unit) || is_unit(unit)) {
        return is_measure_unit(unit) && !name.eq_ignore_ascii_case("volume");
    }
    let mut words = words(name.split('/').next().unwrap_or(name));
    words.truncate(words.iter().position(|word| is_among("per", word)).unwrap_or(words.len()));
    let Some(last) = words.last().filter(|last| !is_among(AMOUNTS, last)) else { return false };
    let counts_data = words.iter().any(|word| word.len() > 1 && is_unit(word));
    let ends_in_unit = is_among(SHORT_UNITS, last) || (last.len() > 3 && is_measure_unit(last));
    words.iter().any(|word| is_quantity(word)) || (ends_in_unit && !counts_data)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lengths_and_times_are_told_from_amounts_and_rates() {
        let measures = "dist|Latency (ns)|latency_ns|wireLength|weight [km]|cost_ms|cycles|\
                        packet_delay|delay_value|transfer time|Distances|delay2|LATENCYNS";
        for heading in measures.split('|') {
            assert!(is_measure(heading), "{heading}");
        }
        let others = "weight|load|bytes_per_period|flits/cycle|bw (MB/s)|low_latency_traffic|\
                      bytes_ms|length (bytes)|bw_mb_s|Mbps|volume (M)|";
        for heading in others.split('|') {
            assert!(!is_measure(heading), "{heading}");
        }
    }
}
