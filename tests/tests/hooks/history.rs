use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::Command;
use std::{env, fs};

use schemer_core::prelude::*;
use schemer_core::{History, Options};
use tempfile::{TempDir, tempdir};

#[derive(Schemer)]
struct First {
    count: u32,
}

/// The same schema, with docs.
#[derive(Schemer)]
struct Documented {
    /// How many.
    count: u32,
}

#[derive(Schemer)]
struct Wider {
    count: u64,
}

#[derive(Schemer)]
struct Defaulted {
    #[schemer(default)]
    count: u32,
}

#[derive(Schemer)]
struct Text {
    count: String,
}

fn starting_with<T: Encode>() -> (TempDir, History) {
    let directory = tempdir().unwrap();
    let history = History::new(directory.path());
    history.record::<T>().unwrap();
    (directory, history)
}

#[track_caller]
fn fails<T: Encode>(history: &History, parts: &[&str]) {
    let panic = catch_unwind(AssertUnwindSafe(|| history.assert::<T>())).unwrap_err();
    let report = panic.downcast::<String>().unwrap();
    assert!(parts.iter().all(|part| report.contains(part)), "{report}");
}

#[test]
fn nothing_passes_unrecorded() {
    let directory = tempdir().unwrap();
    fails::<First>(&History::new(directory.path()), &["among the 0 recorded", "SCHEMER_RECORD=1"]);
    fails::<First>(&History::new(directory.path().join("typo")), &["typo", "among the 0"]);

    let (_directory, history) = starting_with::<First>();
    history.assert::<First>();
    history.assert::<Documented>();
    // These two have the same binary schema as `First`.
    fails::<Wider>(&history, &["among the 1 recorded"]);
    fails::<Defaulted>(&history, &["among the 1 recorded"]);
}

#[test]
fn recording_adds_each_schema_once() {
    let (directory, history) = starting_with::<First>();
    let first = history.record::<Documented>().unwrap();
    let second = history.record::<Wider>().unwrap();
    assert!(second.file_name().unwrap().to_str().unwrap().starts_with("0002-"));
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 2);
    fs::remove_file(first).unwrap();
    assert!(history.record::<Text>().unwrap() > second);
}

#[test]
fn rich_types_are_recognised_once_recorded() {
    #[derive(Schemer)]
    enum Tree {
        Leaf(crate::times::System, crate::times::System, Defaulted),
        Branch(Vec<Tree>, schemer_core::Value),
        #[schemer(other)]
        Other,
    }
    starting_with::<Tree>().1.with_old_readers(true).assert::<Tree>();
}

#[test]
fn a_breaking_change_fails_with_its_findings() {
    let (_directory, history) = starting_with::<Wider>();
    history.record::<First>().unwrap();
    fails::<First>(&history, &["First", "written with 0001-", "depends on the data", "count"]);
    let lenient = history.with_data_dependent(true);
    lenient.assert::<First>();
    lenient.record::<Text>().unwrap();
    fails::<Text>(&lenient, &["0001-", "0002-", "never: count"]);
    lenient.with_options(&Options::new().with_weak(true)).assert::<Text>();
}

#[test]
fn old_readers_are_checked_on_request() {
    let (_directory, history) = starting_with::<First>();
    history.record::<Wider>().unwrap();
    history.assert::<Wider>();
    fails::<Wider>(&history.with_old_readers(true), &["reading new data with 0001-", "count"]);
}

#[test]
fn no_file_is_skipped_silently() {
    let directory = tempdir().unwrap();
    let history = History::new(directory.path());
    let save = |name, bytes: &[u8]| fs::write(directory.path().join(name), bytes).unwrap();
    let text = format!("\u{feff}{}\r\n", First::schema().to_json());
    save("v1.JSON", &text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    save(".gitkeep", b"");
    save("README.md", b"notes");
    history.assert::<First>();

    save("v2.jsn", b"");
    fails::<First>(&history, &["v2.jsn", "only `.json`"]);
    fs::rename(directory.path().join("v2.jsn"), directory.path().join("v2.json")).unwrap();
    fails::<First>(&history, &["v2.json", "line 1"]);
}

/// Runs itself again, since a test cannot safely set a variable for its own process.
#[test]
fn the_variable_records_only_what_passes() {
    if let Some(directory) = env::var_os("HISTORY_UNDER_TEST") {
        let history = History::new(directory);
        history.assert::<First>();
        history.assert::<Wider>();
        return fails::<Text>(&history, &["never"]);
    }
    let directory = tempdir().unwrap();
    let nested = directory.path().join("schemas/first");
    let run = Command::new(env::current_exe().unwrap())
        .arg("the_variable_records_only_what_passes")
        .env("HISTORY_UNDER_TEST", &nested)
        .env("SCHEMER_RECORD", "1")
        .output()
        .unwrap();
    assert!(run.status.success());
    assert_eq!(fs::read_dir(&nested).unwrap().count(), 2);
    History::new(nested).assert::<Wider>();
}

#[test]
fn a_lossless_history_refuses_each_loss_that_is_not_named() {
    #[derive(Schemer)]
    struct Job {
        host: String,
        timeout: u32,
    }
    #[derive(Schemer)]
    #[schemer(uuid = "3b1f4a7e-52c8-4d09-8f6a-e1c27d90b5a3")]
    struct Millis(u32);
    #[derive(Schemer)]
    struct Changed {
        #[schemer(default)]
        server: String,
        timeout: Millis,
    }

    let (_directory, history) = starting_with::<Job>();
    history.record::<Changed>().unwrap();
    history.assert::<Changed>();

    let history = history.with_lossless(true);
    fails::<Changed>(&history, &["dropped: host", "new meaning: timeout", r#".with_accepted_loss("host")"#]);
    let history = history.with_accepted_loss("host");
    fails::<Changed>(&history, &["new meaning: timeout"]);
    history.with_accepted_loss("timeout").assert::<Changed>();
}

#[test]
fn old_readers_of_a_lossless_history_may_drop_what_is_new() {
    #[derive(Schemer)]
    struct Noted {
        count: u32,
        note: Option<String>,
    }
    let (_directory, history) = starting_with::<First>();
    history.record::<Noted>().unwrap();
    history.with_lossless(true).with_old_readers(true).assert::<Noted>();
}
