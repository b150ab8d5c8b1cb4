//! Several inputs, and parts of them.

use crate::sandbox::{Sandbox, assert_contains, many_lines};

#[test]
fn several_inputs_share_one_schema_and_a_fault_names_its_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a", r#"{"n":1}"#);
    sandbox.write("b", "{\"n\":\"x\"}\n{}");
    sandbox.pipe("encode a - b -o f", r#"[{"n":null}]"#).ok();
    assert_eq!(sandbox.run("decode f").ok(), "{\"n\":1}\n{\"n\":null}\n{\"n\":\"x\"}\n{}");
    assert_contains(&sandbox.run("inspect f").ok(), "and 1 part\n");

    sandbox.write("bad", "{}\n{");
    sandbox.run("encode a bad -o g").fails(1, "bad: invalid JSON");
    sandbox.run("encode a b -o b").fails(2, "b: the output is also the input");
    assert_eq!(sandbox.names(), ["a", "b", "bad", "f"]);
}

#[test]
fn decode_count_and_verify_take_several_files() {
    let sandbox = Sandbox::with_file("[1,2]");
    sandbox.pipe("encode -o g", "\"x\"\n\"y\"\n\"z\"").ok();
    assert_eq!(sandbox.run("decode f g").ok(), r#"[1,2,"x","y","z"]"#);
    assert_eq!(sandbox.run("decode f g f --skip 3 --limit 3").ok(), r#"["y","z",1]"#);
    assert_eq!(sandbox.run("count f").ok(), "2");
    assert_eq!(sandbox.pipe("count", sandbox.read("g")).ok(), "3");
    assert_eq!(sandbox.run("count f g").ok(), "2 f\n3 g\n5 total");

    sandbox.write("cut", &sandbox.read("f")[..30]);
    sandbox.run("count cut").fails(1, "cut: ");
    sandbox.run("verify f g").ok();
    let report = sandbox.run("verify cut missing g").fails(1, "missing: ").stdout();
    assert_contains(&report, "cut: ");
    assert_contains(&report, "g: ");
}

#[test]
fn skip_and_limit_pick_the_same_records_from_a_file_and_a_pipe() {
    let text = many_lines();
    let sandbox = Sandbox::with_file(&text);
    for (skip, limit) in [(0, 0), (0, 1), (1500, 2), (2999, 5), (3000, 1), (9000, 1)] {
        let expected: String = text.split_inclusive('\n').skip(skip).take(limit).collect();
        let flags = format!("--skip {skip} --limit {limit}");
        assert_eq!(sandbox.run(&format!("decode f {flags}")).exits(0).stdout(), expected);
        assert_eq!(sandbox.pipe(&format!("decode {flags}"), sandbox.read("f")).exits(0).stdout(), expected);
    }
}

#[test]
fn skipped_blocks_are_not_read() {
    let sandbox = Sandbox::with_file(&many_lines());
    let mut file = sandbox.read("f");
    file[1000] ^= 1;
    sandbox.write("f", file);
    sandbox.run("decode f").fails(1, "checksum");
    assert_eq!(sandbox.run("decode f --skip 2999 --fields n").ok(), r#"{"n":2999}"#);
}

#[test]
fn a_schema_from_a_pipe_serves_every_input() {
    let sandbox = Sandbox::new();
    for format in ["raw", "go"] {
        let schema = sandbox.pipe(&format!("infer --format {format}"), r#"{"a":1}"#).ok();
        sandbox.pipe(&format!("encode --format {format} -o f"), r#"{"a":1}"#).ok();
        let decoded = sandbox.pipe(&format!("decode f f --format {format} --schema -"), schema).ok();
        assert_eq!(decoded, "{\"a\":1}\n{\"a\":1}");
    }
}
