//! What a compatibility check reports. The trials check the verdict of every rule.

use std::collections::BTreeMap;

use schemer_core::prelude::*;
use schemer_core::{Compatibility, Decoder, FindingKind, Schema, Verdict};
use schemer_tests::paths::received;

use crate::object;

fn findings(writer: &Schema, reader: &Schema) -> Vec<(FindingKind, String)> {
    let check = Compatibility::check(writer, reader).unwrap();
    check.findings().iter().map(|finding| (finding.kind(), finding.path().into())).collect()
}

#[derive(Schemer)]
struct OldLine {
    count: u64,
    note: Option<String>,
    state: OldState,
    legacy: bool,
}

#[derive(Schemer)]
enum OldState {
    Open,
    Held(u32),
    Lost,
}

#[derive(Schemer)]
struct Line {
    count: u8,
    note: String,
    state: State,
    #[schemer(default)]
    tags: Vec<String>,
    due: Option<u32>,
}

#[derive(Schemer)]
enum State {
    Open,
    Held(u16),
}

#[test]
fn every_finding_has_its_path_and_reason() {
    let (writer, reader) = (object([("lines", Vec::<OldLine>::schema())]), object([("lines", Vec::<Line>::schema())]));
    assert_eq!(
        Compatibility::check(&writer, &reader).unwrap().to_string(),
        "depends on the data
  may fail: lines[].note: the value may be null
  defaulted: lines[].tags: the writer lacks it, so it takes its default
  defaulted: lines[].due: the writer lacks it, so it is null
  dropped: lines[].legacy: the reader lacks this field
  may fail: lines[].count: the number may be outside the reader's range
  may fail: lines[].state.Lost: the reader lacks this case
  may fail: lines[].state.Held: the number may be outside the reader's range"
    );
}

#[test]
fn a_decoder_gives_the_verdict_of_its_own_plan() {
    let check = Compatibility::check(&OldLine::schema(), &Line::schema()).unwrap();
    assert_eq!(Decoder::<Line>::new(&OldLine::schema()).unwrap().compatibility(), check);
}

#[test]
fn a_type_has_nothing_to_say_of_itself() {
    assert_eq!(findings(&Line::schema(), &Line::schema()), []);
    assert_eq!(findings(&BTreeMap::<(u8, String), u8>::schema(), &BTreeMap::<(u64, String), u8>::schema()), []);
}

#[test]
fn never_lists_every_reason() {
    let writer = object([("a", Schema::string()), ("z", Schema::bool())]);
    let reader = object([("a", u8::schema()), ("b", u8::schema()), ("c", u8::schema())]);
    let expected =
        [(FindingKind::Never, "b"), (FindingKind::Never, "c"), (FindingKind::Dropped, "z"), (FindingKind::Never, "a")];
    assert_eq!(findings(&writer, &reader), expected.map(|(kind, path)| (kind, path.into())));
}

#[test]
fn a_refusal_says_when_weak_decoding_would_help() {
    let error = Decoder::<(u8,)>::new(&<(String,)>::schema()).unwrap_err();
    assert_eq!(error.to_string(), "0: a string cannot be read as an integer without weak decoding");
}

#[test]
fn a_binary_schema_has_no_ranges_so_a_bounded_reader_depends_on_the_data() {
    let verdict = |writer: &Schema, reader: &Schema| Compatibility::check(writer, reader).unwrap().verdict();
    let from_json = Schema::from_json(&u16::schema().to_json()).unwrap();
    assert_eq!(verdict(&from_json, &u32::schema()), Verdict::Always);
    assert_eq!(verdict(&received(&u16::schema()), &u32::schema()), Verdict::DependsOnData);
    assert_eq!(verdict(&received(&u16::schema()), &u128::schema()), Verdict::Always);
}

#[test]
fn names_cannot_drive_a_terminal() {
    let check = Compatibility::check(&object([("a\u{1b}[2J", Schema::bool())]), &<()>::schema()).unwrap();
    assert_eq!(check.to_string(), "always\n  dropped: a\\u{1b}[2J: the reader lacks this field");
}
