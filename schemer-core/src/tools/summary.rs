//! What has been seen at each place in some JSON, in bounded memory.
//!
//! A *place* is a path from the root, in which all the elements of an array count as one.

use alloc::boxed::Box;
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use crate::json::depth::Depth;
use crate::json::read::read_any;
use crate::json::tree::{Blame, Blamed, Json};
use crate::schema::builtin::{self, MAX_WHOLE};
use crate::schema::model::Name;
use crate::value::numeral::Numeral;

/// An object with more distinct keys than this, or with a longer key, is a map.
const MAX_FIELDS: usize = 1024;
const MAX_NAME_LEN: usize = 256;

/// How many places are told apart in all, at a few hundred bytes each.
const MAX_PLACES: usize = 1 << 16;

/// The widths that an integer is given. The first stands for a variable integer.
pub(super) const INT_WIDTHS: [u16; 4] = [128, 256, 512, 1024];

/// The values seen at one place.
#[derive(Default)]
pub(super) struct Summary {
    /// There was no room to describe them.
    pub unknown: bool,
    pub null: bool,
    pub bool: bool,
    pub string: bool,
    pub numbers: Numbers,
    /// The elements of the arrays.
    pub elements: Option<Box<Summary>>,
    pub objects: Option<Box<Objects>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Numbers {
    pub int: bool,
    pub float: bool,
    /// One of them is NaN or an infinity. It counts as a float too.
    pub non_finite: bool,
    /// Only its text keeps one of them. It counts as a float too.
    pub long: bool,
    /// One of them would be spelt differently if whole floats were written as integers.
    pub ambiguous: bool,
    /// How many of [`INT_WIDTHS`] are too narrow for an unsigned type, and for a signed one.
    pub too_narrow: [usize; 2],
}

#[derive(Default)]
pub(super) struct Objects {
    pub count: u64,
    pub fields: BTreeMap<Name, KeySummary>,
    pub order: Vec<Name>,
    /// Set once the objects are taken for maps, in place of the fields.
    pub values: Option<Summary>,
}

#[derive(Default)]
pub(super) struct KeySummary {
    /// How many objects had this key.
    pub count: u64,
    pub summary: Summary,
}

impl Numbers {
    fn add(&mut self, text: &str) {
        let float = Self { float: true, ..Self::default() };
        self.merge(match Numeral::of(text) {
            Numeral::Int(int) => {
                let narrow = |signed: bool| match int.is_negative() && !signed {
                    true => INT_WIDTHS.len(),
                    false => INT_WIDTHS.iter().take_while(|&&bits| !int.fits(signed, bits)).count(),
                };
                let size = int.small().map_or(u128::MAX, i128::unsigned_abs);
                let too_narrow = [narrow(false), narrow(true)];
                Self { int: true, ambiguous: size > MAX_WHOLE as u128, too_narrow, ..Self::default() }
            }
            Numeral::Float(value) => Self { ambiguous: builtin::whole(value).is_some(), ..float },
            Numeral::NonFinite(_) => Self { non_finite: true, ..float },
            Numeral::Long => Self { long: true, ..float },
        });
    }

    fn merge(&mut self, other: Self) {
        self.int |= other.int;
        self.float |= other.float;
        self.non_finite |= other.non_finite;
        self.long |= other.long;
        self.ambiguous |= other.ambiguous;
        self.too_narrow = [0, 1].map(|sign| self.too_narrow[sign].max(other.too_narrow[sign]));
    }
}

/// Changes summaries, and counts the places in them.
#[derive(Default)]
pub(super) struct Summarizer {
    places: usize,
}

impl Summarizer {
    pub fn add(&mut self, summary: &mut Summary, json: &Json, depth: Depth) -> Blamed<()> {
        let is_new = match json {
            Json::Array(_) => summary.elements.is_none(),
            Json::Object(_) => summary.objects.is_none(),
            _ => false,
        };
        if is_new && !self.reserve() {
            summary.unknown = true;
        }
        match json {
            // Nothing is noted here, but what no variant could hold is still an error.
            _ if summary.unknown => drop(read_any(json, depth, true)?),
            Json::Null => summary.null = true,
            Json::Bool(_) => summary.bool = true,
            Json::String(_) => summary.string = true,
            Json::Number(text) => summary.numbers.add(text),
            Json::Array(items) => {
                let depth = depth.deeper().blame(json)?;
                let elements = summary.elements.get_or_insert_default();
                for item in items {
                    self.add(elements, item, depth)?;
                }
            }
            Json::Object(members) => {
                let depth = depth.deeper().blame(json)?;
                let objects = summary.objects.get_or_insert_default();
                objects.count += 1;
                let mut new_keys = Vec::new();
                for (key, value) in members {
                    let summary = self.member(objects, key, 1, &mut new_keys);
                    self.add(summary, value, depth)?;
                }
                objects.order.append(&mut new_keys);
            }
        }
        Ok(())
    }

    /// Counts one more place, if there is room for it.
    fn reserve(&mut self) -> bool {
        let has_room = self.places < MAX_PLACES;
        if has_room {
            self.places += 1;
        }
        has_room
    }

    /// The summary for a key that `count` more objects have. New keys wait in `new_keys` to go
    /// before the next known one, so that a key which is often absent keeps its position.
    fn member<'o>(
        &mut self,
        objects: &'o mut Objects,
        key: &str,
        count: u64,
        new_keys: &mut Vec<Name>,
    ) -> &'o mut Summary {
        if objects.values.is_some() {
            new_keys.clear();
        } else if !objects.fields.contains_key(key) {
            if objects.fields.len() < MAX_FIELDS && key.len() <= MAX_NAME_LEN && self.reserve() {
                let name = Name::from(key);
                new_keys.push(name.clone());
                objects.fields.insert(name, KeySummary::default());
            } else {
                new_keys.clear();
                self.make_map(objects);
            }
        } else if !new_keys.is_empty() {
            let at = objects.order.iter().take_while(|known| ***known != *key).count();
            objects.order.splice(at..at, new_keys.drain(..));
        }
        match objects.fields.get_mut(key) {
            Some(member) => {
                member.count += count;
                &mut member.summary
            }
            None => objects.values.get_or_insert_default(),
        }
    }

    /// Pools the fields as the values of a map.
    pub fn make_map<'o>(&mut self, objects: &'o mut Objects) -> &'o mut Summary {
        objects.order = Vec::new();
        let values = objects.values.get_or_insert_default();
        while let Some((_, member)) = objects.fields.pop_first() {
            self.places -= 1;
            self.merge(values, member.summary);
        }
        values
    }

    fn merge(&mut self, into: &mut Summary, from: Summary) {
        into.unknown |= from.unknown;
        into.null |= from.null;
        into.bool |= from.bool;
        into.string |= from.string;
        into.numbers.merge(from.numbers);
        match (&mut into.elements, from.elements) {
            (Some(into), Some(from)) => {
                self.places -= 1;
                self.merge(into, *from);
            }
            (into, from) => *into = into.take().or(from),
        }
        match (&mut into.objects, from.objects) {
            (Some(into), Some(mut from)) => {
                self.places -= 1;
                self.merge_objects(into, &mut from);
            }
            (into, from) => *into = into.take().or(from),
        }
    }

    fn merge_objects(&mut self, into: &mut Objects, from: &mut Objects) {
        into.count += from.count;
        if let Some(values) = from.values.take() {
            let pooled = self.make_map(into);
            return self.merge(pooled, values);
        }
        let mut new_keys = Vec::new();
        for name in &from.order {
            if let Some(member) = from.fields.remove(name) {
                self.places -= 1;
                let summary = self.member(into, name, member.count, &mut new_keys);
                self.merge(summary, member.summary);
            }
        }
        into.order.append(&mut new_keys);
    }
}
