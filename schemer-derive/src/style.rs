//! Turns a field's attributes into the type that chooses its encoding.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{GenericArgument, PathArguments, PathSegment, Type};

use crate::model::Field;

/// What the way a type is spelled says about it.
pub enum Spelling<'a> {
    /// `Option` or a pointer.
    Through(&'a Type),
    List(&'a Type),
    Set(&'a Type),
    Map(&'a Type, &'a Type),
    /// A `Cow` that cannot borrow from the input.
    OwningCow,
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
    if let PathArguments::AngleBracketed(list) = &segment.arguments {
        list.args.iter().collect()
    } else {
        Vec::new()
    }
}

pub fn type_arguments(segment: &PathSegment) -> Vec<&Type> {
    arguments(segment)
        .into_iter()
        .filter_map(|argument| {
            if let GenericArgument::Type(ty) = argument {
                Some(ty)
            } else {
                None
            }
        })
        .collect()
}

pub fn spelling(ty: &Type) -> Spelling<'_> {
    let segment = match (ty, last_segment(ty)) {
        (Type::Group(group), _) => return spelling(&group.elem),
        (Type::Array(array), _) => return Spelling::List(&array.elem),
        (Type::Slice(slice), _) => return Spelling::List(&slice.elem),
        (_, Some(segment)) => segment,
        _ => return Spelling::Other,
    };
    match (&*segment.ident.to_string(), &type_arguments(segment)[..]) {
        ("Option" | "Box" | "Rc" | "Arc", [inner]) => Spelling::Through(inner),
        ("Vec" | "VecDeque" | "LinkedList" | "ArrayVec", [element, ..]) => Spelling::List(element),
        ("HashSet" | "BTreeSet" | "IndexSet", [element, ..]) => Spelling::Set(element),
        ("HashMap" | "BTreeMap" | "IndexMap", [key, value, ..]) => Spelling::Map(key, value),
        ("Cow", [target]) => {
            let is_named = |ty: &Type, name: &str| {
                last_segment(ty).is_some_and(|segment| segment.ident == name)
            };
            let lendable = is_named(target, "str")
                || matches!(spelling(target), Spelling::List(item) if is_named(item, "u8"));
            let is_static = matches!(arguments(segment)[0], GenericArgument::Lifetime(lifetime) if lifetime.ident == "static");
            if lendable && !is_static {
                Spelling::Other
            } else {
                Spelling::OwningCow
            }
        }
        _ => Spelling::Other,
    }
}

/// What applies to the values at the bottom of a field's containers.
#[derive(Clone)]
enum Leaves<'a> {
    Plain(TokenStream),
    Hook(&'a Type),
}

impl<'a> Leaves<'a> {
    fn of_hook(hook: &'a Type) -> Self {
        if matches!(hook, Type::Infer(_)) {
            Self::Plain(quote!(__schemer::Natural))
        } else {
            Self::Hook(hook)
        }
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
                let (key, value) = (key.style(), value.style());
                quote!(__schemer::Sides<#key, #value>)
            }
            (Self::Hook(hook), None) => quote!(__schemer::Hooked<#hook, _>),
            (Self::Plain(style), None) => style.clone(),
        }
    }

    fn sides(&self) -> Option<(Self, Self)> {
        let Self::Plain(style) = self else {
            return self.named_sides();
        };
        let side = |name: TokenStream| Self::Plain(quote!(<#style as __schemer::MapStyle>::#name));
        Some((side(quote!(Key)), side(quote!(Value))))
    }

    /// The style of `ty`, if something in it needs more than these leaves: a `Cow` that owns, or,
    /// when `sorted`, a map or set. Those are found by their spelling.
    fn special(&self, ty: &Type, sorted: bool) -> Option<TokenStream> {
        let sort = |style: Option<TokenStream>| {
            let inner = style.clone().unwrap_or_else(|| self.style());
            if sorted {
                Some(quote!(__schemer::Sorted<#inner>))
            } else {
                style
            }
        };
        let each = |element| {
            self.special(element, sorted)
                .map(|style| quote!(__schemer::Each<#style>))
        };
        match (spelling(ty), self) {
            (Spelling::Through(inner), _) => self.special(inner, sorted),
            (Spelling::List(element), _) => each(element),
            (Spelling::Set(element), _) => sort(each(element)),
            (Spelling::Map(key, value), _) => sort(self.sides().and_then(|(keys, values)| {
                let (key, value) = (keys.special(key, sorted), values.special(value, sorted));
                (key.is_some() || value.is_some()).then(|| {
                    let (key, value) = (
                        key.unwrap_or_else(|| keys.style()),
                        value.unwrap_or_else(|| values.style()),
                    );
                    quote!(__schemer::Sides<#key, #value>)
                })
            })),
            (Spelling::OwningCow, Self::Plain(style)) => {
                Some(quote!(__schemer::NeverBorrow<#style>))
            }
            _ => None,
        }
    }
}

fn holds_keyed(ty: &Type) -> bool {
    match spelling(ty) {
        Spelling::Through(inner) | Spelling::List(inner) => holds_keyed(inner),
        spelling => matches!(spelling, Spelling::Set(_) | Spelling::Map(..)),
    }
}

pub fn of(field: &Field<'_>) -> TokenStream {
    let attributes = &field.attributes;
    let leaves = match (&attributes.hook, &attributes.fixed, &attributes.length) {
        (Some(hook), ..) => Leaves::of_hook(&hook.value),
        (_, Some(fixed), _) => Leaves::Plain(quote_spanned!(fixed.key.span()=> __schemer::Fixed)),
        (.., Some(length)) => {
            let value = &length.value;
            Leaves::Plain(quote!(__schemer::Length<{ #value }>))
        }
        _ => Leaves::Plain(quote!(__schemer::Natural)),
    };
    let mut style = leaves
        .special(field.ty, attributes.sorted.is_some())
        .unwrap_or_else(|| leaves.style());
    if attributes.sorted.is_some() && !holds_keyed(field.ty) {
        // An alias may stand for a map. If not, the compiler says so.
        style = quote!(__schemer::Sorted<#style>);
    }
    match (&attributes.blocks, &attributes.columns) {
        (Some(_), _) => quote!(__schemer::InBlocks<#style>),
        (_, Some(_)) => quote!(__schemer::InColumns<#style>),
        _ => style,
    }
}
