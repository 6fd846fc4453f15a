//! How a message names a setting.
//!
//! The library writes `⟦time-limit⟧`, or with a value `⟦method ilp⟧`, and does not know who is
//! calling. The command line shows that as a flag, and a program sees the name of the option.

/// `text`, with each setting and its value as `spell` writes them.
pub(crate) fn respelt(text: &str, spell: impl Fn(&str, Option<&str>) -> String) -> String {
    let mut parts = text.split('⟦');
    let mut spelt = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        spelt += &match part.split_once('⟧') {
            Some((marked, rest)) => {
                let (name, value) = marked.split_once(' ').unzip();
                spell(name.unwrap_or(marked), value) + rest
            }
            None => format!("⟦{part}"),
        };
    }
    spelt
}

/// The names of the settings that `text` marks.
pub(crate) fn settings_in(text: &str) -> impl Iterator<Item = &str> {
    text.split('⟦').skip(1).filter_map(|part| part.split_once('⟧')?.0.split(' ').next())
}

/// Who reads a message.
#[derive(Clone, Copy)]
pub(crate) enum Spelling {
    /// `--time-limit`.
    Flags,
    /// `` `time_limit` ``.
    Options,
}

impl Spelling {
    /// `text`, with each setting spelt this way.
    pub fn of(self, text: &str) -> String {
        respelt(text, |name, value| {
            let value = value.map_or(String::new(), |value| format!(" {value}"));
            match self {
                Self::Flags => format!("--{name}{value}"),
                Self::Options => format!("`{}`{value}", name.replace('-', "_")),
            }
        })
    }

    pub fn of_each(self, texts: &[String]) -> Vec<String> {
        texts.iter().map(|text| self.of(text)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_reader_gets_its_own_spelling() {
        let text = "raise ⟦budget⟧, or leave out ⟦keep-spares⟧ for ⟦";
        assert_eq!(Spelling::Flags.of(text), "raise --budget, or leave out --keep-spares for ⟦");
        assert_eq!(Spelling::Options.of(text), "raise `budget`, or leave out `keep_spares` for ⟦");
        assert_eq!(Spelling::Flags.of("use ⟦method ilp⟧."), "use --method ilp.");
        assert!(settings_in("⟦method ilp⟧ or ⟦seed⟧").eq(["method", "seed"]));
    }
}
