//! What is wrong with a configuration.

/// An option that cannot work. Its text names the cause and the fix.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
#[non_exhaustive]
pub struct ConfigError(pub(crate) String);
