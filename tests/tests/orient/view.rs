//! The borrowed view, and picking fields.

use schemer_core::{Options, Result};
use schemer_formats::orient::{self, Document, Properties, Type, View};

use crate::failure;

#[test]
fn one_field_is_read_without_the_others() {
    let none = Properties::new();
    let mut record = orient::from_json(r#"{"good":"yes","bad":"no"}"#, &none).unwrap();
    *record.last_mut().unwrap() = 0xff;
    assert!(failure(Document::from_slice(&record, &none)).starts_with("bad: invalid UTF-8"));

    let good = View::new(&record, &none).unwrap().get("good").unwrap().unwrap();
    let text = good.as_str().unwrap();
    assert!(text == "yes" && record.as_ptr_range().contains(&text.as_ptr()));
    assert_eq!(failure(good.as_bytes()), "expected BINARY, found STRING at byte 22");
    let picked = orient::fields_to_json(&record, &none, &["good"], false, &Options::new());
    assert_eq!(picked.unwrap(), r#"{"good":"yes"}"#);
}

fn pick(paths: &str) -> Result<String> {
    let json = r##"{"@class":"T","a":1,"a.b":2,"n":null,"links":{"p":"#1:2","q":null},
        "e":{"@class":"E","x":1,"m":{"k":2,"l":3}},"list":[{"u":1,"v":2},{"v":3},null,[{"u":4}]]}"##;
    let properties = Properties::new().with_property(0, "links", Type::LinkMap);
    let record = orient::from_json(json, &properties)?;
    let paths: Vec<&str> = paths.split(',').collect();
    orient::fields_to_json(&record, &properties, &paths, false, &Options::new())
}

#[test]
fn paths_go_through_documents_maps_and_lists() {
    for (paths, expected) in [
        ("e.m.k,a,e.x", r#"{"e":{"m":{"k":2},"x":1},"a":1}"#),
        ("e.m.k,e.m,@class,e.@class", r#"{"@class":"T","e":{"@class":"E","m":{"k":2,"l":3}}}"#),
        ("a.b,n.z", r#"{"a.b":2,"n":null}"#),
        ("links.q,links.p", r##"{"links":{"q":null,"p":"#1:2"}}"##),
        ("list.u", r#"{"list":[{"u":1},{},null,[{"u":4}]]}"#),
    ] {
        assert_eq!(pick(paths).unwrap(), expected);
    }
    assert_eq!(failure(pick("a,e.y")), "e.y: the record has no such field");
    assert!(failure(pick("e.x.y")).starts_with("e.x: expected a document, a map or a list, found INTEGER"));
}
