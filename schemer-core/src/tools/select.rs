//! Picking fields by path, as in `a` and `b.c`.
//!
//! A path names keys as the JSON shows them, and passes through arrays. Where the schema has those
//! keys as fields, it is narrowed, so that decoding skips the rest. Where they are data, as in a
//! map or a variant, they are picked from the JSON.

use alloc::collections::BTreeMap;
use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use crate::json::suggest::unknown_key;
use crate::json::tree::Json;
use crate::schema::builtin::{self, Presence};
use crate::schema::model::{FieldNode, Graph, Kind, Node, NodeId, Object};
use crate::{Error, ErrorKind, Result, Schema};

/// The paths to keep.
#[derive(Clone, Debug)]
pub struct Selection {
    paths: Vec<String>,
}

/// A schema without the fields that are not wanted.
#[derive(Debug)]
pub struct Narrowed {
    pub schema: Schema,
    /// Its values still hold what [`Selection::pick`] would drop.
    pub needs_picking: bool,
    /// For each path, why the schema cannot have it.
    missing: Vec<Option<Error>>,
}

/// The index of a path in the selection, and the text of it that is yet to be matched.
type PathRest<'p> = (usize, &'p str);

/// A member that paths lead into.
struct Pick<'p> {
    position: usize,
    /// The paths that end here, and so want all of it.
    ending: Vec<usize>,
    going_on: Vec<PathRest<'p>>,
}

impl Pick<'_> {
    /// The index of every path that leads into this member.
    fn all_paths(&self) -> impl Iterator<Item = usize> {
        let going_on = self.going_on.iter().map(|&(index, _)| index);
        self.ending.iter().copied().chain(going_on)
    }
}

/// Shares paths out among an object's members, in the paths' order. A name may hold dots, so the
/// longest that matches is taken. The paths that match none come second.
fn distribute<'p, 'n>(
    paths: &[PathRest<'p>],
    names: impl Iterator<Item = &'n str> + Clone,
) -> (Vec<Pick<'p>>, Vec<PathRest<'p>>) {
    let mut picks = Vec::<Pick<'_>>::new();
    let mut unmatched = Vec::new();
    for &(index, path) in paths {
        let step = |(position, name): (usize, &str)| {
            let rest = path.strip_prefix(name)?;
            (rest.is_empty() || rest.starts_with('.')).then_some((position, rest))
        };
        let steps = names.clone().enumerate().filter_map(step);
        let Some((position, rest)) = steps.min_by_key(|(_, rest)| rest.len()) else {
            unmatched.push((index, path));
            continue;
        };
        let known = picks.iter().position(|pick| pick.position == position);
        let pick = match known {
            Some(known) => &mut picks[known],
            None => picks.push_mut(Pick { position, ending: Vec::new(), going_on: Vec::new() }),
        };
        match rest.strip_prefix('.') {
            Some(rest) => pick.going_on.push((index, rest)),
            None => pick.ending.push(index),
        }
    }
    (picks, unmatched)
}

impl Selection {
    pub fn new(paths: Vec<String>) -> Self {
        Self { paths }
    }

    fn all(&self) -> Vec<PathRest<'_>> {
        self.paths.iter().map(String::as_str).enumerate().collect()
    }

    fn no_such_field(&self, index: usize) -> Error {
        Error::new(ErrorKind::MissingField, "no such field").in_field(&self.paths[index])
    }

    /// A reader's schema for the selected fields. Those that `schema` lacks are left out.
    pub fn narrow(&self, schema: &Schema) -> Result<Narrowed> {
        let graph = schema.graph();
        let mut narrower = Narrower {
            selection: self,
            graph,
            nodes: graph.nodes().to_vec(),
            copies: BTreeMap::new(),
            pending: Vec::new(),
            has_definitions: graph.nodes().iter().any(|node| node.label.is_some()),
            needs_picking: false,
            missing: (0..self.paths.len()).map(|index| Some(self.no_such_field(index))).collect(),
        };
        let mut root = schema.root();
        root.node = narrower.copy(root.node, self.all());
        while let Some((from, to, paths)) = narrower.pending.pop() {
            narrower.nodes[to].kind = narrower.kind(from, paths);
        }
        Ok(Narrowed {
            schema: Schema::from_nodes(narrower.nodes, root)?,
            needs_picking: narrower.needs_picking,
            missing: narrower.missing,
        })
    }

    /// Refuses a path that none of `schemas` can have.
    pub fn check<'s>(&self, schemas: impl IntoIterator<Item = &'s Schema>) -> Result<()> {
        let mut missing: Option<Vec<Option<Error>>> = None;
        for schema in schemas {
            let here = self.narrow(schema)?.missing;
            missing = Some(match missing {
                None => here,
                Some(before) => before.into_iter().zip(here).map(|(a, b)| a.and(b)).collect(),
            });
        }
        match missing.unwrap_or_default().into_iter().flatten().next() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    /// Drops what is not selected. A path that `json` lacks selects nothing.
    pub fn pick(&self, json: &mut Json) {
        pick(json, &self.all(), &mut |_| {});
    }

    /// Like [`pick`](Self::pick), but such a path is an error.
    pub fn pick_existing(&self, json: &mut Json) -> Result<()> {
        let mut found = vec![false; self.paths.len()];
        pick(json, &self.all(), &mut |index| found[index] = true);
        match found.iter().position(|found| !found) {
            Some(index) => Err(self.no_such_field(index)),
            None => Ok(()),
        }
    }
}

fn pick(json: &mut Json, paths: &[PathRest<'_>], found: &mut dyn FnMut(usize)) {
    match json {
        Json::Array(items) => {
            for item in items {
                pick(item, paths, found);
            }
        }
        Json::Object(members) => {
            let (picks, _) = distribute(paths, members.iter().map(|(key, _)| key.as_str()));
            let mut kept = Vec::with_capacity(picks.len());
            for picked in picks {
                let (_, value) = kept.push_mut(core::mem::take(&mut members[picked.position]));
                if picked.ending.is_empty() {
                    pick(value, &picked.going_on, found);
                } else {
                    for index in picked.all_paths() {
                        found(index);
                    }
                }
            }
            *members = kept;
        }
        _ => {}
    }
}

/// Adds narrowed copies after a schema's own nodes, which still serve for what is kept whole.
struct Narrower<'a> {
    selection: &'a Selection,
    graph: &'a Graph,
    nodes: Vec<Node>,
    copies: BTreeMap<(NodeId, Vec<PathRest<'a>>), NodeId>,
    pending: Vec<(NodeId, NodeId, Vec<PathRest<'a>>)>,
    has_definitions: bool,
    needs_picking: bool,
    missing: Vec<Option<Error>>,
}

impl<'a> Narrower<'a> {
    /// The node for the part of `from` that `paths` select.
    fn copy(&mut self, from: NodeId, paths: Vec<PathRest<'a>>) -> NodeId {
        match self.graph.bare(from) {
            Kind::Object(_) | Kind::Array { .. } => {}
            Kind::Map { .. } | Kind::Union(_) | Kind::Variant | Kind::Schema => {
                return self.leave_to_picking(from, &paths);
            }
            _ => return self.whole(from),
        }
        if let Some(&copy) = self.copies.get(&(from, paths.clone())) {
            self.nodes[copy].label.get_or_insert_default();
            return copy;
        }
        let to = self.nodes.len();
        self.nodes.push(Kind::Bool.into());
        self.copies.insert((from, paths.clone()), to);
        self.pending.push((from, to, paths));
        to
    }

    /// Keeps all of `node`. If it lies inside a definition, both that and a narrowed copy may now use
    /// it, so it becomes a definition too.
    fn whole(&mut self, node: NodeId) -> NodeId {
        if self.has_definitions && !self.graph.kind(node).children().is_empty() {
            self.nodes[node].label.get_or_insert_default();
        }
        node
    }

    fn leave_to_picking(&mut self, node: NodeId, paths: &[PathRest<'_>]) -> NodeId {
        self.needs_picking = true;
        for &(index, _) in paths {
            self.missing[index] = None;
        }
        self.whole(node)
    }

    fn kind(&mut self, from: NodeId, paths: Vec<PathRest<'a>>) -> Kind {
        let kind = self.graph.kind(from);
        if let Kind::Object(object) = kind {
            return self.object(&object.fields, &paths);
        }
        let mut kind = kind.clone();
        kind.relink(|child| self.copy(child, paths.clone()));
        kind
    }

    fn object(&mut self, fields: &[FieldNode], paths: &[PathRest<'a>]) -> Kind {
        let names = fields.iter().map(|field| &*field.names.name);
        let (picks, unmatched) = distribute(paths, names.clone());
        for (index, rest) in unmatched {
            if let Some(reason) = &mut self.missing[index] {
                let word = rest.split('.').next().unwrap_or(rest);
                *reason = unknown_key(ErrorKind::MissingField, "field", word, names.clone())
                    .in_field(&self.selection.paths[index]);
            }
        }
        let fields = picks.into_iter().map(|pick| self.field(&fields[pick.position], pick));
        Kind::Object(Object::new(fields.collect()))
    }

    fn field(&mut self, field: &FieldNode, pick: Pick<'a>) -> FieldNode {
        let node = field.ty.node;
        let mut field = field.clone();
        field.ty.node = if !pick.ending.is_empty() {
            for index in pick.all_paths() {
                self.missing[index] = None;
            }
            self.whole(node)
        } else if field.default.is_some() {
            // The default is a value of the whole type.
            self.leave_to_picking(node, &pick.going_on)
        } else if let Presence::Wrapped(_) = builtin::presence(self.graph, field.ty) {
            self.wrapper(node, pick.going_on)
        } else {
            self.copy(node, pick.going_on)
        };
        field
    }

    /// Copies a custom type and the object inside it, whose one field the JSON does not show.
    fn wrapper(&mut self, node: NodeId, paths: Vec<PathRest<'a>>) -> NodeId {
        let mut custom = self.graph.kind(node).clone();
        let mut object = self.graph.bare(node).clone();
        object.relink(|some| self.copy(some, paths.clone()));
        let inner = self.nodes.len();
        custom.relink(|_| inner);
        self.nodes.extend([object.into(), custom.into()]);
        inner + 1
    }
}
