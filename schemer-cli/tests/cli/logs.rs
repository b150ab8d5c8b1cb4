//! JSON as programs print it.

use crate::sandbox::{INT, Sandbox, assert_contains, object_schema};

#[track_caller]
fn round_trip(flags: &str, json: &str) -> String {
    let sandbox = Sandbox::new();
    sandbox.pipe(&format!("encode -o f {flags}"), json).ok();
    sandbox.run("decode f").ok()
}

#[test]
fn ordinary_numbers_need_no_flag() {
    assert_eq!(round_trip("", r#"{"v":13.640703636619725}"#), r#"{"v":13.640703636619724}"#);
    for json in [
        r#"{"amount":4213.771204558190236}"#,
        r#"[9007199254740993,0.1234567890123456789,"x"]"#,
        "{\"loss\":0.5}\n{\"loss\":NaN}\n{\"loss\":-Infinity}",
        r#"[NaN,"NaN",Infinity,1]"#,
    ] {
        assert_eq!(round_trip("", json), json);
        assert_eq!(round_trip("--layout columns", json), json);
    }
}

#[test]
fn values_need_no_newline_between_them() {
    assert_eq!(round_trip("", r#"{"e":1}{"e":2} {"e":3}"#), "{\"e\":1}\n{\"e\":2}\n{\"e\":3}");
    assert_eq!(round_trip("", "[1][2]"), "[1]\n[2]");
}

#[test]
fn a_repeated_key_needs_a_choice() {
    let json = r#"{"n":1,"o":{"a":1,"a":"x"},"n":2}"#;
    for format in ["file", "raw", "go", "display", "orient"] {
        Sandbox::new().pipe(&format!("encode -o f --format {format}"), json).fails(1, "--repeated-keys");
    }
    assert_eq!(round_trip("--repeated-keys first", json), r#"{"n":1,"o":{"a":1}}"#);
    assert_eq!(round_trip("--repeated-keys last", json), r#"{"o":{"a":"x"},"n":2}"#);
    assert_eq!(round_trip("--repeated-keys last --format display", json), r#"{"n":2,"o":{"a":"x"}}"#);
}

#[test]
fn bad_lines_are_skipped_only_on_request_and_are_counted() {
    let sandbox = Sandbox::new();
    for (log, note) in [
        (&b"{\"a\":1}\nstarting worker\n{\"a\":2}\n{\"a\":"[..], "skipped 2 bad lines (lines 2 and 4)"),
        (b"starting\r\n{\"a\":1}\r\n{\"a\":2}\r\n", "skipped 1 bad line (line 1)"),
        (b"{\"a\":\n{\"a\":1}\n{\"a\":2}\n", "skipped 1 bad line (line 1)"),
        (b"{\"a\":1}\n{\"a\":\"\xff\"}\n{\"a\":2}\n", "skipped 1 bad line (line 2)"),
        (b"[INFO] up\n{\"a\":1}\n{\"a\":2}\n", "skipped 1 bad line (line 1)"),
        (b"2026-01-01 up\n{\"a\":1}\n200 OK\n{\"a\":2}\n", "skipped 2 bad lines (lines 1 and 3)"),
    ] {
        sandbox.pipe("encode -o f", log).fails(1, "--skip-bad-lines");
        sandbox.pipe("encode -o f --skip-bad-lines", log).fails(0, note);
        assert_eq!(sandbox.run("decode f").ok(), "{\"a\":1}\n{\"a\":2}");
    }
    sandbox.pipe("encode -o f --skip-bad-lines", "one\ntwo\n").fails(1, "every line is bad");

    sandbox.write("s", object_schema(&[("a", INT)]));
    let misfit = "{\"a\":\"x\"}\n{\"a\":3}\n";
    sandbox.pipe("encode -o f --schema s --skip-bad-lines", misfit).fails(0, "skipped 1 bad line (line 1)");
    assert_eq!(sandbox.run("decode f").ok(), r#"{"a":3}"#);
}

#[test]
fn other_formats_are_named() {
    let sandbox = Sandbox::new();
    for (input, cause) in [
        (&b"id,name\n1,Ann\n"[..], "looks like CSV"),
        (b"\xef\xbb\xbf\"id\";\"name\"\r\n1;Ann\r\n", "looks like CSV"),
        (b"1,2,3\n4,5,6\n", "looks like CSV"),
        (b"id\tname\n1\tAnn\n", "TSV"),
        (b"PAR1\x15\x04", "a Parquet file"),
        (b"Obj\x01\x04\x16avro.schema", "an Avro data file"),
    ] {
        for command in ["encode -o f", "infer", "encode -o f --skip-bad-lines", "decode"] {
            sandbox.pipe(command, input).fails(1, cause);
        }
    }
    for (schema, cause) in [
        (r#"{"type":"record","name":"R","fields":[{"name":"n","type":"long"}]}"#, "an Avro schema"),
        (r#"{"type":"object","properties":{"n":{"type":"integer"}}}"#, "a JSON Schema"),
    ] {
        sandbox.write("s", schema);
        let run = sandbox.pipe("encode --schema s -o f", r#"{"n":1}"#).fails(1, cause).fails(1, "schemer infer");
        assert!(!run.stderr().contains("nearest"), "{}", run.stderr());
    }
}

#[test]
fn only_a_near_name_is_suggested() {
    let sandbox = Sandbox::new();
    sandbox.pipe("schema", r#"{"type":"flaot"}"#).fails(1, "`float`");
    let far = sandbox.pipe("schema", r#"{"type":"money"}"#).fails(1, "unknown type").stderr();
    assert!(!far.contains("nearest"), "{far}");
}

#[test]
fn built_in_types_are_called_by_name() {
    let sandbox = Sandbox::with_file(r#"[{"a":1,"b":1},{"a":"x"},{"a":[],"b":null}]"#);
    sandbox.pipe("infer -o reader", r#"[{"a":true,"b":"x"},{"a":{}}]"#).ok();
    let run = sandbox.run("check f reader").exits(1);
    for text in [run.stdout() + &run.stderr(), sandbox.run("inspect f").ok()] {
        assert!(!text.contains("5c4e3e20"), "{text}");
    }
    assert_contains(&sandbox.run("inspect f").ok(), "untagged<");
}

#[test]
fn the_records_may_lie_in_an_envelope() {
    let sandbox = Sandbox::new();
    let json = r#"{"meta":{"v":1},"data":{"items":[{"n":1},{"n":2}],"next":null}}"#;
    sandbox.pipe("encode --records data.items -o f", json).fails(0, "left out `meta` and `data.next`");
    assert_eq!(sandbox.run("decode f").ok(), r#"[{"n":1},{"n":2}]"#);
    assert_eq!(sandbox.pipe("infer --records data.items", json).ok(), sandbox.run("schema f").ok());

    assert_eq!(round_trip("--records d", "{\"d\":[1,2]}\n{\"d\":[]}\n{\"d\":[3]}"), "[1,2,3]");
    assert_eq!(round_trip("--records a.b", r#"{"a.b":[1]}"#), "[1]");
    sandbox.pipe("encode --records data.item -o f", json).fails(1, "`data.items`");
    sandbox.pipe("encode --records meta -o f", json).fails(1, "an array");
    sandbox.pipe("encode --records d -o f", r#"{"d":[1,{"a":x}]}"#).fails(1, "d[1].a: invalid JSON");
    sandbox.pipe("encode --records d -o f", r#"{"d":[1],"e":"#).fails(1, "invalid JSON");
}
