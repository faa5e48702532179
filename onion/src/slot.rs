//! The request's place in its future.

use http::Extensions;
use http::request::Parts;

use crate::{Body, Request};

/// Functions of `&mut Request` need a request whole, and extractors need it in parts. It stays as
/// the last of them left it, since each change copies it.
#[derive(Debug)]
#[allow(missing_docs)]
pub enum Slot {
    Whole(Request),
    Split(Parts, Body),
    Empty,
}

impl Slot {
    /// Takes the request out.
    #[inline]
    pub fn take(&mut self) -> Request {
        match std::mem::replace(self, Self::Empty) {
            Self::Whole(request) => request,
            Self::Split(parts, body) => Request::from_parts(parts, body),
            Self::Empty => taken(),
        }
    }

    /// The request in one piece.
    #[inline]
    pub fn whole(&mut self) -> &mut Request {
        if !matches!(self, Self::Whole(_)) {
            self.change_form();
        }
        match self {
            Self::Whole(request) => request,
            _ => taken(),
        }
    }

    /// The request as extractors take it.
    #[inline]
    pub fn split(&mut self) -> (&mut Parts, &mut Body) {
        if !matches!(self, Self::Split(..)) {
            self.change_form();
        }
        match self {
            Self::Split(parts, body) => (parts, body),
            _ => taken(),
        }
    }

    /// The request's extensions, in either form.
    #[inline]
    pub fn extensions(&mut self) -> &mut Extensions {
        match self {
            Self::Whole(request) => request.extensions_mut(),
            Self::Split(parts, _) => &mut parts.extensions,
            Self::Empty => taken(),
        }
    }

    fn change_form(&mut self) {
        match std::mem::replace(self, Self::Empty) {
            Self::Whole(request) => {
                let (parts, body) = request.into_parts();
                *self = Self::Split(parts, body);
            }
            Self::Split(parts, body) => *self = Self::Whole(Request::from_parts(parts, body)),
            Self::Empty => {}
        }
    }
}

#[cold]
fn taken() -> ! {
    unreachable!("only the end of a chain takes the request, and only once")
}
