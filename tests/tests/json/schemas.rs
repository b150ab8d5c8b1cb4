use schemer_core::__internal::json::Json;
use schemer_core::__internal::{Kind, Layout, Node, Type};
use schemer_core::{ErrorKind, Registry, Schema, Value};

use crate::{hex, nested, normalized, schema, vectors};

fn error(json: &str) -> String {
    let error = Schema::from_json(&json.replace('\'', "\"")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::InvalidSchema, "{error}");
    error.to_string()
}

#[test]
fn every_vector_converts_both_ways() {
    for vector in vectors() {
        let text = |key| vector.get(key).unwrap().as_str().unwrap();
        let given = vector.get("schema").unwrap();
        let schema = Schema::from_json(&given.to_string()).unwrap();
        assert_eq!(hex(&schema.to_bytes()), text("schema_hex"));
        assert_eq!(schema.fingerprint().to_string(), text("fingerprint"));
        let printed = Json::parse(&schema.to_json()).unwrap();
        assert_eq!(normalized(&printed), normalized(given), "{}", text("name"));
        let parsed = Schema::from_bytes(&schema.to_bytes()).unwrap();
        assert_eq!(Schema::from_json(&parsed.to_json()).unwrap(), schema);
    }
}

#[test]
fn what_only_json_holds_survives() {
    let json = "{'type':'object','doc':'A job','fields':[\
        {'name':['n','count'],'type':'int','doc':'How many','weak':true,'default':3,\
         'signed':true,'min':-1,'max':9},\
        {'name':'mode','type':'enum','default':'b','values':{'a':0,'b':7},'fallback':'a'},\
        {'name':'step','type':'union','nullable':true,'default':null,'fallback':'Stop','cases':[\
         {'name':'Stop','type':'object','doc':'The end','fields':[]}]},\
        {'name':'rows','type':'array','layout':'columns','element':{'type':'schema'}}]}";
    assert_eq!(schema(json).to_json(), json.replace('\'', "\""));
}

#[test]
fn spellings_in_circulation_are_read() {
    for (given, usual) in [
        ("{'type':'Integer','size':4}", "fixed u32"),
        ("{'type':'INT','bits':null,'signed':true}", "int"),
        ("{'type':'float','size':8}", "f64"),
        ("{'type':'complex','size':8,'bits':64}", "complex<f32>"),
        ("{'type':'String','length':null}", "string"),
        ("{'type':'enum','values':{'5':'b','0':'a'}}", "enum {a, b = 5}"),
    ] {
        assert_eq!(schema(given).to_string(), usual);
    }
}

#[test]
fn a_reference_may_precede_its_definition() {
    let map = "{'type':'object','value':{'type':'string','id':'S'},'key':{'type':'ref','id':'S'}}";
    assert_eq!(schema(map).to_string(), "map<#S = string, #S>");
}

#[test]
fn a_fault_is_placed() {
    assert_eq!(
        error("{'type':'object','fields':[\r\n {'name':'a','type':'bool','nulable':true}]}"),
        "fields[0].nulable: unknown key (the nearest known one is `nullable`) at line 2, column 38"
    );
}

#[test]
fn each_fault_is_named() {
    let field = |keys: &str| format!("{{'type':'object','fields':[{{'name':'a',{keys}}}]}}");
    for (json, cause) in [
        ("'int'", "expected an object with a `type`"),
        ("{}", "`type` is missing"),
        ("{'tpye':'int'}", "is `type`"),
        ("{'type':'boolean'}", "is `bool`"),
        ("{'type':'int','name':'a'}", "name: unknown key"),
        ("{'type':'int','bits':12}", "8, 16, 32"),
        ("{'type':'int','bits':65544}", "8, 16, 32"),
        ("{'type':'int','bits':8,'size':2}", "disagree"),
        ("{'type':'int','bits':8,'min':1}", "only a variable integer"),
        ("{'type':'int','min':2,'max':1}", "min is greater"),
        ("{'type':'int','signed':'yes'}", "true or false"),
        ("{'type':'float'}", "`bits` is missing"),
        ("{'type':'string','length':-1}", "length: value out of range"),
        ("{'type':'array'}", "`element` is missing"),
        ("{'type':'array','layout':'block'}", "is `blocks`"),
        ("{'type':'array','layout':'blocks','length':1}", "not both"),
        ("{'type':'object','fields':[],'key':{}}", "or `key` and"),
        ("{'type':'object','key':{},'layout':'columns'}", "by column"),
        ("{'type':'enum','values':{'a':1,'b':1}}", "same number"),
        ("{'type':'enum','values':{'a':1},'fallback':'b'}", "`b` is not"),
        ("{'type':'enum','values':{'ab':1},'aliases':{'a':[]}}", "`ab`"),
        ("{'type':'ref','id':'T'}", "no type has the id `T`"),
        ("{'type':'custom','uuid':'x','schema':{'type':'bool'}}", "UUID"),
        ("{'type':'array','id':'T','element':{'type':'bool','id':'T'}}", "two types have the id"),
        ("{'type':'array','id':'T','length':1,'element':{'type':'ref','id':'T'}}", "a cycle must pass"),
        ("{'type':'union','fallback':'a','cases':[{'name':'a','type':'bool'}]}", "holds no data"),
        (&field("'type':'bool'},{'name':['b','a'],'type':'bool'"), "twice"),
        (&field("'type':'bool','default':null"), "found a null"),
        (&field("'type':'int','bits':8,'default':256"), "fields[0].default: the integer does not fit"),
    ] {
        let error = error(json);
        assert!(error.contains(cause), "{json}: {error}");
    }
}

#[test]
fn a_default_takes_the_defaults_inside_it() {
    let schema = schema(
        "{'type':'object','fields':[{'name':'a','default':{},'type':'object','fields':[
            {'name':'b','type':'int','default':5}]}]}",
    );
    let value = Value::from_json("{}", &schema, &Registry::new()).unwrap();
    assert_eq!(value.get("a").unwrap().get("b"), Some(&Value::from(5)));
}

#[test]
fn endless_and_enormous_defaults_are_refused() {
    let endless = r#"{"type":"object","id":"T","fields":[
        {"name":"next","type":"ref","id":"T","nullable":true,"default":{}}]}"#;
    let mut doubling = r#""type":"object","fields":[]"#.to_owned();
    for id in 0..60 {
        doubling = format!(
            r#""type":"object","fields":[{{"name":"a","default":{{}},"id":"{id}",{doubling}}},
            {{"name":"b","default":{{}},"type":"ref","id":"{id}"}}]"#
        );
    }
    for json in [endless, &format!("{{{doubling}}}")] {
        let error = Schema::from_json(json).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    }
}

#[test]
fn the_depth_limit_reads_back_and_no_more() {
    let objects = |depth| {
        let open = r#""type":"object","fields":[{"name":"a","#;
        format!("{{{}}}", nested(open, r#""type":"bool""#, "}]", depth))
    };
    assert_eq!(schema(&objects(512)).to_json(), objects(512));
    for depth in [513, 100_000] {
        let error = Schema::from_json(&objects(depth)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    }
}

#[test]
fn schemas_in_defaults_nest_only_so_far() {
    let open = r#"{"type":"object","fields":[{"name":"a","type":"schema","default":"#;
    let json = |depth| nested(open, r#"{"type":"bool"}"#, "}]}", depth);
    assert_eq!(schema(&json(64)).to_json(), json(64));
    let error = Schema::from_json(&json(600)).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
}

/// A chain of arrays, each a definition with this label.
fn chain(length: usize, label: &str) -> Schema {
    let node = |id| Node {
        label: Some(label.into()),
        ..Node::from(Kind::Array { element: Type::plain((id + 1) % length), layout: Layout::Counted })
    };
    Schema::from_nodes((0..length).map(node).collect(), Type::plain(0)).unwrap()
}

#[test]
fn empty_and_repeated_labels_become_distinct_ids() {
    for label in ["", "Page"] {
        let schema = chain(3, label);
        assert_eq!(Schema::from_json(&schema.to_json()).unwrap(), schema);
    }
}

#[test]
fn a_schema_of_any_depth_prints_in_linear_size() {
    let schema = chain(20_000, "");
    assert!(schema.to_json().len() < 20_000 * 50);
    assert!(format!("{schema:#}").len() < 20_000 * 20);
}
