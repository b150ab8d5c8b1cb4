//! The type being derived, with its attributes parsed and its names worked out.

use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Data, DeriveInput, Expr, Generics, Ident, LitStr, Member, Type};

use crate::attributes::{self, CaseAttributes, FieldAttributes, NameAttributes, TypeAttributes};
use crate::errors::Errors;
use crate::rename::Rule;
use crate::style::is_named;

pub struct Container<'a> {
    pub input: &'a DeriveInput,
    pub attributes: TypeAttributes,
    pub doc: String,
    pub body: Body<'a>,
}

pub enum Body<'a> {
    Struct(Vec<Field<'a>>),
    Enum(Vec<Case<'a>>),
}

/// A name and its aliases, each with the span that it came from.
pub struct Names {
    pub name: LitStr,
    pub aliases: Vec<LitStr>,
}

pub struct Field<'a> {
    pub member: Member,
    pub ty: &'a Type,
    /// Whether `ty` mentions a type parameter.
    pub is_generic: bool,
    /// Whether `ty` mentions a parameter of any kind, or `Self`. No constant can name such a type.
    pub has_parameters: bool,
    pub names: Names,
    pub doc: String,
    pub attributes: FieldAttributes,
}

pub struct Case<'a> {
    pub ident: &'a Ident,
    pub names: Names,
    pub doc: String,
    pub attributes: CaseAttributes,
    pub fields: Vec<Field<'a>>,
    pub discriminant: Option<&'a Expr>,
}

impl Names {
    fn new(member: &Member, given: &NameAttributes, rule: Option<Rule>) -> Self {
        let own = match member {
            Member::Named(ident) => {
                let name = ident.unraw().to_string();
                LitStr::new(&rule.map_or_else(|| name.clone(), |rule| rule(&name)), ident.span())
            }
            Member::Unnamed(index) => LitStr::new(&index.index.to_string(), index.span),
        };
        Self {
            name: given.rename.as_ref().map_or(own, |rename| rename.value.clone()),
            aliases: given.aliases.iter().map(|alias| alias.value.clone()).collect(),
        }
    }
}

impl<'a> Container<'a> {
    pub fn parse(input: &'a DeriveInput, errors: &mut Errors) -> Self {
        let attributes = TypeAttributes::parse(&input.attrs, errors);
        let rule = attributes.rename_all.as_ref().map(|given| given.value);
        let body = match &input.data {
            Data::Struct(data) => Body::Struct(fields(&data.fields, &input.generics, rule, errors)),
            Data::Enum(data) => Body::Enum(
                data.variants
                    .iter()
                    .map(|variant| Case::parse(variant, &input.generics, &attributes, errors))
                    .collect(),
            ),
            Data::Union(data) => {
                errors.at(data.union_token, "Schemer cannot be derived for a union");
                Body::Struct(Vec::new())
            }
        };
        Self { input, attributes, doc: attributes::doc(&input.attrs), body }
    }

    /// The fields of a struct, or of every case that is not skipped.
    pub fn all_fields(&self) -> Vec<&Field<'a>> {
        match &self.body {
            Body::Struct(fields) => fields.iter().collect(),
            Body::Enum(cases) => {
                cases.iter().filter(|case| case.attributes.skip.is_none()).flat_map(|case| &case.fields).collect()
            }
        }
    }

    /// The field that a newtype or a `transparent` struct is written as.
    pub fn wrapped_field(&self) -> Option<&Field<'a>> {
        let Body::Struct(fields) = &self.body else { return None };
        if self.attributes.transparent.is_none() {
            return newtype(fields);
        }
        let stored: Vec<_> = fields.iter().filter(|field| field.is_stored()).collect();
        let with_data: Vec<_> = stored.iter().filter(|field| !is_named(field.ty, "PhantomData")).collect();
        match (&stored[..], &with_data[..]) {
            ([field], _) | (_, &[field]) => Some(field),
            _ => None,
        }
    }

    /// Whether its fields may be unaligned, and so must be copied and not borrowed.
    pub fn is_packed(&self) -> bool {
        self.repr().iter().any(|word| word == "packed")
    }

    /// The words in the type's `repr` attributes.
    pub fn repr(&self) -> Vec<Ident> {
        let lists = self.input.attrs.iter().filter(|attribute| attribute.path().is_ident("repr"));
        let tokens =
            lists.filter_map(|attribute| attribute.meta.require_list().ok()).flat_map(|list| list.tokens.clone());
        tokens.filter_map(|token| if let TokenTree::Ident(word) = token { Some(word) } else { None }).collect()
    }
}

fn mentions(tokens: impl ToTokens, is_wanted: &impl Fn(&Ident) -> bool) -> bool {
    tokens.into_token_stream().into_iter().any(|token| match token {
        TokenTree::Ident(ident) => is_wanted(&ident),
        TokenTree::Group(group) => mentions(group.stream(), is_wanted),
        _ => false,
    })
}

pub fn is_generic(tokens: impl ToTokens, generics: &Generics) -> bool {
    mentions(tokens, &|ident| generics.type_params().any(|parameter| parameter.ident == *ident))
}

fn has_parameters(ty: &Type, generics: &Generics) -> bool {
    let is_lifetime = |ident: &Ident| generics.lifetimes().any(|parameter| parameter.lifetime.ident == *ident);
    let is_const = |ident: &Ident| generics.const_params().any(|parameter| parameter.ident == *ident);
    is_generic(ty, generics) || mentions(ty, &|ident| ident == "Self" || is_lifetime(ident) || is_const(ident))
}

fn fields<'a>(fields: &'a syn::Fields, generics: &Generics, rule: Option<Rule>, errors: &mut Errors) -> Vec<Field<'a>> {
    let field = |(field, member): (&'a syn::Field, Member)| {
        let attributes = FieldAttributes::parse(&field.attrs, errors);
        let names = Names::new(&member, &attributes.names, rule);
        Field {
            member,
            ty: &field.ty,
            is_generic: is_generic(&field.ty, generics),
            has_parameters: has_parameters(&field.ty, generics),
            names,
            doc: attributes::doc(&field.attrs),
            attributes,
        }
    };
    fields.iter().zip(fields.members()).map(field).collect()
}

impl Field<'_> {
    /// Whether the schema has this field or, if it is flattened, its fields.
    pub fn is_stored(&self) -> bool {
        self.attributes.skip.is_none() && self.attributes.unknown.is_none()
    }
}

/// The one field of a newtype, which is written as that field.
pub fn newtype<'f, 'a>(fields: &'f [Field<'a>]) -> Option<&'f Field<'a>> {
    match fields {
        [field] if matches!(field.member, Member::Unnamed(_)) && field.is_stored() => Some(field),
        _ => None,
    }
}

impl<'a> Case<'a> {
    fn parse(variant: &'a syn::Variant, generics: &Generics, of_enum: &TypeAttributes, errors: &mut Errors) -> Self {
        let attributes = CaseAttributes::parse(&variant.attrs, errors);
        let rule = of_enum.rename_all.as_ref().map(|given| given.value);
        let field_rule = attributes.rename_all.as_ref().or(of_enum.rename_all_fields.as_ref()).map(|given| given.value);
        Self {
            ident: &variant.ident,
            names: Names::new(&Member::Named(variant.ident.clone()), &attributes.names, rule),
            doc: attributes::doc(&variant.attrs),
            attributes,
            fields: fields(&variant.fields, generics, field_rule, errors),
            discriminant: variant.discriminant.as_ref().map(|(_, value)| value),
        }
    }

    /// Whether this is an `other` case that holds a `String`.
    pub fn holds_name(&self) -> bool {
        self.attributes.other.is_some() && newtype(&self.fields).is_some_and(|field| is_named(field.ty, "String"))
    }

    /// Whether this is an `other` case that holds an `UnknownCase`.
    pub fn holds_unknown(&self) -> bool {
        self.attributes.other.is_some() && !self.fields.is_empty() && !self.holds_name()
    }

    /// Whether the schema has this case.
    pub fn is_stored(&self) -> bool {
        self.attributes.skip.is_none() && !self.holds_unknown()
    }
}
