//! Seeded JSON, drawn from few keys and kinds so that records overlap.

use schemer_core::__internal::json::Json;
use schemer_tests::random::Source;

/// The last few all stand for an object.
const KINDS: usize = 14;

pub struct Generator {
    source: Source<'static>,
    kinds: Vec<usize>,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let mut source = Source::from_seed(seed);
        let kinds = (0..2 + seed % 6).map(|_| source.below(KINDS)).collect();
        Self { source, kinds }
    }

    /// Replaces one of the kinds that later records are made of.
    pub fn drift(&mut self) {
        let position = self.source.below(self.kinds.len());
        self.kinds[position] = self.source.below(KINDS);
    }

    pub fn record(&mut self) -> Json {
        self.value(3)
    }

    fn value(&mut self, depth: usize) -> Json {
        let source = &mut self.source;
        let word = u64::from_le_bytes([(); 8].map(|()| source.byte()));
        match source.pick(&self.kinds) {
            0 => Json::Bool(source.one_in(2)),
            1 => Json::Number((source.below(9) as i8 - 2).to_string()),
            2 => Json::Number(format!("{:?}", source.below(9) as f64 / -4.0)),
            3 => Json::Number(format!("{:e}", f64::from_bits(word & !(1 << 52)))),
            4 => Json::Number(format!("{:.16e}", word as f64 / 7e15)),
            5 => Json::Number(format!("{}1{}", source.pick(&["", "-"]), "7".repeat(source.below(90)))),
            6 => Json::Number(source.pick(&["NaN", "Infinity", "-Infinity", "0.1234567890123456789012345"]).into()),
            7 => Json::String(source.pick(&["", "NaN", "1", "string", "a \n\0é🦀 "]).into()),
            8 if depth > 0 => Json::Array((0..source.below(5)).map(|_| self.value(depth - 1)).collect()),
            10.. if depth > 0 => {
                let keys: Vec<String> = match source.below(20) {
                    0 => (0..40).map(|id| id.to_string()).collect(),
                    1 => ["0", "1"].map(String::from).into(),
                    _ => ["a", "A", "", "some", "a_"].map(String::from).into(),
                };
                let keys: Vec<_> = keys.into_iter().filter(|_| source.one_in(2)).collect();
                Json::Object(keys.into_iter().map(|key| (key, self.value(depth - 1))).collect())
            }
            _ => Json::Null,
        }
    }
}
