//! Repeatable random documents.

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 33) as usize % bound
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    /// Only an `odd` one has nulls, empty objects or empty keys.
    pub fn document(&mut self, odd: bool) -> String {
        if self.below(2) == 0 {
            return self.value(4, odd);
        }
        // Rows from few seeds often have one shape.
        let seed = self.below(1 << 30);
        let rows = self.list(1, |random| Random((seed + random.below(5) / 4) as u64).object(3, odd));
        match self.below(2) {
            0 => format!("[{rows}]"),
            _ => format!(r#"{{"data":[{rows}]}}"#),
        }
    }

    fn value(&mut self, depth: usize, odd: bool) -> String {
        const SCALARS: &[&str] = &["0", "300", "-7", "18446744073709551615", "2.5", "1.0", r#""é""#, "true"];
        match self.below(10) {
            0..3 if depth > 0 => self.object(depth, odd),
            3..5 if depth > 0 => {
                format!("[{}]", self.list(0, |random| random.value(depth - 1, odd)))
            }
            5 if odd => "null".into(),
            _ => self.pick(SCALARS).into(),
        }
    }

    fn object(&mut self, depth: usize, odd: bool) -> String {
        let mut keys = vec!["a", "a2", "b", "0", "10", "é"];
        keys.extend(odd.then_some(""));
        let least = usize::from(!odd || self.below(4) > 0);
        let members = self.list(least, |random| {
            let key = keys.swap_remove(random.below(keys.len()));
            format!(r#""{key}":{}"#, random.value(depth - 1, odd))
        });
        format!("{{{members}}}")
    }

    fn list(&mut self, least: usize, mut item: impl FnMut(&mut Self) -> String) -> String {
        let count = least + self.below(4 - least);
        (0..count).map(|_| item(self)).collect::<Vec<_>>().join(",")
    }
}
