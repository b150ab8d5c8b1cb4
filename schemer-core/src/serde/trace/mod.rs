//! Learning what a type stores, from the questions that its `Deserialize` asks.
//!
//! Each place in the type is reached by a run of its own, which stops there. So a type that refuses
//! made-up values hides nothing beside it, and recursion is seen before it is followed.

mod habits;
mod probe;
mod sample;

use alloc::collections::BTreeMap;
use alloc::vec::Vec;
use core::any::TypeId;
use core::fmt;

use serde::{Deserialize, Serialize, de};

use self::probe::{Aim, Probe};
use self::sample::Sampler;
use super::part::{Op, Skipped};
use super::to_value::ToValue;
use crate::Value;
use crate::dynamic::Walk;
use crate::options::DEFAULT_OPTIONS;

/// One place in the type. The root is the first.
#[derive(Clone, Default)]
pub struct Site {
    /// The site that holds this one, and this one's index there.
    parent: Option<(usize, usize)>,
    /// The type of the visitor that was seen here, and the name that came with it.
    identity: Option<(TypeId, &'static str)>,
    is_reached: bool,
    pub op: Op,
    /// The site that describes this one: an earlier use of the type, or a newtype's content.
    pub same_as: Option<usize>,
    pub children: Vec<usize>,
    pub type_name: &'static str,
    /// The length of a fixed array.
    pub len: usize,
    /// The memory of the Rust value here.
    pub size: usize,
    /// Whether serde's derive wrote the visitor, which then takes fields and cases by position.
    pub is_derived: bool,
    /// Whether the visitor is serde's own, as for `Range` and `Duration`.
    is_built_in: bool,
    pub is_reference: bool,
    pub fallback: Option<usize>,
    pub denies_unknown: bool,
    /// The name of this field or case, then its aliases.
    pub names: Vec<&'static str>,
    /// Which of its derived siblings the name selects.
    tag: Option<u64>,
    pub is_unit_case: bool,
    /// Whether the field may be left out. None if that could not be found.
    pub has_default: Option<bool>,
    pub skipped: Skipped,
}

/// Ends a run.
#[derive(Debug, PartialEq)]
enum Stop {
    Missing(&'static str),
    TooShort(usize),
    UnknownField,
    /// The type itself said no.
    Refused,
    Other,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Schemer is only tracing this type")
    }
}

impl core::error::Error for Stop {}

impl de::Error for Stop {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self::Refused
    }

    fn missing_field(name: &'static str) -> Self {
        Self::Missing(name)
    }

    fn unknown_field(_: &str, _: &[&str]) -> Self {
        Self::UnknownField
    }

    fn invalid_length(len: usize, _: &dyn de::Expected) -> Self {
        Self::TooShort(len)
    }
}

/// Deserializes the root type from a probe, and serializes the result if there is one.
type Run = fn(Probe<'_>) -> Option<Value>;

#[derive(Default)]
struct Tracer {
    sites: Vec<Site>,
    /// The first use of each struct and enum.
    named: BTreeMap<(TypeId, &'static str), usize>,
    sampler: Sampler,
    /// What the last run found out: the answer to its aim's question, or the tag of a name.
    verdict: Option<bool>,
    tag: Option<u64>,
}

pub fn trace<T: Serialize + Deserialize<'static>>() -> Vec<Site> {
    Tracer::trace(|probe| {
        let value = T::deserialize(probe).ok()?;
        value.serialize(ToValue(Walk::new(DEFAULT_OPTIONS.limits()))).ok()
    })
}

impl Tracer {
    fn trace(run: Run) -> Vec<Site> {
        let mut tracer = Self::default();
        tracer.sites.push(Site::default());
        // Breadth first, so that each type is reached by its shortest route.
        let mut next = 0;
        while next < tracer.sites.len() {
            tracer.run(run, next, Aim::Record);
            next += 1;
        }
        for site in 0..next {
            tracer.merge_aliases(site);
        }
        let mut irregular = Vec::new();
        for site in 0..next {
            if !tracer.is_under_alias(site) {
                tracer.learn_habits(run, site);
                irregular.extend(tracer.is_irregular(run, site).then_some(site));
            }
        }
        for site in irregular {
            tracer.sites[site].op = Op::Variant;
        }
        tracer.sites
    }

    /// Whether `site` was reached through a name that has been merged into another.
    fn is_under_alias(&self, mut site: usize) -> bool {
        while let Some((parent, index)) = self.sites[site].parent {
            if self.sites[parent].children.get(index) != Some(&site) {
                return true;
            }
            site = parent;
        }
        false
    }

    /// The index to take at each level, from the root to `site`.
    fn route(&self, site: usize) -> Vec<usize> {
        let steps = core::iter::successors(self.sites[site].parent, |&(parent, _)| self.sites[parent].parent);
        let mut route: Vec<usize> = steps.map(|(_, index)| index).collect();
        route.reverse();
        route
    }

    /// Goes to `site`, again for as long as the sampler has other values to try on the way.
    fn run(&mut self, run: Run, site: usize, aim: Aim) -> Option<Value> {
        let route = self.route(site);
        loop {
            self.verdict = None;
            self.tag = None;
            let value = run(Probe { tracer: self, site: 0, route: &route, aim });
            if !self.sampler.take_retry() {
                return value;
            }
        }
    }

    /// Notes what a site asks for. `children` has the name of each part, or an empty one.
    fn record(&mut self, site: usize, op: Op, identity: (TypeId, &'static str), children: &[&'static str]) {
        self.sites[site].op = op;
        self.sites[site].type_name = identity.1;
        let is_named = !identity.1.is_empty() && op != Op::Wrapper;
        let first = if is_named { *self.named.entry(identity).or_insert(site) } else { self.cycle(site, identity) };
        if first != site {
            self.sites[site].same_as = Some(first);
            return;
        }
        self.sites[site].identity = Some(identity);
        for (index, &name) in children.iter().enumerate() {
            let child = self.sites.len();
            self.sites.push(Site { parent: Some((site, index)), names: alloc::vec![name], ..Site::default() });
            self.sites[site].children.push(child);
        }
        if op == Op::Wrapper {
            self.sites[site].same_as = self.sites[site].children.first().copied();
        }
    }

    /// The enclosing site of this same type, if no struct or enum lies between. Otherwise `site`.
    fn cycle(&self, site: usize, identity: (TypeId, &'static str)) -> usize {
        let parent = |&site: &usize| Some(self.sites[site].parent?.0);
        let is_nameless =
            |&above: &usize| self.sites[above].type_name.is_empty() || self.sites[above].op == Op::Wrapper;
        let mut above = core::iter::successors(parent(&site), parent).take_while(is_nameless);
        above.find(|&above| self.sites[above].identity == Some(identity)).unwrap_or(site)
    }

    /// serde lists aliases among the names. This joins those that select one field or case.
    fn merge_aliases(&mut self, site: usize) {
        if !matches!(self.sites[site].op, Op::Struct | Op::Enum) {
            return;
        }
        let mut kept: Vec<usize> = Vec::new();
        for child in core::mem::take(&mut self.sites[site].children) {
            let Site { tag, is_reached, .. } = self.sites[child];
            match kept.last().copied().filter(|&last| tag.is_some() && self.sites[last].tag == tag) {
                Some(last) => {
                    let alias = self.sites[child].names[0];
                    self.sites[last].names.push(alias);
                }
                None => {
                    if !is_reached {
                        self.sites[site].op = Op::Variant;
                    }
                    self.sites[child].parent = Some((site, kept.len()));
                    kept.push(child);
                }
            }
        }
        if !kept.is_empty() {
            self.sites[site].is_derived = kept.iter().all(|&child| self.sites[child].tag.is_some());
        }
        self.sites[site].children = kept;
    }
}

/// The site that describes `site`. None for a newtype that holds only itself.
pub fn resolve(sites: &[Site], site: usize) -> Option<usize> {
    let chain = core::iter::successors(Some(site), |&site| sites[site].same_as);
    chain.take(sites.len() + 1).find(|&site| sites[site].same_as.is_none())
}
