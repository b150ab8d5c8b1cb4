//! Checks the core's imports against the table of layers in `docs/architecture.md`.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use crate::{files, read};

const SOURCE: &str = "schemer-core/src/";

fn captures(pattern: &str, text: &str) -> Vec<String> {
    Regex::new(pattern).unwrap().captures_iter(text).map(|found| found[1].to_owned()).collect()
}

/// Each module's row in the table, counted from the top.
fn rows() -> BTreeMap<String, usize> {
    let page = read("docs/architecture.md");
    let table = page.split("| Modules | Job |\n").nth(1).unwrap().lines().take_while(|line| line.starts_with('|'));
    let modules = |line: &str| captures(r"`(\w+)`", line.split('|').nth(1).unwrap());
    table.enumerate().flat_map(|(row, line)| modules(line).into_iter().map(move |module| (module, row))).collect()
}

/// The module that defines each item of the crate's root.
fn owners() -> BTreeMap<String, String> {
    let exports = Regex::new(r"(?m)^pub use crate::(\w+)::([^;]*);").unwrap();
    let root = read(&format!("{SOURCE}lib.rs"));
    let mut owners = BTreeMap::new();
    for export in exports.captures_iter(&root) {
        owners.extend(captures(r"(\w+)(?:[,}]|$)", &export[2]).into_iter().map(|item| (item, export[1].to_owned())));
    }
    owners
}

/// The first name after each `crate::` in some code, with groups opened. A macro's `$crate` is
/// resolved where the macro is used, so it is left out.
fn named_from_root(code: &str) -> Vec<String> {
    let code = Regex::new("//.*").unwrap().replace_all(code, "");
    let paths = captures(r"[^$]\bcrate::(\{[^;]*\}|\w+)", &code);
    paths.iter().flat_map(|path| captures(r"(?:^|[{,])\s*(\w+)", path)).collect()
}

/// Which module imports which.
fn imports() -> BTreeSet<(String, String)> {
    let rows = rows();
    let owners = owners();
    let mut imports = BTreeSet::new();
    for file in files(SOURCE, ".rs") {
        let module = file[SOURCE.len()..].split(['/', '.']).next().unwrap();
        if module == "lib" {
            continue;
        }
        assert!(rows.contains_key(module), "add `{module}` to the layers in docs/architecture.md");
        for name in named_from_root(&read(&file)) {
            let imported = if rows.contains_key(&name) { Some(&name) } else { owners.get(&name) };
            imports.extend(imported.filter(|&other| other != module).map(|other| (module.to_owned(), other.clone())));
        }
    }
    imports
}

#[test]
fn imports_are_found_in_every_spelling() {
    let code =
        " use crate::plan::Op; use crate::{Error,\n Value}; // crate::file\n f(crate::read::row()); $crate::json";
    assert_eq!(named_from_root(code), ["plan", "Error", "Value", "read"]);
    assert_eq!(owners()["Hook"], "types");
    assert!(imports().contains(&("read".to_owned(), "plan".to_owned())));
}

#[test]
fn no_module_imports_one_above_it() {
    let rows = rows();
    let upward: Vec<_> = imports().into_iter().filter(|(module, imported)| rows[imported] < rows[module]).collect();
    assert_eq!(upward, []);
}

#[test]
fn only_schemas_and_values_import_each_other() {
    let imports = imports();
    let is_mutual = |(a, b): &&(String, String)| a < b && imports.contains(&(b.clone(), a.clone()));
    assert_eq!(imports.iter().filter(is_mutual).collect::<Vec<_>>(), [&("schema".to_owned(), "value".to_owned())]);
}
