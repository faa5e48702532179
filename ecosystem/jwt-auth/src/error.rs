//! What can go wrong outside a request.

/// An option that cannot work. Its text names the cause and the fix.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
#[non_exhaustive]
pub struct ConfigError(pub(crate) String);

/// Why a token could not be made.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
#[non_exhaustive]
pub struct SignError(pub(crate) String);
