//! Each folder of src/ imports only those below it, and by their own path.

use std::fs;
use std::path::{Path, PathBuf};

/// From the bottom up, as in docs/architecture.md. Folders side by side do not import each other.
const LAYERS: [&[&str]; 13] = [
    &["base"],
    &["json"],
    &["jose", "claims"],
    &["formats"],
    &["http"],
    &["trust"],
    &["vc"],
    &["roles"],
    &["dcql"],
    &["store"],
    &["openid4vc"],
    &["wallet"],
    &["ffi", "bin"],
];

fn height(folder: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| layer.contains(&folder))
}

fn source() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect()
}

/// The lines of `code`, a file at `path` under src/, that reach where they may not.
fn faults<'a>(path: &Path, code: &'a str) -> Vec<&'a str> {
    let own = path.iter().next().unwrap().to_str().unwrap();
    let may_import = |rest: &str| {
        let folder = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap();
        // A macro of the top layer takes the folder as a parameter.
        let is_parameter = own == "ffi" && rest.starts_with("$layer::");
        is_parameter || folder == own || height(folder).is_some_and(|other| Some(other) < height(own))
    };
    let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
    let past_its_folder = "super::".repeat(depth);
    // Links in the documentation may point anywhere, and an inline module of tests is one level deeper.
    let lines = code.lines().take_while(|line| *line != "mod tests {").filter(|line| !line.trim().starts_with("//"));
    lines.filter(|line| line.contains(&past_its_folder) || !line.split("crate::").skip(1).all(may_import)).collect()
}

#[test]
fn every_import_points_down() {
    for file in files_in(&source()).into_iter().filter(|file| !file.ends_with("src/lib.rs")) {
        let path = file.strip_prefix(source()).unwrap();
        let folder = path.iter().next().unwrap().to_str().unwrap();
        assert!(height(folder).is_some(), "{} is in no layer", path.display());
        // The command is a crate of its own, which sees only the public API.
        if folder != "bin" {
            assert_eq!(faults(path, &fs::read_to_string(&file).unwrap()), [""; 0], "in {}", path.display());
        }
    }
}

#[test]
fn an_import_that_points_up_or_hides_its_layer_is_found() {
    let found = |path: &str, line: &str| faults(Path::new(path), line).len();
    for line in [
        "use crate::roles::Policy;",
        "use crate::Policy;",
        "use crate::{base, json};",
        "let policy = crate::base::f(crate::roles::Policy::new(trust));",
        "use super::super::roles::Policy;",
    ] {
        assert_eq!(found("trust/chain.rs", line), 1, "{line}");
    }
    assert_eq!(found("json/mod.rs", "#[cfg(test)]\nmod tests;\nuse crate::trust::Trust;"), 1);
    assert_eq!(found("jose/jws.rs", "use crate::claims::Claim;"), 1);
    assert_eq!(found("trust/mod.rs", "use super::Policy;"), 1);
    assert_eq!(
        found("trust/chain.rs", "use crate::http::Fetcher;\nuse super::Trust;\n/// [`Policy`](crate::Policy)"),
        0
    );
}

#[test]
fn each_public_item_is_exported_by_its_name() {
    for file in files_in(&source()) {
        let code = fs::read_to_string(&file).unwrap();
        assert!(!code.lines().any(|line| line.starts_with("pub") && line.ends_with("::*;")), "in {}", file.display());
    }
}
