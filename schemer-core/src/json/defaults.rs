//! Reading the defaults of a JSON schema, which can be done only once its types are known.

use alloc::collections::BTreeMap;
use alloc::string::ToString;
use core::cell::Cell;

use super::depth::Depth;
use super::read::{Mode, ScopedReader};
use super::scope::{Cache, Scope};
use super::tree::{Blame, Blamed, Json};
use crate::schema::model::{FieldDefault, Kind, NodeId};
use crate::{Error, ErrorKind, Registry, Result, Schema};

/// A default may leave out fields that have defaults, and so on down, so that a short schema could
/// stand for an enormous value. What is filled in may come to about this many bytes.
const MAX_FILLED: usize = 16 << 20;
const BYTES_PER_FIELD: usize = 32;

#[derive(Default)]
pub(super) struct Defaults<'j> {
    /// By object and field position: the default, and the length of its text.
    given: BTreeMap<(NodeId, usize), (&'j Json, usize)>,
    filled: Cell<usize>,
}

impl<'j> Defaults<'j> {
    pub fn add(&mut self, place: (NodeId, usize), json: &'j Json) {
        self.given.insert(place, (json, json.to_string().len()));
    }

    /// The default of a field that another default leaves out.
    pub fn take(&self, place: (NodeId, usize)) -> Result<Option<&'j Json>> {
        let (json, len) = self.given.get(&place).copied().unzip();
        self.filled.update(|filled| filled + BYTES_PER_FIELD + len.unwrap_or(0));
        if self.filled.get() > MAX_FILLED {
            let message = "the defaults that other defaults leave out come to more than 16 MiB";
            return Err(Error::new(ErrorKind::LimitExceeded, message));
        }
        Ok(json)
    }

    /// `schema`, read from `source`, with these defaults.
    pub fn apply(&self, schema: Schema, source: &Json, depth: Depth) -> Blamed<Schema> {
        if self.given.is_empty() {
            return Ok(schema);
        }
        let mut nodes = schema.graph().nodes().to_vec();
        let scope = Scope { schema: &schema, registry: &Registry::new(), cache: &mut Cache::default() };
        let mut reader = ScopedReader { scope, defaults: Some(self) };
        for (&(node, position), (json, _)) in &self.given {
            if let Kind::Object(object) = &mut nodes[node].kind {
                let field = &mut object.fields[position];
                let mode = Mode { depth, weak: field.weak, ..Mode::default() };
                field.default = Some(FieldDefault::Value(reader.value(field.ty, json, mode)?));
            }
        }
        Schema::from_nodes(nodes, schema.root()).blame(source)
    }
}
