//! No reader panics on a damaged file.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use sparelink::{Design, ErrorKind};

use super::fixtures;

const FORMATS: [&str; 14] = [
    "yaml",
    "json",
    "edges",
    "tsv",
    "matrix",
    "tgff",
    "noxim",
    "vpr",
    "dot",
    "graphml",
    "node-link",
    "sdf3",
    "qaplib",
    "metis",
];

fn damage(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    const WORDS: [&str; 10] =
        ["1e999", "INF", "->", "&a ", "*a", "1,234", "é", "\u{a0}", "\n0\n", "/*"];
    let start = random.random_range(0..=bytes.len());
    let end = random.random_range(start..=bytes.len().min(start + 12));
    let replacement = match random.random_range(0..12) {
        0 => return bytes.truncate(start),
        1 => return drop(bytes.drain(..start)),
        2 => vec![random.random()],
        3 | 4 => Vec::new(),
        5 => bytes[start..end].repeat(3),
        6 | 7 => WORDS.choose(random).unwrap().as_bytes().to_vec(),
        _ => vec![*b"\n\t ,;:\"'\\{}[]<>#%@-=0".choose(random).unwrap()],
    };
    bytes.splice(start..end, replacement);
}

#[test]
fn damaged_files_are_read_soundly_or_refused() {
    let (mut random, folder) = (Xoshiro256PlusPlus::seed_from_u64(1), tempfile::tempdir().unwrap());
    let path = folder.path().join("damaged");
    let mut originals: Vec<_> =
        fixtures().iter().map(|path| std::fs::read(path).unwrap()).collect();
    originals.push(b"4\n0 1 INF 2\n1 0 3 0\n0 3 0 0\n2 0 0 0\n".to_vec());
    let mut accepted = 0;
    for round in 0..3000 {
        let mut bytes = originals[round % originals.len()].clone();
        (0..random.random_range(1..5)).for_each(|_| damage(&mut bytes, &mut random));
        std::fs::write(&path, &bytes).unwrap();
        for read in
            [Design::load(&path), Design::load_as(&path, FORMATS.choose(&mut random).unwrap())]
        {
            match read {
                Ok(design) => {
                    accepted += 1;
                    assert!(design.flows().all(|(from, to, volume)| from != to && volume > 0.0));
                    assert_eq!(Design::from_yaml(&design.to_yaml()).unwrap(), design);
                }
                Err(error) => {
                    let message = error.to_string();
                    assert_eq!(error.kind(), ErrorKind::Input);
                    assert!(message.contains("damaged") && message.contains("help:"), "{message}");
                }
            }
        }
    }
    assert!(accepted > 250, "only {accepted} were accepted");
}
