//! What the two ends of a stream agree on.

use crate::{Options, Schema};

/// Settings for either end of a stream.
///
/// ```
/// use schemer_core::stream::{FrameDecoder, FrameEncoder, StreamOptions};
///
/// let options = StreamOptions::new().with_schema_frame(true);
/// let mut bytes = Vec::new();
/// FrameEncoder::<u8>::with_options(&options)?.encode(&200, &mut bytes)?;
/// let mut decoder = FrameDecoder::<i64>::with_options(&options)?;
/// assert_eq!(decoder.decode(&mut &bytes[..])?, Some(200));
/// # Ok::<(), schemer_core::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct StreamOptions {
    pub(super) schema: Option<Schema>,
    pub(super) schema_frame: bool,
    pub(super) options: Options,
}

impl StreamOptions {
    /// Values in the type's own schema, which the stream does not carry.
    pub fn new() -> Self {
        Self::default()
    }

    /// Names the schema that the values are written in, where it is not the type's own.
    #[must_use]
    pub fn with_schema(mut self, schema: &Schema) -> Self {
        self.schema = Some(schema.clone());
        self
    }

    /// Whether the first frame holds the writer's schema, which the reader then resolves against
    /// its own type. Both ends must make the same choice.
    #[must_use]
    pub fn with_schema_frame(mut self, sent: bool) -> Self {
        self.schema_frame = sent;
        self
    }

    /// Sets the limits, weak rules, effort and registry.
    #[must_use]
    pub fn with_options(mut self, options: &Options) -> Self {
        self.options = options.clone();
        self
    }
}
