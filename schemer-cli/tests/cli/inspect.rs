use schemer_core::file::{WriteOptions, Writer};

use crate::sandbox::{Sandbox, assert_contains, many_lines};

const SCHEMA: &str = r#"{"type":"object","fields":[
    {"name":"flag","type":"bool","nullable":true},
    {"name":"pair","type":"array","length":2,"element":{"type":"float","bits":32,"nullable":true}},
    {"name":"bytes","type":"array","element":{"type":"int","bits":8}},
    {"name":"blocks","type":"array","layout":"blocks","element":{"type":"bool"}},
    {"name":"table","type":"array","layout":"columns","nullable":true,"element":{"type":"string"}},
    {"name":"map","type":"object","key":{"type":"string","length":2},"value":{"type":"complex","bits":64,"nullable":true}},
    {"name":"case","type":"union","cases":[{"name":"A","type":"object","fields":[]},{"name":"B","type":"int"}]},
    {"name":"any","type":"variant"}]}"#;

const RECORDS: &str = r#"
{"flag":true,"pair":[1.5,null],"bytes":[1,2],"blocks":[true],"table":["a","a"],"map":{"k":[1,2]},"case":"A","any":{"x":[1]}}
{"flag":null,"pair":[null,2],"bytes":[],"blocks":[],"table":null,"map":{"l":null},"case":{"B":300},"any":null}"#;

/// The bytes of the file that a listing shows, checking each offset on the way.
fn listed_bytes(listing: &str) -> Vec<u8> {
    let mut bytes = Vec::new();
    for line in listing.lines().filter_map(|line| line.strip_prefix(' ')) {
        assert_eq!(usize::from_str_radix(&line[..8], 16), Ok(bytes.len()), "{line}");
        let hex = line[10..].split("  ").next().unwrap().split_whitespace();
        bytes.extend(hex.map(|byte| u8::from_str_radix(byte, 16).unwrap()));
    }
    bytes
}

/// The number that opens the line which ends with `name`.
fn size_of(report: &str, name: &str) -> u64 {
    let line = report.lines().rfind(|line| line.ends_with(name)).unwrap();
    line.split_whitespace().next().unwrap().replace(',', "").parse().unwrap()
}

#[test]
fn hex_shows_each_byte_once() {
    let sandbox = Sandbox::new();
    sandbox.write("s", SCHEMA);
    for (flags, label) in [
        ("", "[1].case.B: 300"),
        ("--layout columns", "[].case.B: values"),
        ("--layout columns --effort compact", "[].flag: null flags: 20 of 40 null"),
        ("-c zstd", "\n+00000000  "),
    ] {
        let file = sandbox.pipe(&format!("encode --schema s {flags}"), RECORDS.repeat(20)).bytes();
        let listing = sandbox.pipe("inspect - --hex", &file).ok();
        assert_eq!(listed_bytes(&listing), file, "{flags}");
        assert_contains(&listing, label);
        assert_contains(&listing, "records: 40");
        assert_contains(&sandbox.pipe("inspect -", &file).ok(), "(values)");
    }
}

#[test]
fn the_chart_counts_bytes_by_field() {
    let sandbox = Sandbox::with_file(&many_lines());
    let report = sandbox.run("inspect f").ok();
    assert_contains(&report, "3,000 records in 4 blocks");
    assert_contains(&report, "json.shape: lines");
    assert_eq!(size_of(&report, " text"), 3000 * 81);
    assert_eq!(size_of(&report, " n"), 128 + 2 * 2872);
    assert_eq!(size_of(&report, "(record)"), 3000 * 81 + 128 + 2 * 2872);

    let file = sandbox.pipe("encode --layout columns", many_lines()).bytes();
    let report = sandbox.pipe("inspect -", file).ok();
    assert!((240_000..240_020).contains(&size_of(&report, " text")));
}

#[test]
fn control_characters_never_reach_the_output() {
    let sandbox = Sandbox::with_file(r#"{"a\u001b[2J\u202e":"\u009b\u0007"}"#);
    let options = WriteOptions::new().with_metadata("k\x1b", "v\x1b").with_metadata("raw", [0x9b]);
    let mut writer = Writer::append_with(sandbox.path("f"), &options).unwrap();
    writer.write(&1u8).unwrap();
    drop(writer);
    for args in [
        "decode f",
        "inspect f",
        "inspect f --hex",
        "schema f --part 1",
        "check f f",
        "decode f --fields a\x1b",
        "decode \x1b",
    ] {
        let run = sandbox.run(args);
        let text = run.stdout() + &run.stderr();
        assert!(!text.is_empty());
        assert!(!text.contains(['\x1b', '\x07', '\u{9b}', '\u{202e}']), "{args}: {text:?}");
    }
}

#[test]
fn a_file_of_many_parts_gets_a_short_report() {
    let sandbox = Sandbox::with_file(r#"{"a":1}"#);
    let first = sandbox.read("f");
    sandbox.pipe("encode -o f", r#"{"b":"x"}"#).ok();
    sandbox.write("f", [first, sandbox.read("f")].concat().repeat(250));
    let report = sandbox.run("inspect f").ok();
    assert_contains(&report, "500 parts");
    assert_contains(&report, "2 distinct schemas");
    assert!(report.lines().count() < 40, "{report}");
    assert_eq!(sandbox.run("inspect f --all").ok().matches("Schema of part").count(), 500);
}
