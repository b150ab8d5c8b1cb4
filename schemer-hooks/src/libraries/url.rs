use alloc::borrow::Cow;

use schemer_core::Error;

use crate::Url;

serve! {
    Url for url::Url as Cow<'a, str>,
    |url| Ok(url.as_str().into()),
    |text| url::Url::parse(&text).map_err(|cause| Error::custom(format_args!("invalid URL: {cause}"))),
}
