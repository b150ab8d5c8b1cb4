//! The keys of one type in a JSON schema.

use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::scalar::read_int;
use super::tree::{Blame, Blamed, Json, JsonFault};
use super::unknown_key;
use crate::schema::model::{CaseNode, Choice, Layout, Name, Names};
use crate::schema::validate::invalid;
use crate::{ErrorKind, Int};

const COMMON_KEYS: &[&str] = &["type", "nullable", "id", "doc"];

/// Each `type`, and the keys that it may have.
const TYPES: &[(&str, &[&str])] = &[
    ("int", &["signed", "bits", "size", "min", "max"]),
    ("integer", &["signed", "bits", "size", "min", "max"]),
    ("float", &["bits", "size"]),
    ("complex", &["bits", "size"]),
    ("bool", &[]),
    ("variant", &[]),
    ("schema", &[]),
    ("enum", &["values", "aliases", "fallback"]),
    ("string", &["length"]),
    ("array", &["element", "length", "layout"]),
    ("object", &["fields", "key", "value", "layout"]),
    ("union", &["cases", "fallback"]),
    ("custom", &["uuid", "schema"]),
    ("ref", &[]),
];

/// Where a type stands. A field and a case have keys of their own beside those of their type.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Unnamed,
    Field,
    Case,
}

/// A JSON object with a known `type` and no unknown key.
#[derive(Clone, Copy)]
pub(super) struct Keys<'j> {
    pub json: &'j Json,
    /// In lower case.
    pub type_name: &'static str,
}

#[cold]
pub(super) fn fault(problem: impl Into<String>, culprit: &Json) -> JsonFault {
    JsonFault::new(invalid(problem), culprit)
}

pub(super) fn text(json: &Json) -> Blamed<&str> {
    json.as_str().ok_or_else(|| JsonFault::expected("a string", json))
}

fn list(json: &Json) -> Blamed<&[Json]> {
    json.as_array().ok_or_else(|| JsonFault::expected("an array", json))
}

fn members(json: &Json) -> Blamed<&[(String, Json)]> {
    json.as_object().ok_or_else(|| JsonFault::expected("an object", json))
}

fn unknown<'k>(what: &str, name: &str, known: impl Iterator<Item = &'k str>, at: &Json) -> JsonFault {
    JsonFault::new(unknown_key(ErrorKind::InvalidSchema, what, name, known), at)
}

impl<'j> Keys<'j> {
    pub fn new(json: &'j Json, role: Role) -> Blamed<Self> {
        let role_keys: &[&str] = match role {
            Role::Unnamed => &[],
            Role::Field => &["name", "default", "weak"],
            Role::Case => &["name"],
        };
        let Json::Object(members) = json else {
            return Err(JsonFault::expected("an object with a `type`", json));
        };
        let check = |type_keys: &[&'static str]| {
            let known = COMMON_KEYS.iter().chain(role_keys).chain(type_keys).copied();
            let is_known = |key: &str| known.clone().any(|known| known == key);
            match members.iter().find(|(key, _)| !is_known(key)) {
                Some((key, value)) => Err(unknown("key", key, known.clone(), value)),
                None => Ok(()),
            }
        };
        let Some(type_json) = json.get("type") else {
            // A misspelt `type` is better reported as that.
            let every_key = TYPES.iter().flat_map(|(_, keys)| keys.iter().copied());
            check(&every_key.collect::<Vec<_>>())?;
            return Err(fault("the key `type` is missing", json));
        };
        let given = text(type_json)?;
        let mut types = TYPES.iter();
        let Some((type_name, type_keys)) = types.find(|(name, _)| name.eq_ignore_ascii_case(given)) else {
            let known = TYPES.iter().map(|(name, _)| *name);
            return Err(unknown("type", given, known, type_json));
        };
        check(type_keys)?;
        Ok(Self { json, type_name })
    }

    /// A null counts as absent.
    pub fn get(self, key: &str) -> Option<&'j Json> {
        self.json.get(key).filter(|json| **json != Json::Null)
    }

    pub fn missing(self, key: &str) -> JsonFault {
        fault(format!("the key `{key}` is missing"), self.json)
    }

    pub fn require(self, key: &str) -> Blamed<&'j Json> {
        self.get(key).ok_or_else(|| self.missing(key))
    }

    pub fn refuse(self, key: &str, reason: &str) -> Blamed<()> {
        match self.get(key) {
            Some(culprit) => Err(fault(reason, culprit)),
            None => Ok(()),
        }
    }

    pub fn list(self, key: &str) -> Blamed<&'j [Json]> {
        list(self.require(key)?)
    }

    pub fn flag(self, key: &str) -> Blamed<bool> {
        match self.get(key) {
            None => Ok(false),
            Some(Json::Bool(flag)) => Ok(*flag),
            Some(other) => Err(JsonFault::expected("true or false", other)),
        }
    }

    pub fn doc(self) -> Blamed<Option<Name>> {
        Ok(self.get("doc").map(text).transpose()?.map(Name::from))
    }

    pub fn int(self, key: &str) -> Blamed<Option<Int>> {
        self.get(key).map(read_int).transpose()
    }

    pub fn count(self, key: &str) -> Blamed<Option<usize>> {
        let count = |json| usize::try_from(&read_int(json)?).blame(json);
        self.get(key).map(count).transpose()
    }

    pub fn bits(self) -> Blamed<Option<u16>> {
        let from_size = self.count("size")?.map(|bytes| bytes.saturating_mul(8));
        let bits = self.count("bits")?.or(from_size);
        if bits != from_size {
            self.refuse("size", "`size` and `bits` disagree")?;
        }
        // No type is that wide, so validation will say which widths there are.
        Ok(bits.map(|bits| u16::try_from(bits).unwrap_or(u16::MAX)))
    }

    pub fn layout(self) -> Blamed<Layout> {
        let Some(json) = self.get("layout") else {
            return Ok(self.count("length")?.map_or(Layout::Counted, Layout::Fixed));
        };
        self.refuse("length", "an array has a `length` or a `layout`, not both")?;
        match text(json)? {
            "blocks" => Ok(Layout::Blocks),
            "columns" => Ok(Layout::Columns),
            other => Err(unknown("layout", other, ["blocks", "columns"].into_iter(), json)),
        }
    }

    pub fn with_fallback(self, mut choice: Choice) -> Blamed<Choice> {
        if let Some(json) = self.get("fallback") {
            choice.set_fallback(text(json)?).blame(json)?;
        }
        Ok(choice)
    }
}

fn read_aliases(list: &[Json]) -> Blamed<Vec<Name>> {
    list.iter().map(|name| text(name).map(Name::from)).collect()
}

pub(super) fn read_names(json: &Json) -> Blamed<Names> {
    match json {
        Json::String(name) => Ok(Names::new(&**name)),
        Json::Array(names) if let [name, aliases @ ..] = &names[..] => {
            Ok(Names { name: text(name)?.into(), aliases: read_aliases(aliases)? })
        }
        _ => Err(fault("expected a name, or a name and its aliases", json)),
    }
}

pub(super) fn read_enum(keys: Keys<'_>) -> Blamed<Choice> {
    let values = keys.require("values")?;
    let aliases = keys.get("aliases").map_or(Ok(&[][..]), members)?;
    let mut aliases: BTreeMap<_, _> = aliases.iter().map(|(name, list)| (&**name, list)).collect();
    let mut cases = Vec::new();
    for (key, value) in members(values)? {
        let (name, number) = match (key.parse::<Int>(), value) {
            (Ok(number), Json::String(name)) => (name, number),
            _ => (key, read_int(value)?),
        };
        let mut names = Names::new(&**name);
        if let Some(json) = aliases.remove(&**name) {
            names.aliases = read_aliases(list(json)?)?;
        }
        cases.push(CaseNode { names, number: i128::try_from(&number).blame(value)?, ty: None, doc: None });
    }
    if let Some((name, json)) = aliases.pop_first() {
        let known = cases.iter().map(|case| &*case.names.name);
        return Err(unknown("member", name, known, json));
    }
    Choice::numbered(cases).blame(values)
}
