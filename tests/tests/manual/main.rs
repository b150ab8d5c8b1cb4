//! Checks that the Markdown pages show their examples whole, and that the examples are run.

mod layers;

use std::fs;
use std::path::Path;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn read(path: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// The files below a directory that have this extension, as paths from the repository's root.
fn files(directory: &str, extension: &str) -> Vec<String> {
    let mut found = Vec::new();
    for entry in fs::read_dir(Path::new(ROOT).join(directory)).unwrap() {
        let entry = entry.unwrap();
        let name = entry.file_name().to_string_lossy().into_owned();
        let path = format!("{directory}{name}");
        if name.starts_with('.') || ["target", "node_modules"].contains(&&*name) {
            continue;
        }
        if entry.file_type().unwrap().is_dir() {
            found.extend(files(&format!("{path}/"), extension));
        } else if name.ends_with(extension) {
            found.push(path);
        }
    }
    found
}

fn pages() -> Vec<String> {
    let pages = files("", ".md");
    assert!(pages.iter().any(|page| page == "docs/guide.md"), "the manual was not found");
    pages
}

/// Whether rustdoc takes a code block with this label for Rust.
fn is_rust(label: &str) -> bool {
    let language = label.split([',', ' ']).next().unwrap_or_default();
    ["", "rust", "no_run", "should_panic", "compile_fail", "ignore"].contains(&language)
}

/// The numbers of the lines that rustdoc would hide, but that any other viewer shows with a `#`.
fn hidden_lines(page: &str) -> Vec<usize> {
    let mut hidden = Vec::new();
    let mut open_block = None;
    for (index, line) in page.lines().enumerate() {
        let line = line.trim();
        if let Some(label) = line.strip_prefix("```").or(line.strip_prefix("~~~")) {
            open_block = if open_block.is_some() { None } else { Some(label.trim()) };
        } else if open_block.is_some_and(is_rust) && line.split_whitespace().next() == Some("#") {
            hidden.push(index + 1);
        }
    }
    hidden
}

#[test]
fn only_hidden_lines_of_rust_are_found() {
    let page = "# Title\n```sh\n# comment\n```\n```rust,no_run\n#[test]\n    # let x;\n#\n```\n# Title\n```\n# x\n```";
    assert_eq!(hidden_lines(page), [7, 8, 12]);
}

#[test]
fn no_page_has_a_hidden_line() {
    for page in pages() {
        let hidden = hidden_lines(&read(&page));
        assert!(hidden.is_empty(), "{page} hides the lines {hidden:?}; show them, in a `fn main` if need be");
    }
}

#[test]
fn every_page_is_a_doctest() {
    let listed = read("tests/src/manual.rs");
    for page in pages() {
        let attribute = format!("#[doc = include_str!(\"../../{page}\")]");
        assert!(listed.lines().any(|line| line == attribute), "add {page} to tests/src/manual.rs");
    }
}

#[test]
fn every_example_is_built() {
    let manifest = read("examples/Cargo.toml");
    for example in files("examples/", ".rs") {
        let path = example.trim_start_matches("examples/");
        assert!(manifest.contains(&format!("path = \"{path}\"")), "add {example} to examples/Cargo.toml");
    }
}
