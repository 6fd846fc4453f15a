//! From the bytes of a file to text with plain line breaks.

use std::str::FromStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::limits::{MOST_BYTES, too_many_bytes};
use super::notes::{Notes, quoted};
use crate::base::error::{Error, Result};

const SAVE_AS_TEXT: &str = "save it as UTF-8 text, or name its encoding with ⟦encoding⟧";

/// A character encoding, by any of its usual names.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let by_label =
            |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let known = by_label(name).or_else(|| by_label(&name.replace(['-', '_'], "")));
        known.map(Self).ok_or_else(|| {
            Error::input(format!("`{name}` is no known encoding")).help(
                "give one such as utf-8, utf-16, windows-1252, windows-1251, gbk or shift_jis",
            )
        })
    }
}

/// A byte-order mark goes before `given`, which goes before what the bytes look like.
pub(super) fn decode(bytes: Vec<u8>, given: Option<Encoding>, notes: &mut Notes) -> Result<String> {
    refuse_archives(&bytes)?;
    let marked = encoding_rs::Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let wide = utf_32(&bytes);
    if given.is_some_and(|given| wide.is_some() || marked.is_some_and(|it| it != given.0)) {
        notes.warn(
            "⟦encoding⟧ changes nothing, since the file's byte-order mark names the encoding",
        );
    }
    let text = match (wide, marked.or(given.map(|given| given.0)).or(utf_16(&bytes))) {
        (Some(text), _) => text,
        (None, Some(encoding)) => convert(bytes, encoding, notes)?,
        (None, None) => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(invalid) => {
                let encoding = code_page(invalid.as_bytes(), notes)?;
                convert(invalid.into_bytes(), encoding, notes)?
            }
        },
    };
    let text = tidy(text);
    if text.contains('\0') { Err(not_text()) } else { Ok(text) }
}

/// Drops byte-order marks and end-of-file padding, and makes every line break a line feed.
pub(super) fn tidy(mut text: String) -> String {
    text.truncate(text.trim_end_matches(['\0', '\u{1a}']).len());
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    if !text.contains('\r') {
        return text;
    }
    let mut after_return = false;
    let mut bytes = text.into_bytes();
    bytes.retain_mut(|byte| {
        let second_half = after_return && *byte == b'\n';
        after_return = *byte == b'\r';
        *byte = if after_return { b'\n' } else { *byte };
        !second_half
    });
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}

/// The first block between Markdown's fences, on its own lines, if the text is such a page.
pub(super) fn unfence(text: String, notes: &mut Notes) -> String {
    const MOST_LINES_ABOVE: usize = 200;
    let is_fence = |line: &&str| line.starts_with("```") || line.starts_with("~~~");
    // A fence after the start of another format is in one of its comments.
    let is_prose = |line: &&str| !line.starts_with("flows:") && !line.contains(['{', '<']);
    let above = text
        .lines()
        .take(MOST_LINES_ABOVE)
        .take_while(|line| !is_fence(line) && is_prose(line))
        .count();
    let mut lines = text.lines().skip(above);
    let Some(fence) = lines.next().filter(is_fence).map(|line| &line[..3]) else { return text };
    // A row of tildes may be a rule.
    if fence == "~~~" && lines.clone().all(|line| line.trim_end() != fence) {
        return text;
    }
    let mut block = "\n".repeat(above + 1);
    block.extend(
        lines.by_ref().take_while(|line| !line.starts_with(fence)).flat_map(|line| [line, "\n"]),
    );
    if text.lines().take(above).chain(lines).any(|line| !line.trim().is_empty()) {
        notes.warn(format!("only the fenced block from line {} is read", above + 1));
    }
    block
}

fn not_text() -> Error {
    Error::input("this is not a text file: it holds zero bytes").help(SAVE_AS_TEXT)
}

fn refuse_archives(bytes: &[u8]) -> Result<()> {
    let (what, hint) = match bytes {
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            ("an old .xls spreadsheet, or one with a password", "save it as plain .xlsx, or as CSV")
        }
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => ("a NumPy array", "save it with numpy.savetxt"),
        [0x1f, 0x8b, ..] => {
            ("compressed", "unpack it, or pipe it in: zcat FILE | sparelink inspect -")
        }
        _ => return Ok(()),
    };
    Err(Error::input(format!("the file is {what}, not text")).help(hint))
}

fn utf_32(bytes: &[u8]) -> Option<String> {
    let (units, []) = bytes.as_chunks::<4>() else { return None };
    let orders = [u32::from_le_bytes, u32::from_be_bytes];
    let order =
        orders.into_iter().find(|order| units.first().copied().map(order) == Some(0xfeff))?;
    units.iter().map(|&unit| char::from_u32(order(unit))).collect()
}

/// UTF-16 without a mark shows by the zero half of its digits and separators.
fn utf_16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let units = &bytes.as_chunks::<2>().0[..(bytes.len() / 2).min(2048)];
    let mostly_ascii = |zero: usize| {
        3 * units.iter().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count() > units.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| mostly_ascii(zero)).map(|it| it.1)
}

/// The encoding that XML declares, or else a guess from the lines that are not ASCII.
fn code_page(bytes: &[u8], notes: &mut Notes) -> Result<&'static encoding_rs::Encoding> {
    const LINES_JUDGED: usize = 500;
    if bytes.contains(&0) {
        return Err(not_text());
    }
    // UTF-8 with a stray byte is no code page, and is refused at that byte.
    let chunks = || bytes[..bytes.len().min(1 << 20)].utf8_chunks();
    let valid: usize =
        chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    if valid > 3 * chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return Ok(UTF_8);
    }
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(100)]);
    let declared = start.strip_prefix("<?xml").and_then(|rest| rest.split_once("encoding"));
    let declared = declared.and_then(|(_, rest)| rest.split(['"', '\'']).nth(1)?.parse().ok());
    if let Some(Encoding(encoding)) = declared.filter(|known: &Encoding| known.0 != UTF_8) {
        return Ok(encoding.output_encoding());
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    for line in lines.take(LINES_JUDGED) {
        detector.feed(&line[..line.len().min(2000)], false);
    }
    let encoding = detector.guess(None, Utf8Detection::Deny);
    // A few words may fit several code pages, so show what this one makes of them.
    let mut words = bytes.split(|byte| b" \t\r\n,;\"".contains(byte));
    let word = words.find(|word| !word.is_ascii()).unwrap_or_default();
    notes.warn(format!(
        "the text is not UTF-8, and is read as {}; if {} looks wrong, give ⟦encoding⟧",
        encoding.name(),
        quoted(&encoding.decode_without_bom_handling(&word[..word.len().min(200)]).0)
    ));
    Ok(encoding)
}

fn convert(
    bytes: Vec<u8>,
    encoding: &'static encoding_rs::Encoding,
    notes: &mut Notes,
) -> Result<String> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length(bytes.len()).unwrap_or(MOST_BYTES);
    let mut text = String::with_capacity(room.min(MOST_BYTES + 4));
    match decoder.decode_to_string_without_replacement(&bytes, &mut text, true).0 {
        encoding_rs::DecoderResult::InputEmpty if encoding == UTF_8 => {}
        encoding_rs::DecoderResult::InputEmpty => {
            notes.assume(format!("the text is {}", encoding.name()))
        }
        encoding_rs::DecoderResult::OutputFull => {
            return Err(too_many_bytes("as UTF-8, the file has"));
        }
        encoding_rs::DecoderResult::Malformed(..) => {
            let line = text.matches('\n').count() + 1;
            let problem = format!("line {line} is not valid {}", encoding.name());
            return Err(Error::input(problem).help(SAVE_AS_TEXT));
        }
    }
    Ok(text)
}
