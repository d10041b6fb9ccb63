//! docs/security.md cites tests by name.

use std::collections::HashSet;
use std::env;
use std::process::Command;

#[test]
fn every_test_that_the_security_page_names_exists() {
    let listing = Command::new(env::current_exe().unwrap()).arg("--list").output().unwrap().stdout;
    let tests: HashSet<_> =
        str::from_utf8(&listing).unwrap().lines().filter_map(|line| line.strip_suffix(": test")).collect();

    let code_spans = include_str!("../../docs/security.md").split('`').skip(1).step_by(2);
    let is_test_name =
        |span: &&str| span.contains("::") && span.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '_' | ':'));
    let is_built = |name: &&str| {
        cfg!(feature = "openid4vc") || !["presenting::", "receiving::"].iter().any(|it| name.starts_with(it))
    };
    let names = code_spans.filter(is_test_name).filter(is_built);
    let (found, unknown): (Vec<_>, Vec<_>) = names.partition(|name| tests.contains(name));
    assert!(unknown.is_empty() && found.len() > 50, "{} found, and not {unknown:?}", found.len());
}
