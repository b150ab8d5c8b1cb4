use std::net::IpAddr;
use std::path::Path;

use schemer_core::__internal::json::{Json, parse_number};
use schemer_core::file::{Reader, Writer};
use schemer_core::prelude::*;

use crate::sandbox::{INT, Sandbox, many_lines, object_schema};

const LAYOUTS: [&str; 3] = ["", "--layout columns", "--layout columns --effort compact"];

#[test]
fn any_json_comes_back_in_its_shape() {
    let sandbox = Sandbox::new();
    for json in [
        r#"[{"v":1},{"v":2.5}]"#,
        r#"[{"v":3},{"v":-3}]"#,
        r#"[{"a":null},{}]"#,
        r#"[{"a":1}]"#,
        r#"{"a":{}}"#,
        r#"{"a":1,"A":2}"#,
        "[-0.0,9007199254740993,18446744073709551615,449.49106478873813]",
        "-170141183460469231731687303715884105728",
        r#"[1,"1",[1],{"k":true},null]"#,
        "[]",
        "null",
        "",
        "[1]\n[2,3]",
        "{\"a\":1}\n{\"b\":[]}",
    ] {
        for layout in LAYOUTS {
            let file = sandbox.pipe(&format!("encode {layout}"), json).bytes();
            assert_eq!(sandbox.pipe("decode", file).ok(), json, "{layout}");
        }
    }
}

#[test]
fn every_compressor_shrinks_a_file_and_reads_back() {
    let (sandbox, lines) = (Sandbox::new(), many_lines());
    sandbox.write("in", &lines);
    let plain = sandbox.run("encode in -c none").bytes().len();
    for flags in ["lz4", "zstd", "zstd --level -3", "brotli --level 1"] {
        let file = sandbox.run(&format!("encode in -c {flags}")).bytes();
        assert!(file.len() < plain / 3, "{flags}");
        assert_eq!(sandbox.pipe("decode -", file).bytes(), lines.as_bytes());
    }
}

#[test]
fn json_as_people_save_it_gives_the_same_file() {
    let sandbox = Sandbox::new();
    let clean = sandbox.pipe("encode", "{\"a\":\"é\"}\n{\"a\":\"𝄞\"}\n").bytes();
    let saved = "\u{feff}{\"a\": \"é\"}\r\n\r\n{\"a\": \"𝄞\"}\r\n\r\n";
    let utf16: Vec<u8> = saved.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(sandbox.pipe("encode", saved).bytes(), clean);
    assert_eq!(sandbox.pipe("encode", utf16).bytes(), clean);
}

#[test]
fn errors_give_the_line_column_and_path() {
    let sandbox = Sandbox::new();
    sandbox.write("s", object_schema(&[("a", INT)]));
    sandbox
        .pipe("encode --schema s", "[{\"a\":1},\n {\"a\":true}]")
        .fails(1, "standard input: [1].a: expected an integer, found a bool at line 2, column 7");
    sandbox.write("s", object_schema(&[("a", r#""type":"float","bits":64"#)]));
    sandbox
        .pipe("encode --schema s", "{\"a\": 0.1234567890123456789}")
        .fails(1, "a: the number would lose digits in a 64-bit float at line 1, column 7");
}

#[test]
fn what_is_nearly_json_is_told_why_it_is_not() {
    let sandbox = Sandbox::new();
    for (text, cause) in [
        (&b"[1,\n]"[..], "no trailing commas"),
        (b"{\"a\":1,}", "no trailing commas"),
        (b"{\"a\": None}", "None"),
        (b"// note\n{}", "no comments"),
        (b"{'a': 1}", "no single quotes"),
        (b"```json\n{}\n```", "Markdown fence"),
        (b"{\"a\":\"Zo\xeb\"}", "save the text as UTF-8"),
    ] {
        for command in ["encode", "schema"] {
            sandbox.pipe(command, text).fails(1, cause);
        }
    }
}

#[test]
fn decode_can_indent_or_print_lines() {
    let sandbox = Sandbox::with_file(r#"[{"a":1},{"a":2}]"#);
    assert_eq!(sandbox.run("decode f --lines").ok(), "{\"a\":1}\n{\"a\":2}");
    assert_eq!(sandbox.run("decode f -p").ok(), "[\n  {\n    \"a\": 1\n  },\n  {\n    \"a\": 2\n  }\n]");
}

#[test]
fn an_array_can_be_a_record() {
    let sandbox = Sandbox::new();
    sandbox.write("s", r#"{"type":"array","element":{"type":"string"}}"#);
    sandbox.pipe("encode --schema s", r#"["a"]"#).fails(1, "with --lines");
    let file = sandbox.pipe("encode --schema s --lines", r#"["a"]"#).bytes();
    assert_eq!(sandbox.pipe("decode --lines", file).ok(), r#"["a"]"#);

    let long = format!("[\"{}\"]\n[]", "x".repeat(5 << 20));
    for args in ["encode --schema s", "encode"] {
        let file = sandbox.pipe(args, &long).bytes();
        assert!(sandbox.pipe("decode", file).ok() == long, "{args}");
    }
}

#[test]
fn programs_and_the_command_read_each_other() -> schemer_core::Result<()> {
    #[derive(Schemer, Debug, PartialEq)]
    struct Login {
        #[schemer(hook = schemer_hooks::Ip)]
        from: IpAddr,
    }
    let login = |last: u8| Login { from: [10, 0, 0, last].into() };
    let sandbox = Sandbox::new();
    let mut writer = Writer::create(sandbox.path("f"))?;
    writer.write(&login(1))?;
    drop(writer.finish()?);
    assert_eq!(sandbox.run("decode f").ok(), r#"[{"from":"10.0.0.1"}]"#);

    sandbox.pipe("encode --append -o f", r#"{"from":"10.0.0.2"}"#).ok();
    let read: Result<Vec<Login>, _> = Reader::open(sandbox.path("f"))?.collect();
    assert_eq!(read?, [login(1), login(2)]);
    Ok(())
}

/// Sorts keys, and spells each number one way.
fn normalise(json: &mut Json) {
    match json {
        Json::Number(text) => *text = format!("{:?}", parse_number(text).unwrap()),
        Json::Array(items) => items.iter_mut().for_each(normalise),
        Json::Object(members) => {
            members.sort_by(|a, b| a.0.cmp(&b.0));
            members.iter_mut().for_each(|(_, value)| normalise(value));
        }
        _ => {}
    }
}

#[test]
fn public_data_comes_back_equal() {
    let Some(directory) = std::env::var_os("SCHEMER_DATA") else {
        return eprintln!("skipped: SCHEMER_DATA is not set");
    };
    let normal = |bytes: &[u8]| {
        let mut json = Json::from_bytes(bytes).unwrap();
        normalise(&mut json);
        json
    };
    let sandbox = Sandbox::new();
    for name in ["canada", "citm_catalog", "earthquakes", "flights-20k", "penguins"] {
        let text = std::fs::read(Path::new(&directory).join(format!("{name}.json"))).unwrap();
        let expected = normal(&text);
        for layout in LAYOUTS {
            let file = sandbox.pipe(&format!("encode {layout}"), &text).bytes();
            assert!(normal(&sandbox.pipe("decode", file).bytes()) == expected, "{name} {layout}");
        }
    }
}
