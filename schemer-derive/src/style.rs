//! Turns a field's attributes into the type that chooses its encoding.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{GenericArgument, Ident, PathArguments, PathSegment, Type};

use crate::model::Field;
use crate::spans;

/// What the way a type is spelled says about it.
pub enum Spelling<'a> {
    /// `Option` or a pointer.
    Through(&'a Type),
    List(&'a Type),
    Set(&'a Type),
    Map(&'a Type, &'a Type),
    Tuple(Vec<&'a Type>),
    /// A `Cow` that cannot borrow from the input, and what it holds.
    OwningCow(&'a Type),
    Other,
}

pub fn last_segment(ty: &Type) -> Option<&PathSegment> {
    match ty {
        Type::Path(path) if path.qself.is_none() => path.path.segments.last(),
        Type::Group(group) => last_segment(&group.elem),
        _ => None,
    }
}

fn arguments(segment: &PathSegment) -> Vec<&GenericArgument> {
    if let PathArguments::AngleBracketed(list) = &segment.arguments { list.args.iter().collect() } else { Vec::new() }
}

pub fn type_arguments(segment: &PathSegment) -> Vec<&Type> {
    arguments(segment)
        .into_iter()
        .filter_map(|argument| if let GenericArgument::Type(ty) = argument { Some(ty) } else { None })
        .collect()
}

pub fn is_named(ty: &Type, name: &str) -> bool {
    last_segment(ty).is_some_and(|segment| segment.ident == name)
}

/// Whether the input can lend a reference to this.
pub fn is_lendable(target: &Type) -> bool {
    is_named(target, "str") || matches!(target, Type::Slice(slice) if is_named(&slice.elem, "u8"))
}

pub fn spelling(ty: &Type) -> Spelling<'_> {
    let segment = match (ty, last_segment(ty)) {
        (Type::Group(group), _) => return spelling(&group.elem),
        (Type::Paren(paren), _) => return spelling(&paren.elem),
        (Type::Tuple(tuple), _) => return Spelling::Tuple(tuple.elems.iter().collect()),
        (Type::Array(array), _) => return Spelling::List(&array.elem),
        (Type::Slice(slice), _) => return Spelling::List(&slice.elem),
        (_, Some(segment)) => segment,
        _ => return Spelling::Other,
    };
    match (&*segment.ident.to_string(), &type_arguments(segment)[..]) {
        ("Option" | "Box" | "Rc" | "Arc", [inner]) => Spelling::Through(inner),
        ("Vec" | "VecDeque" | "LinkedList" | "BinaryHeap" | "ArrayVec", [element, ..]) => Spelling::List(element),
        ("HashSet" | "BTreeSet" | "IndexSet", [element, ..]) => Spelling::Set(element),
        ("HashMap" | "BTreeMap" | "IndexMap", [key, value, ..]) => Spelling::Map(key, value),
        ("Cow", [target]) => {
            let is_static =
                matches!(arguments(segment)[0], GenericArgument::Lifetime(lifetime) if lifetime.ident == "static");
            if is_lendable(target) && !is_static { Spelling::Other } else { Spelling::OwningCow(target) }
        }
        _ => Spelling::Other,
    }
}

/// What applies to the values at the bottom of a field's containers.
#[derive(Clone)]
enum Leaves<'a> {
    Natural,
    Plain(TokenStream),
    Hook(&'a Type),
}

impl<'a> Leaves<'a> {
    fn of_hook(hook: &'a Type) -> Self {
        if matches!(hook, Type::Infer(_)) { Self::Natural } else { Self::Hook(hook) }
    }

    /// The two sides, if this is `hook = Map<K, V>`.
    fn named_sides(&self) -> Option<(Self, Self)> {
        let Self::Hook(hook) = self else { return None };
        match type_arguments(last_segment(hook).filter(|segment| segment.ident == "Map")?)[..] {
            [key, value] => Some((Self::of_hook(key), Self::of_hook(value))),
            _ => None,
        }
    }

    fn style(&self) -> TokenStream {
        match (self, self.named_sides()) {
            (_, Some((key, value))) => {
                let key = key.style();
                let value = value.style();
                quote!(__schemer::Sides<#key, #value>)
            }
            (Self::Hook(hook), None) => quote!(__schemer::Hooked<#hook, _>),
            (Self::Plain(style), None) => style.clone(),
            (Self::Natural, None) => quote!(__schemer::Natural),
        }
    }

    fn sides(&self) -> Option<(Self, Self)> {
        let style = match self {
            Self::Natural => return Some((Self::Natural, Self::Natural)),
            Self::Plain(style) => style,
            Self::Hook(_) => return self.named_sides(),
        };
        let side = |name: TokenStream| Self::Plain(quote!(<#style as __schemer::MapStyle>::#name));
        Some((side(quote!(Key)), side(quote!(Value))))
    }

    /// The style of `ty`, if something in it needs more than these leaves: a `Cow` that owns, or,
    /// when `sorted`, a map or set. Those are found by their spelling.
    fn special(&self, ty: &Type, sorted: bool) -> Option<TokenStream> {
        let sort = |style: Option<TokenStream>| {
            let inner = style.clone().unwrap_or_else(|| self.style());
            if sorted { Some(quote!(__schemer::Sorted<#inner>)) } else { style }
        };
        let each = |element| self.special(element, sorted).map(|style| quote!(__schemer::Each<#style>));
        match (spelling(ty), self) {
            (Spelling::Through(inner), _) => self.special(inner, sorted),
            (Spelling::List(element), _) => each(element),
            (Spelling::Set(element), _) => sort(each(element)),
            (Spelling::Map(key, value), _) => sort(self.sides().and_then(|(keys, values)| {
                let key = keys.special(key, sorted);
                let value = values.special(value, sorted);
                (key.is_some() || value.is_some()).then(|| {
                    let key = key.unwrap_or_else(|| keys.style());
                    let value = value.unwrap_or_else(|| values.style());
                    quote!(__schemer::Sides<#key, #value>)
                })
            })),
            (Spelling::OwningCow(target), Self::Natural | Self::Plain(_)) => {
                let style = self.special(target, sorted).unwrap_or_else(|| self.style());
                Some(quote!(__schemer::NeverBorrow<#style>))
            }
            (Spelling::Tuple(parts), Self::Natural) => {
                let parts: Vec<_> = parts.iter().map(|part| self.special(part, false)).collect();
                parts.iter().any(Option::is_some).then(|| {
                    let styles = parts.into_iter().map(|part| part.unwrap_or_else(|| self.style()));
                    quote!(__schemer::ItemStyles<(#(#styles,)*)>)
                })
            }
            _ => None,
        }
    }
}

fn holds_keyed(ty: &Type) -> bool {
    match spelling(ty) {
        Spelling::Through(inner) | Spelling::List(inner) | Spelling::OwningCow(inner) => holds_keyed(inner),
        spelling => matches!(spelling, Spelling::Set(_) | Spelling::Map(..)),
    }
}

/// What the `Cow` holds, if `ty` is one inside any options and pointers.
fn outer_cow(ty: &Type) -> Option<&Type> {
    match spelling(ty) {
        Spelling::Through(inner) => outer_cow(inner),
        Spelling::OwningCow(target) => Some(target),
        _ => {
            last_segment(ty).filter(|segment| segment.ident == "Cow").and_then(|segment| type_arguments(segment).pop())
        }
    }
}

impl Leaves<'_> {
    fn whole(&self, ty: &Type, sorted: bool) -> TokenStream {
        let style = self.special(ty, sorted).unwrap_or_else(|| self.style());
        if sorted && !holds_keyed(ty) {
            // An alias may stand for a map. If not, the compiler says so.
            return quote!(__schemer::Sorted<#style>);
        }
        style
    }

    fn laid_out(&self, ty: &Type, sorted: bool, layout: &TokenStream) -> TokenStream {
        let cow = outer_cow(ty).filter(|_| !matches!(self, Self::Hook(_)));
        let style = self.whole(cow.unwrap_or(ty), sorted);
        match cow {
            Some(_) => quote!(__schemer::NeverBorrow<__schemer::#layout<#style>>),
            None => quote!(__schemer::#layout<#style>),
        }
    }
}

/// A field's style so far, with the trait that checks it and the tokens to blame if that fails.
struct Checked {
    check: &'static str,
    style: TokenStream,
    blame: (Span, Span),
}

/// One step for the field's type or hook, then one for each other attribute.
fn steps(field: &Field<'_>) -> Vec<Checked> {
    let ty = field.ty;
    let attributes = &field.attributes;
    let mut steps = Vec::new();
    let mut step = |check, style, blame| steps.push(Checked { check, style, blame });
    let mut leaves = Leaves::Natural;
    if let Some(hook) = &attributes.hook {
        leaves = Leaves::of_hook(&hook.value);
        step("TakesHook", leaves.whole(ty, false), spans::ends(&hook.value));
    } else {
        step("Stores", leaves.whole(ty, false), spans::ends(ty));
    }
    if let Some(fixed) = &attributes.fixed {
        leaves = Leaves::Plain(quote!(__schemer::Fixed));
        step("TakesFixed", leaves.whole(ty, false), spans::ends(&fixed.key));
    }
    if let Some(length) = &attributes.length {
        let value = &length.value;
        leaves = Leaves::Plain(quote!(__schemer::Length<{ #value }>));
        step("TakesLength", leaves.whole(ty, false), spans::ends(&length.key));
    }
    if let Some(sorted) = &attributes.sorted {
        step("TakesSorted", leaves.whole(ty, true), spans::ends(&sorted.key));
    }
    for (given, check, layout) in [
        (&attributes.blocks, "TakesBlocks", quote!(InBlocks)),
        (&attributes.columns, "TakesColumns", quote!(InColumns)),
    ] {
        if let Some(given) = given {
            let style = leaves.laid_out(ty, attributes.sorted.is_some(), &layout);
            step(check, style, spans::ends(&given.key));
        }
    }
    steps
}

/// Passes `ty` through each step, and names the associated type `result` of the last.
///
/// The compiler underlines what comes before the `as` of a step that fails, so that takes its blame.
fn chain(ty: &Type, steps: &[Checked], result: &str) -> TokenStream {
    let (first, last) = steps[0].blame;
    let start = Ident::new("Field", last);
    let mut chain = quote_spanned!(first=> __schemer::#start);
    for (index, step) in steps.iter().enumerate() {
        let next = steps.get(index + 1);
        let (first, last) = next.unwrap_or(step).blame;
        let style = &step.style;
        let check = Ident::new(step.check, first);
        let result = Ident::new(next.map_or(result, |_| "Next"), last);
        chain = quote_spanned!(first=> <#chain as __schemer::#check<#ty, #style>>::#result);
    }
    chain
}

/// A field's style, for a `where` clause.
pub fn bare(field: &Field<'_>) -> TokenStream {
    steps(field).pop().map(|step| step.style).unwrap_or_default()
}

/// A field's style, named so that one which does not suit the field is a single, clear error.
pub fn of(field: &Field<'_>) -> TokenStream {
    let steps = steps(field);
    // The bounds on a generic field promise only its final style.
    let skipped = if field.is_generic { steps.len() - 1 } else { 0 };
    chain(field.ty, &steps[skipped..], "Style")
}

/// `ty` itself, named so that its having no encoding is a single, clear error.
pub fn stored(ty: &Type) -> TokenStream {
    let step = Checked { check: "Stores", style: Leaves::Natural.style(), blame: spans::ends(ty) };
    chain(ty, &[step], "Type")
}
