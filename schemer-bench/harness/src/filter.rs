//! Picks cases by the words of their names.

use crate::Id;

const PARTS: [&str; 4] = ["groups", "sets", "operations", "contenders"];

/// Words of one kind are alternatives, and words of different kinds must all match: `rows logs mesh`
/// picks two sets of one group.
#[derive(Debug)]
pub struct Filter {
    wanted: [Vec<&'static str>; 4],
}

impl Filter {
    /// Looks each word up among `known`. A word may also be several joined by `/`.
    ///
    /// # Errors
    ///
    /// A message that lists the valid words, if one is unknown.
    pub fn new(words: &[String], known: &[Id]) -> Result<Self, String> {
        let names: [_; 4] = std::array::from_fn(|part| distinct(known.iter().map(|id| id.parts()[part])));
        let mut wanted: [Vec<_>; 4] = Default::default();
        for word in words.iter().flat_map(|word| word.split('/')) {
            let found = names
                .iter()
                .enumerate()
                .find_map(|(part, names)| names.iter().find(|name| **name == word).map(|name| (part, *name)));
            let Some((part, name)) = found else {
                let mut message = format!("no case has the name {word:?}");
                for (kind, names) in PARTS.iter().zip(&names) {
                    message += &format!("\n  {kind}: {}", names.join(" "));
                }
                return Err(message);
            };
            wanted[part].push(name);
        }
        Ok(Self { wanted })
    }

    /// Whether the case is picked.
    pub fn matches(&self, id: &Id) -> bool {
        (self.wanted.iter().zip(id.parts())).all(|(wanted, name)| wanted.is_empty() || wanted.contains(&name))
    }
}

/// Each name once, in order of first appearance.
pub(crate) fn distinct(names: impl Iterator<Item = &'static str>) -> Vec<&'static str> {
    let mut seen = Vec::new();
    for name in names {
        if !seen.contains(&name) {
            seen.push(name);
        }
    }
    seen
}
