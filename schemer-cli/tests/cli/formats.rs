use crate::sandbox::{INT, STRING, Sandbox, object_schema};

#[test]
fn raw_and_go_write_one_bare_value() {
    let sandbox = Sandbox::new();
    let element = object_schema(&[("n", INT), ("s", STRING)]);
    sandbox.write("s", format!(r#"{{"type":"array","element":{element}}}"#));
    let json = r#"[{"n":300,"s":"a"},{"n":1,"s":""}]"#;
    for (format, bytes) in [("raw", b"\x02\x82\x2c\x01a\x01\x00"), ("go", b"\x02\xac\x02\x01a\x01\x00")] {
        let run = |args: &str, input: &[u8]| sandbox.pipe(&format!("{args} --format {format}"), input);
        assert_eq!(run("encode --schema s", json.as_bytes()).bytes(), bytes);
        assert_eq!(run("decode --schema s", bytes).ok(), json);
        assert_eq!(run("decode --schema s --fields n --lines", bytes).ok(), "{\"n\":300}\n{\"n\":1}");
        run("decode --schema s", &[&bytes[..], b"x"].concat()).fails(1, "at byte 7");

        assert_eq!(run("encode", json.as_bytes()).fails(0, "schemer infer").bytes(), bytes);
        run("infer -o inferred", json.as_bytes()).ok();
        assert_eq!(run("decode --schema inferred", bytes).ok(), json);
    }
}

#[test]
fn go_schemas_convert_and_keep_their_types() {
    let sandbox = Sandbox::new();
    sandbox.write("s", r#"{"type":"ipv4"}"#);
    sandbox.run("schema s --format go --binary -o binary").ok();
    assert_eq!(sandbox.read("binary"), [0x60]);
    assert_eq!(sandbox.pipe("decode --format go --schema binary --reader s", [10, 0, 0, 1]).ok(), r#""10.0.0.1""#);
    sandbox.pipe("encode --format go", r#"[{"a":1},{}]"#).fails(1, "[].a: this key is sometimes absent");
}

#[test]
fn display_text_is_recognised_unaided() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.pipe("encode --format display", r#"{"n":1}"#).ok(), "𓍹━━┓◆━╪◤◿▙┃𓍺");
    let json = r#"[{"a":1,"b":"x"},{"a":2,"b":"y"}]"#;
    for compression in ["none", "lz4", "zstd", "brotli"] {
        let text = sandbox.pipe(&format!("encode --format display -c {compression}"), json).ok();
        let saved = format!("\u{feff}\r\n  {text}\r\n");
        let utf16: Vec<u8> = saved.encode_utf16().flat_map(u16::to_be_bytes).collect();
        assert_eq!(sandbox.pipe("decode", utf16).ok(), json);
        assert_eq!(sandbox.pipe("decode --fields a", &text).ok(), r#"[{"a":1},{"a":2}]"#);
        sandbox.pipe("decode --fields c", &text).fails(1, "c: no such field");
    }
}

#[test]
fn coda_goes_through_its_view_in_both_layouts() {
    let sandbox = Sandbox::new();
    let view = r#"{"sections":[{"type":2,"fields":[{"id":1,"wire":"bytes","value":"6869"}]},{"type":0,"fields":[]}]}"#;
    let [flat, nested] = ["coda-flat", "coda"].map(|format| {
        let bytes = sandbox.pipe(&format!("encode --format {format}"), view).bytes();
        assert_eq!(sandbox.pipe(&format!("decode --format {format}"), &bytes).ok(), view);
        bytes
    });
    assert!(flat.starts_with(b"\x2f\x19\x02hi"));
    assert_ne!(flat, nested);
}

#[test]
fn orient_records_use_the_property_table() {
    let sandbox = Sandbox::new();
    sandbox.write("p", "\u{feff}{\"0\": {\"name\": \"built\", \"type\": \"DATE\"}}");
    let json = r#"{"built":"1851-05-01","size":{"w":1,"h":2}}"#;
    let record = sandbox.pipe("encode --format orient --properties p", json).bytes();
    let decode = |flags: &str| sandbox.pipe(&format!("decode --format orient {flags}"), &record);
    assert_eq!(decode("--properties p").ok(), json);
    assert_eq!(decode("--properties p --fields size.h").ok(), r#"{"size":{"h":2}}"#);
    decode("").fails(1, "propert");
}

#[test]
fn a_reader_may_be_in_the_binary_form_of_go() {
    let sandbox = Sandbox::new();
    sandbox.write("s", b"\x29\x02\x02\x01\x41\x11");
    assert_eq!(sandbox.pipe("decode --format go --schema s --reader s --reader-format go", [2]).ok(), r#"{"A":1}"#);
    sandbox.run("check s s --format go").ok();
    sandbox.write("text", b"\x29\x02\x02\x01\x41\x20");
    sandbox.run("check s text --format go").exits(1);
}
