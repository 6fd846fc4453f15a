//! Chapters as files: a CSV and an SVG for each exhibit, and a Markdown page that shows them.

use itertools::Itertools;

use super::{Chapter, Exhibit};
use crate::reports::Table;

/// Each exhibit's files, by name.
pub(super) fn exhibit_files(chapter: &Chapter) -> impl Iterator<Item = (String, String)> {
    chapter.exhibits.iter().flat_map(|Exhibit { name, table, chart, .. }| {
        let figure = chart.as_ref().map(|chart| (format!("{name}.svg"), chart.to_svg()));
        std::iter::once((format!("{name}.csv"), table.to_csv())).chain(figure)
    })
}

pub(super) fn page(chapter: &Chapter) -> String {
    const MOST_ROWS_SHOWN: usize = 48;
    let section = |Exhibit { name, title, caption, table, chart }: &Exhibit| {
        let figure =
            chart.as_ref().map_or(String::new(), |_| format!("![{title}]({name}.svg)\n\n"));
        let rows = if table.rows.len() <= MOST_ROWS_SHOWN {
            markdown(table) + "\n"
        } else {
            String::new()
        };
        format!("\n## {title}\n\n{caption}\n\n{figure}{rows}Data: [{name}.csv]({name}.csv)\n")
    };
    format!(
        "# {}\n\n{}\n{}",
        chapter.title,
        chapter.introduction,
        chapter.exhibits.iter().map(section).join("")
    )
}

/// The page that lists the chapters, given their folders and titles.
pub(super) fn index(chapters: &[(&str, String)]) -> String {
    let list = chapters
        .iter()
        .map(|(folder, title)| format!("- [{title}]({folder}/README.md)\n"))
        .join("");
    format!(
        "# Results\n\n`sparelink reproduce --out results` writes everything in this folder. A paper's page gives each\n\
         published value, ours and the difference, and says what cannot be reproduced.\n\n{list}"
    )
}

fn markdown(table: &Table) -> String {
    let line = |cells: &Vec<String>| {
        format!("| {} |\n", cells.iter().map(|cell| cell.replace('|', "\\|")).join(" | "))
    };
    let rules = (0..table.header.len())
        .map(|column| if table.is_numeric(column) { "--:" } else { "---" }.to_owned())
        .collect();
    [&table.header, &rules].into_iter().chain(&table.rows).map(line).join("")
}
