//! What is carried, and what is refused.

use schemer_core::{ErrorKind, Options};
use schemer_formats::display;

use crate::random::Random;
use crate::{COMPRESSIONS, sorted};

/// Most of these base-d's own encoder damages or refuses.
pub const AWKWARD: &[&str] = &[
    r#"[{"v":1},{"v":2.5}]"#,
    r#"[{"v":3},{"v":-3}]"#,
    r#"[{"v":"a"},{"v":1}]"#,
    r#"[{"v":1},{"v":[1]}]"#,
    r#"[{"v":[1]},{"v":[-1]}]"#,
    r#"{"v":[1,-1]}"#,
    r#"{"v":[1,2.5]}"#,
    r#"{"v":[-1,2.5]}"#,
    r#"{"v":[2.5,1]}"#,
    r#"{"v":[1,"a"]}"#,
    r#"{"v":["a",1]}"#,
    r#"{"page":2,"rows":[{"a":1},{"a":2}]}"#,
    r#"{"meta":{"n":1},"data":[{"a":1}]}"#,
    r#"{"data":[{"a":1}],"items":[{"b":2}]}"#,
    r#"[{"a":1}]"#,
    r#"[{"a":1,"b":2},{"a":3}]"#,
    r#"[{"t":[1]},{"u":2}]"#,
    r#"[{"o":{"x":1}},{"o":5}]"#,
    r#"{"k":[[1],null]}"#,
    r#"{"k":[[1],{},[2]]}"#,
    r#"{"":1}"#,
    "[]",
    "[1,2]",
    "[[1],[2]]",
    "42",
    r#"{"n":449.49106478873813}"#,
    "{}",
    "[{},{}]",
    r#"{"a":[]}"#,
    r#"{"v":[1,null,3,null]}"#,
    r#"{"a.b":1}"#,
    "null",
    r#""a""#,
    r#"{"":{"a":1}}"#,
    r#"{"":[{"a":1}],"b":2}"#,
    r#"[{"":1}]"#,
    r#"[{"":1},{"":2}]"#,
    r#"[{"v":18446744073709551615},{"v":-1}]"#,
    r#"{"v":[-0.0,0.0,0]}"#,
    r#"[{"a":null,"m":[[1],null]},{"a":1,"m":[]}]"#,
];

#[test]
fn awkward_documents_come_back() {
    for json in AWKWARD {
        for compression in COMPRESSIONS {
            let text = display::from_json_with(json, compression, &Options::new()).expect(json);
            assert_eq!(display::to_json(&text).unwrap(), sorted(json));
        }
    }
}

#[test]
fn a_refusal_gives_the_path_and_the_reason() {
    for (json, path, reason) in [
        (r#"[{"a":null}]"#, "[0].a", "a null"),
        (r#"[{"a":1,"b":null},{"a":3}]"#, "[0].b", "a null"),
        (r#"[{"t":[1]},{"t":null}]"#, "[1].t", "a null"),
        (r#"[{"o":{"x":1}},{"o":null}]"#, "[1].o", "a null"),
        (r#"{"o":{"k":[{"x":1,"y":null}]}}"#, "o.k[0].y", "a null"),
        (r#"{"k":[{"x":1},null]}"#, "k[1]", "a null"),
        (r#"{"k":[[1],{}]}"#, "k[1]", "an empty object"),
        (r#"{"a":{},"b":1}"#, "a", "an empty object"),
        (r#"{"a჻b":1}"#, "a჻b", "a key"),
        (r#"{"a":{"b":1},"a჻b":2}"#, "a჻b", "a key"),
        (r#"{"a⟦⟧":1}"#, "a⟦⟧", "a key"),
        (r#"{"n":[18446744073709551616]}"#, "n[0]", "64 bits"),
        (r#"{"n":-9223372036854775809}"#, "n", "64 bits"),
        (r#"{"n":1e999}"#, "n", "too large"),
    ] {
        let error = display::from_json(json).unwrap_err();
        assert_eq!(error.path(), path, "{json}");
        assert!(error.to_string().contains(reason), "{json}: {error}");
    }
}

#[test]
fn random_documents_come_back_or_are_refused() {
    let mut random = Random(1);
    let mut carried = 0;
    for _ in 0..3000 {
        let json = random.document(true);
        match display::from_json(&json) {
            Ok(text) => {
                assert_eq!(display::to_json(&text).unwrap(), sorted(&json));
                carried += 1;
            }
            Err(error) => assert_eq!(error.kind(), ErrorKind::Unsupported, "{json}"),
        }
    }
    assert!(carried > 1500, "{carried}");
}

#[test]
fn documents_without_nulls_or_odd_objects_are_never_refused() {
    let mut random = Random(2);
    for _ in 0..3000 {
        let json = random.document(false);
        let text = display::from_json(&json).expect(&json);
        assert_eq!(display::to_json(&text).unwrap(), sorted(&json));
    }
}

#[test]
fn floats_print_as_base_d_prints_them() {
    let json = "[3.0,-0.0,0.00001,1e-6,1000000000000000.0,1e16,-1.5e300]";
    assert_eq!(display::to_json(&display::from_json(json).unwrap()).unwrap(), json);
}

#[test]
fn pretty_output_is_indented() {
    let text = display::from_json(r#"{"a":[1]}"#).unwrap();
    let json = display::to_json_with(&text, true, &Options::new()).unwrap();
    assert_eq!(json, "{\n  \"a\": [\n    1\n  ]\n}");
}

#[test]
fn rows_with_no_key_in_common_take_linear_space() {
    let rows: Vec<_> = (0..10_000).map(|n| format!(r#"{{"k{n}":1}}"#)).collect();
    let json = format!("[{}]", rows.join(","));
    let text = display::from_json(&json).unwrap();
    assert!(text.len() < 8 * json.len());
    assert_eq!(display::to_json(&text).unwrap(), json);
}

#[test]
fn the_deepest_json_fits_a_thread() {
    for (open, close, count) in [("[", "]", 512), (r#"{"a":"#, "}", 512), ("[1,", "]", 512), (r#"[{"a":"#, "}]", 256)] {
        let json = format!("{}1{}", open.repeat(count), close.repeat(count));
        let text = display::from_json(&json).unwrap();
        assert_eq!(display::to_json(&text).unwrap(), json);
        let value: schemer_core::Value = display::from_str(&text).unwrap();
        assert_eq!(display::to_string(&value).unwrap(), text);
    }
}
