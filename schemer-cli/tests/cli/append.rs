use schemer_core::file::Writer;

use crate::sandbox::{INT, STRING, Sandbox, assert_contains, many_lines, object_schema};

const APPEND: &str = "encode --append -o f";

#[test]
fn appending_creates_a_file_and_keeps_its_shape() {
    let sandbox = Sandbox::new();
    sandbox.pipe(APPEND, r#"[{"a":1},{}]"#).ok();
    sandbox.pipe(APPEND, "{\"a\":2}\n{\"a\":3}").ok();
    sandbox.pipe(APPEND, "").ok();
    assert_eq!(sandbox.run("decode f").ok(), r#"[{"a":1},{},{"a":2},{"a":3}]"#);
    assert_contains(&sandbox.run("inspect f").ok(), "and 1 part\n");
}

#[test]
fn records_that_an_inferred_schema_would_change_begin_a_new_part() {
    for (old, new) in [
        (r#"{"a":1}"#, r#"{"a":"7"}"#),
        (r#"{"a":1.5}"#, r#"{"a":2}"#),
        (r#"{"a":1}"#, r#"{"a":1,"b":2}"#),
        ("{\"a\":null}\n{\"a\":1}", "{}"),
    ] {
        let sandbox = Sandbox::with_file(old);
        sandbox.pipe(APPEND, new).fails(0, "begin a new part");
        assert_eq!(sandbox.run("decode f").ok(), format!("{old}\n{new}"));
    }
}

#[test]
fn a_chosen_schema_holds_until_another_is_given() {
    let sandbox = Sandbox::new();
    sandbox.write("v1", object_schema(&[("a", INT)]));
    sandbox.write("v2", object_schema(&[("a", INT), ("b", STRING)]));
    sandbox.pipe("encode --schema v1 -o f", r#"[{"a":1}]"#).ok();
    sandbox.pipe(APPEND, r#"{"a":2,"b":"x"}"#).fails(1, "unless --schema gives a new one");
    sandbox.pipe("encode --append -o f --schema v2", r#"{"a":2,"b":"x"}"#).ok();
    assert_eq!(sandbox.run("decode f").ok(), r#"[{"a":1},{"a":2,"b":"x"}]"#);
    assert_eq!(sandbox.run("decode f --reader v1").ok(), r#"[{"a":1},{"a":2}]"#);
}

#[test]
fn a_failed_append_adds_nothing() {
    let sandbox = Sandbox::with_file(r#"{"n":0,"text":""}"#);
    let (before, bad) = (sandbox.read("f"), many_lines() + "{\"n\":-1}");
    sandbox.pipe("encode --append --schema f -o f", &bad).fails(1, "line 3001");
    sandbox.pipe("encode --append --schema f -o new", &bad).fails(1, "line 3001");
    assert_eq!(sandbox.read("f"), before);
    assert_eq!(sandbox.names(), ["f"]);
}

#[test]
fn only_a_torn_tail_is_removed() {
    let sandbox = Sandbox::with_file("[1]");
    let whole = sandbox.read("f");
    sandbox.write("f", [&whole[..], &whole[..70]].concat());
    sandbox.pipe(APPEND, "2").fails(0, "removed a torn tail of 70 bytes");
    assert_eq!(sandbox.run("decode f").ok(), "[1,2]");

    sandbox.write("f", "some notes");
    sandbox.pipe(APPEND, "2").fails(1, "f: not a Schemer file");
    assert_eq!(sandbox.read("f"), b"some notes");
}

#[test]
fn a_file_that_is_being_written_is_left_alone() {
    let sandbox = Sandbox::with_file("[1]");
    let _writer = Writer::<u8>::append(sandbox.path("f")).unwrap();
    for args in [APPEND, "encode -o f"] {
        sandbox.pipe(args, "2").fails(1, "f: another writer holds the file");
    }
}

#[test]
fn decode_reports_a_part_that_does_not_resolve_and_prints_the_others() {
    let sandbox = Sandbox::with_file(r#"[{"a":1}]"#);
    sandbox.pipe(APPEND, many_lines()).ok();
    sandbox.pipe(APPEND, r#"{"a":2}"#).ok();
    sandbox.write("reader", object_schema(&[("a", INT)]));
    let run = sandbox.run("decode f --reader reader").fails(1, "f: skipped 1 part\nhint: printed 2 records");
    assert_eq!(run.stdout(), "[{\"a\":1},{\"a\":2}]\n");
    assert_eq!(run.stderr().matches("error: f: [").count(), 1, "{}", run.stderr());
    sandbox.run("decode f --reader reader -o out").fails(1, "nothing was written");
    assert_eq!(sandbox.names(), ["f", "reader"]);
}

#[test]
fn one_array_after_lines_of_arrays_is_one_more_line() {
    let sandbox = Sandbox::with_file("[1,2]\n[3,4]\n");
    sandbox.pipe(APPEND, "[5,6]\n").ok();
    assert_eq!(sandbox.run("decode f").ok(), "[1,2]\n[3,4]\n[5,6]");
}

#[test]
fn an_append_keeps_the_layout_and_compression_unless_told_otherwise() {
    let sandbox = Sandbox::new();
    let last_block = || {
        let report = sandbox.run("inspect f --all").ok();
        let words = |line: &str| line.split_whitespace().skip(4).collect::<Vec<_>>().join(" ");
        report.lines().map(words).rfind(|words| words.starts_with("rows ") || words.starts_with("columns ")).unwrap()
    };
    // Compression gains nothing on so little, so no block shows it.
    sandbox.pipe("encode --layout columns -c zstd -o f", r#"{"n":0,"text":""}"#).ok();
    for (flags, stored) in
        [("", "columns zstd"), ("-c lz4", "columns lz4"), ("--layout rows", "rows lz4"), ("", "rows lz4")]
    {
        sandbox.pipe(&format!("{APPEND} {flags}"), many_lines()).ok();
        assert_eq!(last_block(), stored);
    }
}

#[test]
fn the_schema_of_all_the_days_reads_the_file() {
    let days = ["{\"a\":1,\"b\":null}\n{\"a\":2,\"b\":\"x\"}\n", "{\"a\":3}\n", "{\"a\":\"four\",\"b\":[]}\n"];
    let sandbox = Sandbox::new();
    for day in days {
        sandbox.pipe(APPEND, day).ok();
    }
    sandbox.pipe("infer -o all", days.concat()).ok();
    assert_eq!(sandbox.run("decode f --reader all").exits(0).stdout(), days.concat());
    assert_contains(&sandbox.run("check f all").ok(), "always");
}
