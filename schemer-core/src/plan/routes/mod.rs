//! How a Rust value is written through a plan without becoming a [`Value`](crate::Value) first.
//!
//! Here the plan's *writer* is the Rust type, and its *reader* is the target: the schema to write.
//! The ordinary changes have routes. Any other part of a value is converted as a `Value`, by itself.

mod records;

use alloc::sync::Arc;
use alloc::vec::Vec;

pub use self::records::{FieldBits, REFUSED, RecordRoute, Turn, place_of};
use super::{CaseStep, Form, Link, NumberType, ObjectSource, Op, Plan, Step, scalar};
use crate::dynamic::Walk;
use crate::schema::model::{CaseNode, FieldDefault, FieldNode, Kind, Layout};
use crate::wire::{NullForm, Shape};
use crate::{FindingKind, Limits};

pub struct Routes {
    pub plan: Arc<Plan>,
    pub root: Route,
    /// The target has no place for some part of the Rust type.
    pub drops_fields: bool,
    /// By step.
    parts: Vec<Parts>,
}

/// How to write the values of one link.
#[derive(Clone, Copy)]
pub struct Route {
    pub link: Link,
    pub way: Way,
    /// Set if the target is nullable.
    pub null_form: Option<NullForm>,
    /// The target as a number.
    pub to: NumberType,
    pub weak: bool,
}

/// How to write a value that is not null.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    /// The type's own code writes these bytes, and every value fits.
    Own,
    /// The type converts its number, or writes each of its [`Parts`] by a route.
    Planned,
    Value,
}

pub enum Parts {
    None,
    Record(RecordRoute),
    List {
        element: Route,
        layout: Layout,
        shape: Shape,
    },
    Map {
        key: Route,
        value: Route,
        layout: Layout,
        shape: Shape,
    },
    /// The routes by the Rust type's position, and how many cases the target has.
    Cases(Vec<CaseRoute>, usize),
}

pub struct CaseRoute {
    /// The target's position, unless the case has to go through a `Value`.
    pub position: Option<usize>,
    pub data: Option<Route>,
}

impl Routes {
    pub fn new(plan: Arc<Plan>, limits: &Limits) -> Self {
        let findings = plan.compatibility();
        let drops_fields = findings.findings().iter().any(|finding| finding.kind() == FindingKind::Dropped);
        let is_own = plan.holds_throughout(|step| step.identical && plan.always_fits(step));
        let is_refused = has_heavy_defaults(&plan, limits);
        let way = |(step, is_own): (&Step, bool)| match is_own {
            _ if is_refused => Way::Value,
            true => Way::Own,
            false if plan.has_routes(step) => Way::Planned,
            false => Way::Value,
        };
        let router = Router { plan: &plan, ways: plan.steps.iter().zip(is_own).map(way).collect() };
        let parts_of = |(step, way): (&Step, &Way)| if *way == Way::Planned { router.parts(step) } else { Parts::None };
        let parts = plan.steps.iter().zip(&router.ways).map(parts_of).collect();
        Self { root: router.route(&plan.root), plan, drops_fields, parts }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn parts(&self, route: &Route) -> &Parts {
        &self.parts[route.link.step]
    }
}

/// Whether the target's defaults could make the output far larger than the value. Converting the value
/// as a whole holds them in proportion to it.
fn has_heavy_defaults(plan: &Plan, limits: &Limits) -> bool {
    const MOST_BYTES: usize = 1024;
    let weight = |field: &FieldNode| match &field.default {
        Some(FieldDefault::Value(value)) => Walk::new(limits).weigh(value).unwrap_or(usize::MAX),
        Some(FieldDefault::Computed(_)) | None => 0,
    };
    let is_heavy = |kind: &Kind| kind.fields().iter().map(weight).fold(0, usize::saturating_add) > MOST_BYTES;
    plan.reader.graph().nodes().iter().any(|node| is_heavy(&node.kind))
}

/// Whether a value of this type may name a case that the type lacks, and the target has.
fn holds_other_cases(kind: &Kind) -> bool {
    kind.choice().is_some_and(|choice| choice.keeps_unknown || choice.name_holder.is_some())
}

impl Plan {
    fn always_fits(&self, step: &Step) -> bool {
        let (written, wanted) = self.kinds(step);
        let may_not_fit = matches!(step.op, Op::Leaf(_)) && scalar::risk(written, wanted).is_some();
        !holds_other_cases(written) && !may_not_fit
    }

    fn has_routes(&self, step: &Step) -> bool {
        match (&step.op, self.kinds(step).1) {
            (Op::Leaf(_), _) => step.from.form != Form::Other && step.to.form != Form::Other,
            (Op::Array(element), Kind::Array { layout, .. }) => *layout != Layout::Columns && self.keeps_bits(element),
            // Only the converted keys can show that two have become one.
            (Op::Map(key, _), _) => self.keeps_apart(key, &mut 64) && !holds_other_cases(self.kinds(self.step(key)).0),
            (Op::Object(op), _) => matches!(op.from, ObjectSource::Object(_)) && self.has_field_routes(step, op),
            (Op::Choice(_), _) => true,
            (
                Op::Array(_)
                | Op::Entries(_)
                | Op::Unwrap(_)
                | Op::FromArrayOfOne(_)
                | Op::ToArrayOfOne(_)
                | Op::Pair
                | Op::ToVariant
                | Op::FromVariant
                | Op::Hook(_)
                | Op::Json(_)
                | Op::Fail(_),
                _,
            ) => false,
        }
    }

    /// Whether the bits that the target has for a value, if any, are those of the Rust value.
    fn keeps_bits(&self, link: &Link) -> bool {
        let step = self.step(link);
        match (&step.op, self.kinds(step)) {
            (_, (written, Kind::Bool)) => matches!(written, Kind::Bool),
            _ if !link.reader.nullable => true,
            (_, (Kind::Variant, _) | (_, Kind::Variant)) => false,
            (
                Op::Leaf(_)
                | Op::Array(_)
                | Op::Map(..)
                | Op::Object(_)
                | Op::Choice(_)
                | Op::Entries(_)
                | Op::ToArrayOfOne(_)
                | Op::Pair,
                _,
            ) => true,
            (
                Op::Unwrap(_)
                | Op::FromArrayOfOne(_)
                | Op::ToVariant
                | Op::FromVariant
                | Op::Hook(_)
                | Op::Json(_)
                | Op::Fail(_),
                _,
            ) => false,
        }
    }
}

struct Router<'a> {
    plan: &'a Plan,
    /// By step.
    ways: Vec<Way>,
}

impl Router<'_> {
    fn route(&self, link: &Link) -> Route {
        let step = self.plan.step(link);
        let wanted = self.plan.kinds(step).1;
        // A variant has a null of its own, which only its value shows.
        let has_two_nulls = matches!(wanted, Kind::Variant) && (link.writer.nullable || link.reader.nullable);
        Route {
            link: *link,
            way: if has_two_nulls { Way::Value } else { self.ways[link.step] },
            null_form: link.reader.nullable.then(|| wanted.null_form()),
            to: step.to,
            weak: step.weak,
        }
    }

    fn parts(&self, step: &Step) -> Parts {
        let target = self.plan.reader.graph();
        match (&step.op, self.plan.kinds(step)) {
            (Op::Object(op), _) => Parts::Record(self.record(step, op)),
            (Op::Array(element), (_, &Kind::Array { layout, .. })) => {
                Parts::List { element: self.route(element), layout, shape: target.shape(element.reader) }
            }
            (Op::Map(key, value), (_, &Kind::Map { blocks, .. })) => Parts::Map {
                key: self.route(key),
                value: self.route(value),
                layout: Layout::of_map(blocks),
                shape: Shape::entry(target.shape(key.reader), target.shape(value.reader)),
            },
            (Op::Choice(cases), (written, wanted)) => {
                let holder = written.choice().and_then(|choice| choice.name_holder);
                let route = |(index, case): (usize, &CaseNode)| {
                    let route = self.case(&cases[index], case, wanted).filter(|_| holder != Some(index));
                    route.unwrap_or(CaseRoute { position: None, data: None })
                };
                Parts::Cases(written.cases().iter().enumerate().map(route).collect(), wanted.cases().len())
            }
            _ => Parts::None,
        }
    }

    fn case(&self, how: &CaseStep, case: &CaseNode, wanted: &Kind) -> Option<CaseRoute> {
        let (own, target) = self.plan.graphs();
        let may_hold_unknown = case.ty.is_some_and(|ty| own.bare(ty.node).keeps_unknown());
        let without_data = |position: usize| Some(CaseRoute { position: Some(position), data: None });
        match *how {
            CaseStep::Read(position, Some(link)) if target.payload(&wanted.cases()[position]).is_some() => {
                own.payload(case).map(|_| CaseRoute { position: Some(position), data: Some(self.route(&link)) })
            }
            CaseStep::Read(position, link) if !may_hold_unknown => {
                let only_drops = |link: Link| {
                    let is_object = matches!(&self.plan.step(&link).op, Op::Object(op) if matches!(op.from, ObjectSource::Object(_)));
                    is_object && !link.writer.nullable
                };
                if link.is_none_or(only_drops) { without_data(position) } else { None }
            }
            CaseStep::Fallback(position) => without_data(position),
            CaseStep::Read(..) | CaseStep::Keep(_) | CaseStep::Name(_) | CaseStep::Refuse => None,
        }
    }
}
