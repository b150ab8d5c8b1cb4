use schemer_core::Schema;

use crate::sandbox::{INT, STRING, Sandbox, assert_contains, object_schema};

#[test]
fn every_form_of_a_schema_is_the_same_schema() {
    let json = r#"[{"a":1,"b":"x"}]"#;
    let sandbox = Sandbox::with_file(json);
    let inferred = sandbox.pipe("infer", json).ok();
    let expected = Schema::from_json(&object_schema(&[("a", INT), ("b", STRING)])).unwrap();
    sandbox.write("json", format!("\r\n {inferred}"));
    sandbox.write("utf16", inferred.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>());
    sandbox.run("schema json --binary -o binary").ok();
    assert_eq!(sandbox.read("binary"), expected.to_bytes());
    for name in ["f", "json", "utf16", "binary"] {
        assert_eq!(sandbox.run(&format!("schema {name}")).ok(), inferred);
        assert_eq!(sandbox.run(&format!("schema {name} --fingerprint")).ok(), expected.fingerprint().to_string());
    }
}

#[test]
fn a_bad_schema_gets_the_error_of_its_own_form() {
    let sandbox = Sandbox::new();
    assert_contains(&sandbox.pipe("schema", " ").ok(), "string");
    sandbox.pipe("schema", " {\"type\": \"itn\"}").fails(1, "line 1, column 11");
    sandbox.pipe("schema", [0x29, 2]).fails(1, "at byte");
    sandbox.pipe("schema", "").fails(1, "empty, not a schema");
}

#[test]
fn check_succeeds_only_for_always() {
    let sandbox = Sandbox::new();
    sandbox.write("wide", object_schema(&[("a", INT), ("b", INT)]));
    sandbox.write("less", object_schema(&[("a", INT)]));
    sandbox.write("byte", object_schema(&[("a", r#""type":"int","bits":8"#)]));
    sandbox.write("text", object_schema(&[("a", STRING)]));
    for (args, status, start) in [
        ("wide less", 0, "always\n  dropped: b"),
        ("less byte", 1, "depends on the data\n  may fail: a"),
        ("less text", 1, "never\n  never: a"),
        ("less text --weak", 0, "always"),
    ] {
        let report = sandbox.run(&format!("check {args}")).exits(status).stdout();
        assert!(report.starts_with(start), "{args}: {report}");
    }
}

#[test]
fn each_part_of_a_file_has_its_schema() {
    let sandbox = Sandbox::with_file("true");
    sandbox.pipe("encode --append -o f", "1").ok();
    assert_contains(&sandbox.run("schema f").fails(0, "last of 2 parts").ok(), "int");
    assert_contains(&sandbox.run("schema f --part 1").ok(), "bool");
    let report = sandbox.run("check f f").exits(1).stdout();
    assert_contains(&report, "part 1: never");
    assert_contains(&report, "part 2: always");
}
