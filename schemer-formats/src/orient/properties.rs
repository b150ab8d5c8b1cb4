//! A database's table of global properties.

use std::collections::{BTreeSet, HashMap};

use schemer_core::__internal::json::Json;
use schemer_core::{Error, ErrorKind, Result};

use super::{Data, Field, Type};

/// The names and types of the fields that records store by id. It is not in the records: it comes
/// from the database's schema.
///
/// ```
/// use schemer_formats::orient::{Properties, Type};
///
/// let properties = Properties::from_json(r#"{"23": {"name": "channel", "type": "INTEGER"}}"#)?;
/// assert_eq!(properties, Properties::new().with_property(23, "channel", Type::Integer));
/// assert_eq!(properties.get(23), Some(("channel", Type::Integer)));
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Properties {
    /// In the order of their ids.
    table: Vec<Property>,
    by_name: HashMap<String, BTreeSet<u32>>,
}

#[derive(Clone, Debug, PartialEq)]
struct Property {
    id: u32,
    name: String,
    ty: Type,
}

impl Properties {
    /// An empty table, for records that store every field by name.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a property, or replaces the one with this id. A name may have several ids, as it does
    /// when classes give it different types.
    #[must_use]
    pub fn with_property(mut self, id: u32, name: &str, ty: Type) -> Self {
        let property = Property { id, name: name.to_owned(), ty };
        match self.position(id) {
            Ok(position) => {
                let old = std::mem::replace(&mut self.table[position], property);
                self.by_name.entry(old.name).or_default().remove(&id);
            }
            Err(position) => self.table.insert(position, property),
        }
        self.by_name.entry(name.into()).or_default().insert(id);
        self
    }

    /// Reads an object from decimal id to `{"name", "type"}`, or an array of `{"id", "name", "type"}`.
    pub fn from_json(text: &str) -> Result<Self> {
        let json = Json::parse(text)?;
        let mut all = Vec::new();
        match &json {
            Json::Object(members) => {
                for (id, entry) in members {
                    all.push(property(id, entry).map_err(|error| error.in_field(id))?);
                }
            }
            Json::Array(entries) => {
                for (index, entry) in entries.iter().enumerate() {
                    let id = entry.get("id").map(Json::to_string).unwrap_or_default();
                    all.push(property(&id, entry).map_err(|error| error.in_item(index))?);
                }
            }
            _ => return Err(invalid("a property table is an object or an array")),
        }
        all.sort_by_key(|property| property.id);
        if let Some([_, second]) = all.array_windows().find(|[first, second]| first.id == second.id) {
            return Err(invalid("two properties have one id").in_field(&second.name));
        }
        let mut properties = Self::new();
        for Property { id, name, ty } in all {
            properties = properties.with_property(id, &name, ty);
        }
        Ok(properties)
    }

    /// The name and type of a property.
    #[inline]
    pub fn get(&self, id: u32) -> Option<(&str, Type)> {
        // OrientDB gives out ids without gaps, so a whole table needs no search.
        let guess = self.table.get(id.wrapping_sub(self.table.first()?.id) as usize);
        let property = match guess {
            Some(property) if property.id == id => property,
            _ => &self.table[self.position(id).ok()?],
        };
        Some((&property.name, property.ty))
    }

    fn position(&self, id: u32) -> Result<usize, usize> {
        self.table.binary_search_by_key(&id, |property| property.id)
    }

    /// The ways to store a field whose value would be of the type `natural`, best first.
    fn candidates(&self, name: &str, natural: Type) -> Vec<(Option<u32>, Type)> {
        let ids = self.by_name.get(name).into_iter().flatten();
        let mut all: Vec<_> = ids.filter_map(|&id| Some((Some(id), self.get(id)?.1))).collect();
        let family = |ty: Type| (ty.is_array(), ty.is_object());
        // The natural type itself comes first, then ANY, then the other types of its family.
        all.sort_by_key(|&(_, ty)| (ty != natural, ty != Type::Any, family(ty) != family(natural)));
        if all.is_empty() {
            all.push((None, natural));
        }
        // A second attempt at each level of a tree would take exponential time.
        if natural.is_array() || natural.is_object() {
            all.truncate(1);
        }
        all
    }

    /// A field in the first type that `convert` accepts, of those that the table allows.
    pub(super) fn field(
        &self,
        name: &str,
        natural: Type,
        convert: &mut dyn FnMut(Type) -> Result<Data>,
    ) -> Result<Field> {
        let mut first_error = None;
        for (property, ty) in self.candidates(name, natural) {
            match convert(if ty == Type::Any { natural } else { ty }) {
                Ok(value) => {
                    let name = name.to_owned();
                    return Ok(Field { name, property, value });
                }
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
        Err(first_error.unwrap_or_else(|| ErrorKind::Incompatible.into()))
    }
}

impl PartialEq for Properties {
    fn eq(&self, other: &Self) -> bool {
        self.table == other.table
    }
}

impl Eq for Properties {}

#[cold]
fn invalid(reason: &'static str) -> Error {
    Error::new(ErrorKind::InvalidSchema, reason)
}

fn property(id: &str, entry: &Json) -> Result<Property> {
    let text = |key| entry.get(key).and_then(Json::as_str);
    let id = id.parse().ok();
    let id = id.ok_or_else(|| invalid("a property's id is a whole number from 0"))?;
    let name = text("name").filter(|name| !name.is_empty());
    let name = name.ok_or_else(|| invalid("a property needs a `name`"))?;
    let ty = text("type").and_then(Type::from_name);
    let ty = ty.ok_or_else(|| invalid("a property needs a `type` of OrientDB's, such as STRING"))?;
    Ok(Property { id, name: name.to_owned(), ty })
}
