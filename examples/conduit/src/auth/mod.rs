//! Who is calling.

mod passwords;
mod tokens;

pub use self::passwords::Passwords;
pub use self::tokens::{Session, Tokens};
