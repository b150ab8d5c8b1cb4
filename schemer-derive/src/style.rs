//! Turns a field's attributes into the type that chooses its encoding.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{GenericArgument, PathArguments, PathSegment, Type};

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

/// What a tuple or a `Result` holds.
fn items(ty: &Type) -> Option<Vec<&Type>> {
    match spelling(ty) {
        Spelling::Tuple(items) => Some(items),
        _ => last_segment(ty)
            .filter(|segment| segment.ident == "Result")
            .map(type_arguments)
            .filter(|items| items.len() == 2),
    }
}

/// Whether a `hook` names one for each part of a map, a tuple or a `Result`.
pub fn has_parts(hook: &Type) -> bool {
    is_named(hook, "Map") || items(hook).is_some()
}

/// What applies to the values at the bottom of a field's containers.
#[derive(Clone)]
pub enum Leaves<'a> {
    Natural,
    Plain(TokenStream),
    Hook(&'a Type),
}

impl<'a> Leaves<'a> {
    pub fn of_hook(hook: &'a Type) -> Self {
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

    /// The items, if this is `hook = (A, B)` or `hook = Result<A, B>`.
    fn named_items(&self) -> Option<Vec<Self>> {
        let Self::Hook(hook) = self else { return None };
        Some(items(hook)?.into_iter().map(Self::of_hook).collect())
    }

    pub fn style(&self) -> TokenStream {
        if let Some(items) = self.named_items() {
            let styles = items.iter().map(Self::style);
            return quote!(__schemer::ItemStyles<(#(#styles,)*)>);
        }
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
            (Spelling::Tuple(parts), Self::Natural | Self::Hook(_)) => {
                let leaves =
                    if let Self::Natural = self { vec![Self::Natural; parts.len()] } else { self.named_items()? };
                let parts: Vec<_> =
                    parts.iter().zip(&leaves).map(|(part, leaves)| leaves.special(part, false)).collect();
                parts.iter().any(Option::is_some).then(|| {
                    let styles =
                        parts.into_iter().zip(&leaves).map(|(part, leaves)| part.unwrap_or_else(|| leaves.style()));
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
    pub fn whole(&self, ty: &Type, sorted: bool) -> TokenStream {
        let style = self.special(ty, sorted).unwrap_or_else(|| self.style());
        if sorted && !holds_keyed(ty) {
            // An alias may stand for a map. If not, the compiler says so.
            return quote!(__schemer::Sorted<#style>);
        }
        style
    }

    pub fn laid_out(&self, ty: &Type, sorted: bool, layout: &TokenStream) -> TokenStream {
        let cow = outer_cow(ty).filter(|_| !matches!(self, Self::Hook(_)));
        let style = self.whole(cow.unwrap_or(ty), sorted);
        match cow {
            Some(_) => quote!(__schemer::NeverBorrow<__schemer::#layout<#style>>),
            None => quote!(__schemer::#layout<#style>),
        }
    }
}

/// The style for `with_serde`. An `Option` or a `bool` keeps its own encoding, since the struct's bit
/// map is laid out before serde can be asked.
pub fn with_serde(ty: &Type) -> TokenStream {
    match spelling(ty) {
        Spelling::Through(inner) if is_named(ty, "Option") => {
            let inner = with_serde(inner);
            quote!(__schemer::InOption<#inner>)
        }
        _ if is_named(ty, "bool") => Leaves::Natural.style(),
        _ => quote!(__schemer::WithSerde),
    }
}
