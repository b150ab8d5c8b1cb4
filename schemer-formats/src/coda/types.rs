//! Descriptions of Coda's struct types.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::sync::Arc;

use schemer_core::__internal::{NameIndex, Names};
use schemer_core::{Error, ErrorKind, Result};

use super::model::{ROOT, Wire};

/// The type of a field or an element.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FieldType {
    /// A boolean.
    Bool,
    /// A 16-bit integer.
    I16,
    /// A 32-bit integer.
    I32,
    /// A 64-bit integer.
    I64,
    /// A 16-bit integer that is declared `fixed`.
    Fixed16,
    /// A 32-bit integer that is declared `fixed`.
    Fixed32,
    /// A 64-bit integer that is declared `fixed`.
    Fixed64,
    /// A 32-bit float.
    Float,
    /// A 64-bit float.
    Double,
    /// UTF-8 text.
    String,
    /// Any bytes.
    Bytes,
    /// An enum, with the name and number of each member.
    Enum(Vec<(String, i64)>),
    /// A list or a set.
    List(Box<FieldType>),
    /// A map from keys to values.
    Map(Box<FieldType>, Box<FieldType>),
    /// The struct type of this name, or any of its subtypes.
    Struct(String),
    /// As [`Struct`](Self::Struct), in a position that is marked shared.
    Shared(String),
}

impl FieldType {
    /// An enum of these members.
    pub fn enumeration<'a>(members: impl IntoIterator<Item = (&'a str, i64)>) -> Self {
        let members = members.into_iter();
        Self::Enum(members.map(|(name, number)| (name.into(), number)).collect())
    }

    /// A list or a set.
    pub fn list(element: Self) -> Self {
        Self::List(Box::new(element))
    }

    /// A map.
    pub fn map(key: Self, value: Self) -> Self {
        Self::Map(Box::new(key), Box::new(value))
    }

    /// A struct, which is shared only if its type is.
    pub fn structure(name: &str) -> Self {
        Self::Struct(name.into())
    }

    /// A struct in a position that is marked shared.
    pub fn shared(name: &str) -> Self {
        Self::Shared(name.into())
    }

    /// The wire type of an element.
    pub(super) fn wire(&self) -> Wire {
        match self {
            Self::Bool => Wire::One,
            Self::I16 | Self::I32 | Self::I64 | Self::Enum(_) => Wire::Varint,
            Self::Fixed16 => Wire::Fixed16,
            Self::Fixed32 => Wire::Fixed32,
            Self::Fixed64 => Wire::Fixed64,
            Self::Float => Wire::Float,
            Self::Double => Wire::Double,
            Self::String | Self::Bytes => Wire::Bytes,
            Self::List(_) => Wire::List,
            Self::Map(..) => Wire::Map,
            Self::Struct(_) | Self::Shared(_) => Wire::Struct,
        }
    }

    /// The width of an integer or an enum.
    pub(super) fn bits(&self) -> Option<u32> {
        match self {
            Self::I16 | Self::Fixed16 => Some(16),
            Self::I32 | Self::Fixed32 => Some(32),
            Self::I64 | Self::Fixed64 | Self::Enum(_) => Some(64),
            _ => None,
        }
    }

    /// Passes an integer that this type holds.
    pub(super) fn check_range(&self, value: i64) -> Result<i64> {
        let bits = self.bits().ok_or_else(|| self.mismatch("an integer"))?;
        if matches!(value >> (bits - 1), 0 | -1) {
            return Ok(value);
        }
        let message = format!("the integer does not fit a signed {bits}-bit Coda field");
        Err(Error::new(ErrorKind::OutOfRange, message))
    }

    #[cold]
    pub(super) fn mismatch(&self, found: &str) -> Error {
        let declared = match self {
            Self::Bool => "a bool",
            Self::Float | Self::Double => "a float",
            Self::String => "a string",
            Self::Bytes => "bytes",
            Self::Enum(_) => "an enum",
            Self::List(_) => "a list",
            Self::Map(..) => "a map",
            Self::Struct(_) | Self::Shared(_) => "a struct",
            _ => "an integer",
        };
        let message = format!("the Coda type declares {declared}, but this is {found}");
        Error::new(ErrorKind::Incompatible, message)
    }
}

/// The description of one struct type, for [`Types::new`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StructType {
    name: Arc<str>,
    /// The type's id, and its parent's name.
    parent: Option<(u64, String)>,
    is_shared: bool,
    fields: Vec<(u64, Arc<str>, FieldType)>,
}

impl StructType {
    /// A type that has no parent, and so no id.
    pub fn root(name: &str) -> Self {
        Self { name: name.into(), parent: None, is_shared: false, fields: Vec::new() }
    }

    /// A type that extends `parent`. Its id is positive, and unique in the whole hierarchy.
    pub fn subtype(name: &str, id: u64, parent: &str) -> Self {
        Self { parent: Some((id, parent.into())), ..Self::root(name) }
    }

    /// Declares a field. Its id is positive and local to this level; its name must differ from
    /// those of the ancestors' fields too.
    #[must_use]
    pub fn with_field(mut self, id: u64, name: &str, ty: FieldType) -> Self {
        self.fields.push((id, name.into(), ty));
        self
    }

    /// Makes every position that is declared with this type, or with a subtype, a shared one.
    #[must_use]
    pub fn with_shared(mut self, is_shared: bool) -> Self {
        self.is_shared = is_shared;
        self
    }

    fn id(&self) -> u64 {
        self.parent.as_ref().map_or(ROOT, |&(id, _)| id)
    }
}

/// The type of a message, and every struct type in it. It is checked once, and cheap to clone.
///
/// ```
/// use schemer_formats::coda::{FieldType, StructType, Types};
///
/// let shape = StructType::root("Shape").with_field(1, "name", FieldType::String);
/// let circle = StructType::subtype("Circle", 1, "Shape").with_field(1, "radius", FieldType::Double);
/// assert!(Types::new("Shape", [shape, circle.clone()]).is_ok());
///
/// let error = Types::new("Circle", [circle]).unwrap_err();
/// assert_eq!(error.to_string(), "Circle: no struct type is named `Shape`");
/// ```
#[derive(Clone)]
pub struct Types(Arc<Table>);

struct Table {
    message: FieldType,
    levels: Vec<Level>,
    by_name: HashMap<Arc<str>, usize>,
    /// By the position of the root, and the type id.
    by_id: HashMap<(usize, u64), usize>,
    names: NameIndex,
}

/// A struct type, with what it inherits.
pub(super) struct Level {
    pub name: Arc<str>,
    pub id: u64,
    pub is_shared: bool,
    pub has_subtypes: bool,
    /// The positions of the root, of each type on the way, and of this one.
    chain: Vec<usize>,
    /// In the order of the bytes: this level's first, and by id within a level.
    pub fields: Vec<DeclaredField>,
    pub field_names: NameIndex,
}

/// A field of a type or of an ancestor.
pub(super) struct DeclaredField {
    /// The depth of the level that declares it.
    pub depth: usize,
    pub id: u64,
    pub name: Arc<str>,
    pub ty: FieldType,
}

impl Level {
    /// How many ancestors it has.
    pub(super) fn depth(&self) -> usize {
        self.chain.len() - 1
    }

    /// Whether this is `other` or one of its descendants.
    pub(super) fn extends(&self, other: &Self) -> bool {
        self.chain.get(other.depth()) == other.chain.last()
    }

    /// The field that the level at `depth` declares with this id.
    pub(super) fn slot(&self, depth: usize, id: u64) -> Option<&DeclaredField> {
        let order = |slot: &DeclaredField| depth.cmp(&slot.depth).then(slot.id.cmp(&id));
        self.fields.get(self.fields.binary_search_by(order).ok()?)
    }

    /// Fails unless an object of this type may stand where `declared` is.
    pub(super) fn check_extends(&self, declared: &Self) -> Result<()> {
        if self.extends(declared) {
            return Ok(());
        }
        let message = format!("`{}` is not a kind of `{}`", self.name, declared.name);
        Err(Error::new(ErrorKind::Incompatible, message))
    }
}

#[cold]
fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidSchema, message.into())
}

fn position(by_name: &HashMap<Arc<str>, usize>, name: &str) -> Result<usize> {
    let found = by_name.get(name).copied();
    found.ok_or_else(|| invalid(format!("no struct type is named `{name}`")))
}

fn check_name(name: &str, seen: &mut HashSet<String>) -> Result<()> {
    if name.is_empty() || name.starts_with(['@', '#']) {
        Err(invalid("a name cannot be empty, or start with `@` or `#`").in_field(name))
    } else if !seen.insert(name.into()) {
        Err(invalid("the name is used twice").in_field(name))
    } else {
        Ok(())
    }
}

fn check_type(ty: &FieldType, by_name: &HashMap<Arc<str>, usize>) -> Result<()> {
    match ty {
        FieldType::Struct(name) | FieldType::Shared(name) => position(by_name, name).map(drop),
        FieldType::List(element) => check_type(element, by_name),
        FieldType::Map(key, value) => check_type(key, by_name).and(check_type(value, by_name)),
        FieldType::Enum(members) => {
            let mut seen = HashSet::new();
            for (name, _) in members {
                check_name(name, &mut seen)?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

pub(super) fn index_of(names: impl Iterator<Item = Arc<str>>) -> NameIndex {
    let names: Vec<Names> = names.map(Names::new).collect();
    NameIndex::new(names.iter())
}

fn level(all: &[StructType], own: usize, by_name: &HashMap<Arc<str>, usize>) -> Result<Level> {
    let mut chain = vec![own];
    let mut current = own;
    while let Some((_, parent)) = &all[current].parent {
        if chain.len() > all.len() {
            return Err(invalid("the chain of parents is a cycle"));
        }
        current = position(by_name, parent)?;
        chain.push(current);
    }
    chain.reverse();
    let mut fields = Vec::new();
    let mut names = HashSet::new();
    for (depth, &declarer) in chain.iter().enumerate().rev() {
        let mut previous = 0;
        for (id, name, ty) in all[declarer].fields.iter().cloned() {
            check_name(&name, &mut names)?;
            check_type(&ty, by_name).map_err(|error| error.in_field(&name))?;
            if id == previous {
                return Err(invalid("a field id must be positive and unique").in_field(&name));
            }
            previous = id;
            fields.push(DeclaredField { depth, id, name, ty });
        }
    }
    Ok(Level {
        name: all[own].name.clone(),
        id: all[own].id(),
        is_shared: chain.iter().any(|&ancestor| all[ancestor].is_shared),
        has_subtypes: false,
        chain,
        field_names: index_of(fields.iter().map(|slot| slot.name.clone())),
        fields,
    })
}

impl Types {
    /// Checks the descriptions, in any order. `message` names the type of the top-level struct.
    pub fn new(message: &str, structs: impl IntoIterator<Item = StructType>) -> Result<Self> {
        let mut all: Vec<StructType> = structs.into_iter().collect();
        let mut by_name = HashMap::new();
        let mut by_id = HashMap::new();
        let mut seen = HashSet::new();
        for (index, described) in all.iter_mut().enumerate() {
            check_name(&described.name, &mut seen)?;
            described.fields.sort_by_key(|&(id, ..)| id);
            by_name.insert(described.name.clone(), index);
        }
        position(&by_name, message)?;
        let mut levels = Vec::new();
        for (index, described) in all.iter().enumerate() {
            let place = |error: Error| error.in_field(&described.name);
            let level = level(&all, index, &by_name).map_err(place)?;
            let is_subtype_with_root_id = level.id == ROOT && level.depth() > 0;
            let is_repeated = by_id.insert((level.chain[0], level.id), index).is_some();
            if is_subtype_with_root_id || is_repeated {
                let reason = "a type id must be positive, and unique in its hierarchy";
                return Err(place(invalid(reason)));
            }
            levels.push(level);
        }
        for (_, parent) in all.iter().filter_map(|described| described.parent.as_ref()) {
            levels[position(&by_name, parent)?].has_subtypes = true;
        }
        Ok(Self(Arc::new(Table {
            message: FieldType::structure(message),
            names: index_of(levels.iter().map(|level| level.name.clone())),
            levels,
            by_name,
            by_id,
        })))
    }

    pub(super) fn message(&self) -> Result<&Level> {
        self.position(&self.0.message).map(|(level, _)| level)
    }

    pub(super) fn named(&self, name: &str) -> Result<&Level> {
        Ok(&self.0.levels[position(&self.0.by_name, name)?])
    }

    /// The struct type that a position declares, and whether the position is shared.
    pub(super) fn position(&self, ty: &FieldType) -> Result<(&Level, bool)> {
        match ty {
            FieldType::Shared(name) => Ok((self.named(name)?, true)),
            FieldType::Struct(name) => self.named(name).map(|level| (level, level.is_shared)),
            _ => Err(ty.mismatch("a struct")),
        }
    }

    /// The type that one of a case's names stands for.
    pub(super) fn find<'a>(&self, name: &str, aliases: impl IntoIterator<Item = &'a str>) -> Result<Option<&Level>> {
        Ok(best_match(&self.0.names, name, aliases)?.map(|index| &self.0.levels[index]))
    }

    /// The type with this id in the hierarchy of `relative`.
    pub(super) fn by_id(&self, relative: &Level, id: u64) -> Option<&Level> {
        Some(&self.0.levels[*self.0.by_id.get(&(relative.chain[0], id))?])
    }

    pub(super) fn ancestor(&self, level: &Level, depth: usize) -> &Level {
        &self.0.levels[level.chain[depth]]
    }
}

/// The position that a name or one of its aliases matches most closely.
pub(super) fn best_match<'a>(
    index: &NameIndex,
    name: &str,
    aliases: impl IntoIterator<Item = &'a str>,
) -> Result<Option<usize>> {
    let mut best = index.find(name)?;
    for alias in aliases {
        // The closest kind of match is the least, and the first of equal ones stays.
        if let Some((position, closeness)) = index.find(alias)?
            && best.is_none_or(|(_, best_closeness)| closeness < best_closeness)
        {
            best = Some((position, closeness));
        }
    }
    Ok(best.map(|(position, _)| position))
}

impl fmt::Debug for Types {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.0.levels.iter().map(|level| &level.name).collect();
        f.debug_struct("Types").field("message", &self.0.message).field("structs", &names).finish()
    }
}
