//! Display text against base-d, and against itself on ten times the data.

use std::hint::black_box;

use schemer_bench_harness::sets::LOGS;
use schemer_bench_harness::{Cases, Goal, Group, Id, Input, Metric, Work};
use schemer_formats::display;

pub const GROUP: Group = Group {
    name: "display",
    about: "JSON to uncompressed display text and back, on six columns of the logs: 300 KB of JSON, \
            and 3 MB in the `-10x` rows. base-d needs the `base-d` feature, and takes seconds a call.",
    cases,
    goals,
};

const JSON_BYTES: usize = 300_000;

/// Rows up to `bytes` long, spelled as both decoders print them.
fn table(bytes: usize) -> String {
    let mut json = String::new();
    for (line, log) in LOGS.get().iter().cycle().enumerate() {
        if json.len() >= bytes {
            break;
        }
        json.push(if line == 0 { '[' } else { ',' });
        json += &format!(
            r#"{{"address":{:?},"bytes":{},"method":{:?},"ok":{},"seconds":{:?},"status":{}}}"#,
            log.address,
            log.bytes,
            log.method,
            log.status < 400,
            f64::from(log.micros / 1000) / 1000.0,
            log.status
        );
    }
    json + "]"
}

fn cases(cases: &mut Cases) {
    let ours: [fn(&str) -> String; 2] = [
        |json| display::from_json(json).expect("Schemer encodes"),
        |text| display::to_json(text).expect("Schemer decodes"),
    ];
    both_ways(cases, ["encode", "decode"], "schemer", JSON_BYTES, ours);
    both_ways(cases, ["encode-10x", "decode-10x"], "schemer", 10 * JSON_BYTES, ours);
    #[cfg(feature = "base-d")]
    both_ways(
        cases,
        ["encode", "decode"],
        "base-d",
        JSON_BYTES,
        [
            |json| base_d::encode_schema(json, None).expect("base-d encodes"),
            |text| base_d::decode_schema(text, false).expect("base-d decodes"),
        ],
    );
}

fn both_ways(
    cases: &mut Cases,
    operations: [&'static str; 2],
    contender: &'static str,
    bytes: usize,
    [encode, decode]: [fn(&str) -> String; 2],
) {
    let input = Input::new("logs", move || table(bytes));
    cases.add(operations[0], contender, &input, move |json| {
        let text = encode(&json);
        assert!(decode(&text) == json, "the result differs from the input");
        Work::new(move || encode(black_box(&json)))
    });
    cases.add(operations[1], contender, &input, move |json| {
        let text = display::from_json(&json).expect("Schemer encodes");
        Work::checked(&json, move || decode(black_box(&text)))
    });
}

fn goals() -> Vec<Goal> {
    let id = |operation| Id { group: GROUP.name, set: "logs", operation, contender: "schemer" };
    let mut goals = Vec::new();
    for (operation, tenfold) in [("encode", "encode-10x"), ("decode", "decode-10x")] {
        if cfg!(feature = "base-d") {
            let goal = Goal::new("100× as fast as base-d", id(operation), &["base-d"]);
            goals.push(goal.times_as_fast(100.0));
        }
        let goal = Goal::new("At most 40× the time for 10× the data", id(tenfold), &["schemer"]);
        goals.push(goal.against_operation(operation).at_most(40.0, Metric::Time));
    }
    goals
}
