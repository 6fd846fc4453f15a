//! Writes the design file as YAML.

use std::fmt::Write;

use itertools::Itertools;
use serde_json::Value;

use crate::files::{DesignFile, FlowEntry};

/// Writes one flow to a line, as people do; serde_yaml would take four.
pub(crate) fn design_to_yaml(mut file: DesignFile) -> String {
    const LONGEST_LINE: usize = 100;
    // As a tree of values, a million flows would take most of a gigabyte.
    let flows = std::mem::take(&mut file.flows);
    let value = serde_json::to_value(file).expect("a design file is plain data");
    let mut text = String::new();
    for (key, value) in value.as_object().into_iter().flatten() {
        if key == "flows" {
            text += "flows:\n";
            flows.iter().for_each(|flow| write_flow(&mut text, flow));
            continue;
        }
        // Only these and the cores' parts under `components` have names for keys; elsewhere 7 is a switch.
        let names = ["mapping", "allowed", "alternates", "loads", "binding", "kinds"]
            .contains(&key.as_str());
        let line = inline(value, names);
        let short = line.len() <= LONGEST_LINE;
        let body = match value {
            Value::Array(items) if !short => {
                items.iter().map(|item| format!("\n  - {}", inline(item, names))).join("")
            }
            Value::Object(entries) if !short => {
                entries.iter().map(|pair| format!("\n  {}", entry(pair, names, "\n  "))).join("")
            }
            _ => format!(" {line}"),
        };
        let _ = writeln!(text, "{key}:{body}");
    }
    text
}

fn write_flow(text: &mut String, flow: &FlowEntry) {
    let (from, to) = (scalar(&flow.from), scalar(&flow.to));
    let volume = inline(&flow.volume.into(), false);
    let feedback = if flow.feedback { ", feedback: true" } else { "" };
    let _ = write!(text, "  - {{from: {from}, to: {to}, volume: {volume}{feedback}");
    if let Some(hops) = flow.max_hops {
        let _ = write!(text, ", max_hops: {hops}");
    }
    if let Some(priority) = flow.priority {
        let _ = write!(text, ", priority: {}", inline(&priority.into(), false));
    }
    *text += "}\n";
}

/// `gap` is what stands between a long key and its colon.
fn entry((key, value): (&String, &Value), names: bool, gap: &str) -> String {
    // YAML reads a key of over 1,024 characters only after a question mark.
    const LONGEST_PLAIN_KEY: usize = 1000;
    let value = inline(value, key == "interfaces" || key == "cores");
    let key =
        if !names && key.bytes().all(|b| b.is_ascii_digit()) { key.clone() } else { scalar(key) };
    if key.len() > LONGEST_PLAIN_KEY {
        format!("? {key}{gap}: {value}")
    } else {
        format!("{key}: {value}")
    }
}

fn inline(value: &Value, names: bool) -> String {
    match value {
        Value::String(text) => scalar(text),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(|item| inline(item, names)).join(", "))
        }
        Value::Object(entries) => {
            format!("{{{}}}", entries.iter().map(|pair| entry(pair, names, " ")).join(", "))
        }
        other => match other.to_string() {
            // To YAML 1.1, an exponent without a point before it is text.
            number if other.is_f64() && !number.contains('.') => number.replace('e', ".0e"),
            plain => plain.trim_end_matches(".0").to_owned(),
        },
    }
}

/// Quotes whatever some YAML reader could take for anything but text.
fn scalar(text: &str) -> String {
    const KEYWORDS: [&str; 9] = ["true", "false", "null", "yes", "no", "on", "off", "y", "n"];
    let is_word = text.starts_with(char::is_alphabetic)
        && text.chars().all(|c| c.is_alphanumeric() || "_-./".contains(c))
        && !KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(text));
    let is_mesh = !text.starts_with('0')
        && text.split_once('x').is_some_and(|(rows, columns)| {
            rows.parse::<u16>().is_ok() && columns.parse::<u16>().is_ok()
        });
    if is_word || is_mesh {
        return text.to_owned();
    }
    let mut quoted = String::from('"');
    for c in text.chars() {
        let _ = match c {
            '"' | '\\' => write!(quoted, "\\{c}"),
            _ if needs_escape(c) => write!(quoted, "\\u{:04x}", u32::from(c)),
            _ => quoted.write_char(c),
        };
    }
    quoted + "\""
}

/// Controls, YAML's other line breaks, marks that turn text round, and what is no character.
fn needs_escape(c: char) -> bool {
    let is_mark = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}');
    c.is_control() || is_mark || matches!(c, '\u{fffe}' | '\u{ffff}')
}
