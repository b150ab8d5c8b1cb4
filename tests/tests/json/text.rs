use schemer_core::__internal::json::Json;
use schemer_core::ErrorKind;

/// `text` in each encoding, with and without a byte-order mark.
pub fn encodings(text: &str) -> Vec<Vec<u8>> {
    let encode = |text: String| {
        let (utf16, utf32) = (text.encode_utf16(), text.chars().map(u32::from));
        [
            text.bytes().collect(),
            utf16.clone().flat_map(u16::to_le_bytes).collect(),
            utf16.flat_map(u16::to_be_bytes).collect(),
            utf32.clone().flat_map(u32::to_le_bytes).collect(),
            utf32.flat_map(u32::to_be_bytes).collect(),
        ]
    };
    let texts = [text.to_owned(), format!("\u{feff}{text}")];
    texts.into_iter().flat_map(encode).collect()
}

#[test]
fn numbers_and_key_order_are_kept() {
    let text = r#"{"z":[1.0,-0,1E+400,123456789012345678901234567890],"":{},"a":[true,null]}"#;
    assert_eq!(Json::parse(text).unwrap().to_string(), text);
}

#[test]
fn pretty_text_is_indented() {
    let json = Json::parse(r#"{"a":[1,[]],"b":{}}"#).unwrap();
    let pretty = "{\n  \"a\": [\n    1,\n    []\n  ],\n  \"b\": {}\n}";
    assert_eq!(format!("{json:#}"), pretty);
}

#[test]
fn escapes_are_read_and_controls_are_escaped() {
    let json = Json::parse(r#""\"\\\/\b\f\n\r\t\u00e9\ud83e\udd80\u001b\u009b\u202e£€""#).unwrap();
    let text = "\"\\/\x08\x0c\n\r\té🦀\x1b\u{9b}\u{202e}£€";
    assert_eq!(json.as_str(), Some(text));
    let printed = r#""\"\\/\u0008\u000c\n\r\té🦀\u001b\u009b\u202e£€""#;
    assert_eq!(json.to_string(), printed);
}

#[test]
fn every_encoding_reads_the_same() {
    for text in ["7", "\"Ā\"", "\r\n\r\n{\"é\": [\"🦀\"]}\r\n"] {
        for bytes in encodings(text) {
            let json = Json::from_bytes(&bytes).unwrap();
            assert_eq!(json, Json::parse(text).unwrap());
        }
    }
}

#[test]
fn a_bad_encoding_is_placed() {
    for (bytes, message) in [
        (&b"[\n\"a\xe9\"]"[..], "invalid UTF-8 at line 2, column 3"),
        (b"\"\xe2\x82", "invalid UTF-8 at line 1, column 2"),
        (b"\xff\xfe\"\0\0\xd8\"\0", "invalid UTF-16 at line 1, column 2"),
        (b"1\x002\0\n", "invalid UTF-16 at line 1, column 3"),
        (b"\0\0\0\"\0\x11\0\0", "invalid UTF-32 at line 1, column 2"),
    ] {
        assert_eq!(Json::from_bytes(bytes).unwrap_err().to_string(), message);
    }
}

#[test]
fn bad_syntax_is_refused() {
    let cases = r#"|[|[1,]|[1 2]|{"a"}|{"a":1,}|{a:1}|{"a":1|01|-|1.|.5|1e|+1|tru|nul|NaN|1 2|]|'a'|"a|"\é"|"\u12"|"\ud800"|"\udc00"|"\ud800\u0041"|"\ud800\n"|é"#;
    for text in cases.split('|').chain(["\"\t\"", "\"\n\""]) {
        let error = Json::parse(text).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidJson, "{text}");
    }
}

#[test]
fn an_error_has_path_line_and_column() {
    let error = Json::parse("{\"a\": [1,\r\n\r\n {\"é\": tru}]}").unwrap_err();
    let message = "a[1].é: invalid JSON: expected a value at line 3, column 8";
    assert_eq!(error.to_string(), message);
}

#[test]
fn a_repeated_key_is_refused() {
    let error = Json::parse(r#"[{"a":{"b":1},"b":2,"\u0061":3}]"#).unwrap_err();
    let message = "[0].a: repeated key at line 1, column 21";
    assert_eq!(error.to_string(), message);

    let many: String = (0..100_000).map(|key| format!("\"{key}\":0,")).collect();
    let error = Json::parse(&format!("{{{many}\"77\":1}}")).unwrap_err();
    assert_eq!(error.path(), "77");
}

#[test]
fn deep_nesting_is_refused() {
    for open in ["[", "{\"a\":"] {
        let error = Json::parse(&open.repeat(100_000)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    }
}
