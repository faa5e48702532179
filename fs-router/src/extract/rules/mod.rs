//! The rules of other crates, run behind our own.

#[cfg(feature = "garde")]
mod garde;
mod names;
#[cfg(feature = "validator")]
mod validator;

#[cfg(feature = "garde")]
pub use self::garde::Garde;
#[cfg(feature = "validator")]
pub use self::validator::Validator;
