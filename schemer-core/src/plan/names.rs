//! Matching the names of fields, members and cases.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use crate::schema::model::{Name, Names};

/// A name without letter case, `_` or `-`.
fn fold(name: &str) -> String {
    name.chars().filter(|c| !matches!(c, '_' | '-')).flat_map(char::to_lowercase).collect()
}

/// For each of the reader's names, the position of the writer's that it reads.
pub fn match_names(writer: &[&Names], reader: &[&Names]) -> Result<Vec<Option<usize>>, String> {
    let mut matching = Matching { writer, reader, found: vec![None; reader.len()], taken: vec![false; writer.len()] };
    // Most names stay in order, and those need no index.
    let mut next = 0;
    for (index, names) in reader.iter().enumerate() {
        if let Some(same) = (next..writer.len()).take(3).find(|&position| writer[position].name == names.name) {
            matching.pair(index, same);
            next = same + 1;
        }
    }
    matching.round(1, |name| name)?;
    matching.round(usize::MAX, |name| name)?;
    matching.round(usize::MAX, fold)?;
    Ok(matching.found)
}

struct Matching<'a> {
    writer: &'a [&'a Names],
    reader: &'a [&'a Names],
    found: Vec<Option<usize>>,
    taken: Vec<bool>,
}

impl<'a> Matching<'a> {
    fn pair(&mut self, reader: usize, writer: usize) {
        self.found[reader] = Some(writer);
        self.taken[writer] = true;
    }

    /// Pairs what is still unmatched, by the `key` of each one's first `name_count` names.
    fn round<K: Ord>(&mut self, name_count: usize, key: impl Fn(&'a str) -> K) -> Result<(), String> {
        if self.found.iter().all(Option::is_some) {
            return Ok(());
        }
        let writer = self.writer;
        let reader = self.reader;
        let keys = |names: &'a Names| names.iter().take(name_count).map(|name| key(name));
        // Two owners of a key are enough to know that it is ambiguous.
        let mut owners: BTreeMap<K, [usize; 2]> = BTreeMap::new();
        for position in (0..writer.len()).filter(|&position| !self.taken[position]) {
            for key in keys(writer[position]) {
                owners.entry(key).or_insert([position; 2])[1] = position;
            }
        }
        for (index, names) in reader.iter().enumerate() {
            if self.found[index].is_some() {
                continue;
            }
            let mut candidates = keys(names).filter_map(|key| owners.get(&key)).flatten().copied();
            let Some(first) = candidates.next() else {
                continue;
            };
            if let Some(second) = candidates.find(|&other| other != first) {
                return Err(ambiguous(&names.name, &writer[first].name, &writer[second].name));
            }
            if self.taken[first] {
                let rival = self.found.iter().position(|&found| found == Some(first)).unwrap_or(index);
                return Err(ambiguous(&writer[first].name, &reader[rival].name, &names.name));
            }
            self.pair(index, first);
        }
        Ok(())
    }
}

fn ambiguous(name: &str, first: &str, second: &str) -> String {
    format!("`{name}` matches both `{first}` and `{second}`")
}

/// How well a name matches. The earlier wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Closeness {
    Name,
    Alias,
    Loose,
}

/// Finds fields or members by names that arrive as data.
pub struct NameIndex {
    exact: BTreeMap<Name, (usize, Closeness)>,
    /// None where two positions share the folded name.
    loose: BTreeMap<String, Option<usize>>,
}

impl NameIndex {
    pub fn new<'a>(all: impl Iterator<Item = &'a Names>) -> Self {
        let mut index = Self { exact: BTreeMap::new(), loose: BTreeMap::new() };
        for (position, names) in all.enumerate() {
            for (nth, name) in names.iter().enumerate() {
                index.exact.insert(name.clone(), (position, if nth == 0 { Closeness::Name } else { Closeness::Alias }));
                let owner = index.loose.entry(fold(name)).or_insert(Some(position));
                *owner = owner.filter(|&owner| owner == position);
            }
        }
        index
    }

    /// Whether some spelling matches two names equally well.
    pub fn has_ties(&self) -> bool {
        self.loose.values().any(Option::is_none)
    }

    pub fn find(&self, name: &str) -> crate::Result<Option<(usize, Closeness)>> {
        if let Some(&found) = self.exact.get(name) {
            return Ok(Some(found));
        }
        match self.loose.get(&fold(name)) {
            None => Ok(None),
            Some(&Some(position)) => Ok(Some((position, Closeness::Loose))),
            Some(None) => {
                Err(crate::Error::new(crate::ErrorKind::Incompatible, "a name matches two others equally well"))
            }
        }
    }

    /// For each of `count` positions, which of `keys` it takes.
    pub fn assign<'a>(&self, count: usize, keys: impl Iterator<Item = &'a str>) -> crate::Result<Vec<Option<usize>>> {
        let mut best: Vec<Option<(Closeness, usize, bool)>> = vec![None; count];
        for (nth, key) in keys.enumerate() {
            let Some((position, closeness)) = self.find(key)? else {
                continue;
            };
            match &mut best[position] {
                Some((held, _, tied)) if *held <= closeness => *tied |= *held == closeness,
                slot => *slot = Some((closeness, nth, false)),
            }
        }
        match best.iter().flatten().find(|(_, _, tied)| *tied) {
            Some((_, nth, _)) => {
                Err(crate::Error::new(crate::ErrorKind::DuplicateKey, "two keys name one field").in_item(*nth))
            }
            None => Ok(best.into_iter().map(|found| Some(found?.1)).collect()),
        }
    }
}
