//! docs/refusals.md quotes the library's messages.

use std::fs;
use std::path::Path;

fn source_under(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| source_under(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

#[test]
fn every_message_that_the_page_quotes_is_in_the_source() {
    let source = source_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"));
    let (table, _) = include_str!("../../docs/refusals.md").split_once("\n## Tolerances").unwrap();
    let cells = table.lines().filter_map(|row| row.split('|').nth(2));
    let quoted: Vec<_> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    // A part's name and its colon are put together at run time.
    let pieces = quoted.iter().flat_map(|message| message.split(':')).flat_map(|piece| piece.split("NAME"));
    let unknown: Vec<_> = pieces.filter(|piece| !source.contains(piece.trim())).collect();
    assert!(unknown.is_empty() && quoted.len() > 15, "{} quoted, and not found: {unknown:?}", quoted.len());
}
