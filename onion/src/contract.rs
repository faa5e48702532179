//! What a middleware takes from those further out, and leaves for those further in.

use std::any::{Any, TypeId};
use std::sync::Arc;

use http::request::Parts;

use crate::Provided;
use crate::names::Name;
use crate::order::OrderRule;
use crate::refusal::declared::Declared;

/// What a router checks when it starts.
#[derive(Clone, Default)]
#[allow(missing_debug_implementations, missing_docs)]
pub struct Contract {
    pub provided: Vec<Type>,
    pub needed: Vec<Type>,
    /// There if it is a function of extractors.
    pub function: Option<Function>,
    pub is_public: bool,
    pub refuses: Refuses,
    pub subject: Subject,
    pub order: Vec<OrderRule>,
    /// The middleware's type, if it was added as a value.
    pub type_name: Option<Name>,
    /// The same for one function wherever it is added, unless that holds data.
    pub identity: Option<TypeId>,
    /// Whether it was found inside a tower layer, of which the rest may provide what it needs.
    pub is_in_layer: bool,
    /// What the error type that it returns declares.
    pub declared: Vec<Declared>,
    /// Each request header that it reads: its name, its description, and whether it is required.
    pub headers: Vec<(String, String, bool)>,
    /// The name and the description of each header that it may add to a success.
    pub response_headers: Vec<(String, String)>,
    /// Whether its headers and refusals are only for methods that change something.
    pub is_for_writes: bool,
    /// The id of the step that it describes, if that is known.
    pub step: Option<usize>,
    /// What a router's own describe-only middleware says.
    pub label: Option<Arc<dyn Any + Send + Sync>>,
    /// The middleware itself, as an `Alone`.
    #[cfg(feature = "__alone")]
    pub alone: Option<Arc<dyn Any + Send + Sync>>,
    /// Which other origins it lets in by name.
    pub names_origin: Option<OriginRule>,
    /// The path and the JSON of a document that its refusals point to, and that anyone may read.
    pub published: Option<(String, String)>,
}

/// Whether it holds for the value of an `Origin` header.
pub type OriginRule = Arc<dyn Fn(&http::HeaderValue) -> bool + Send + Sync>;

/// The extension of a success that reports a failure in its body, as that of a tool call does.
/// Nothing may be committed for it.
#[derive(Clone, Copy, Debug)]
pub struct Failed;

/// What the form of a middleware shows about its refusing requests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Refuses {
    /// In no other way than its description and its extractors say.
    #[default]
    AsDescribed,
    /// It is a function that returns a `Result`.
    ByResult,
    /// It gets to decide, and nothing tells what it does.
    Perhaps,
    /// The app has said that it checks nothing.
    Never,
}

impl Refuses {
    /// For a function that can answer early, and returns `output`.
    pub(crate) fn of(output: Name) -> Self {
        match output.is_like::<Result<(), ()>>() {
            true => Self::ByResult,
            false => Self::Perhaps,
        }
    }
}

/// Which middleware a description speaks of. One middleware can have several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Subject {
    /// One that describes itself.
    #[default]
    Itself,
    /// A function or a tower layer, of which only the type is known.
    Opaque,
    /// That of the description before.
    Previous,
    /// The function or layer that follows, if one does.
    Next,
}

/// A type that is provided, needed or extracted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Type {
    pub name: Name,
    pub id: TypeId,
}

impl Type {
    /// `T` itself.
    pub fn of<T: 'static>() -> Self {
        let (name, id) = (Name::of::<T>(), TypeId::of::<T>());
        Self { name, id }
    }

    /// `T` as a value. It goes by the id of its extractor, from which that of `T` cannot be had.
    pub fn value<T: 'static>() -> Self {
        let (name, id) = (Name::of::<T>(), TypeId::of::<Provided<T>>());
        Self { name, id }
    }
}

/// A function of extractors.
#[derive(Clone)]
#[allow(missing_debug_implementations, missing_docs)]
pub struct Function {
    pub arguments: Vec<Argument>,
    /// What a router's macro has learnt from their types.
    pub note: Option<Arc<dyn Any + Send + Sync>>,
}

/// An extractor that a middleware takes.
#[derive(Clone)]
#[allow(missing_debug_implementations, missing_docs)]
pub struct Argument {
    pub extractor: Type,
    pub can_reject: bool,
    /// Polls it once, and drops the outcome.
    pub poll: Arc<dyn Fn(&mut Parts) + Send + Sync>,
}

/// An extractor that works only behind a certain middleware.
#[derive(Debug)]
#[allow(missing_docs)]
pub struct Dependent {
    pub extractor: fn() -> Name,
    /// What that middleware provides, unless it is the extractor's own type.
    pub value: Option<fn() -> Type>,
    pub provider: &'static str,
    pub is_required: bool,
}

inventory::collect!(Dependent);

impl Dependent {
    /// Those of all crates in the program.
    pub fn all() -> impl Iterator<Item = &'static Self> {
        inventory::iter::<Self>.into_iter()
    }
}

/// Says that an extractor works only behind a certain middleware, so that a router can tell at
/// start-up when that is missing. It is a warning, or an error under fs-router's `require_guards`.
/// After `required`, it is always an error.
///
/// The middleware's description has to [provide](crate::Description::provides) the extractor's
/// type, or the one after `=>`. For a generic extractor, name any of its forms.
///
/// ```
/// pub struct Locale(pub String);
/// onion::needs_provider!(Locale, "a Negotiate");
///
/// pub struct Setting<T>(pub T);
/// struct Loaded;
/// onion::needs_provider!(Setting<()> => Loaded, "a LoadSettings");
/// ```
#[macro_export]
macro_rules! needs_provider {
    ($extractor:ty, $provider:expr $(,)?) => {
        $crate::needs_provider!(@ $extractor, ::core::option::Option::None, $provider, false);
    };
    ($extractor:ty, $provider:expr, required $(,)?) => {
        $crate::needs_provider!(@ $extractor, ::core::option::Option::None, $provider, true);
    };
    ($extractor:ty => $value:ty, $provider:expr $(,)?) => {
        $crate::needs_provider!(
            @ $extractor,
            ::core::option::Option::Some($crate::__private::Type::value::<$value>),
            $provider,
            false
        );
    };
    (@ $extractor:ty, $value:expr, $provider:expr, $is_required:expr) => {
        $crate::__private::declared::submit! {
            $crate::__private::Dependent {
                extractor: $crate::__private::Name::of::<$extractor>,
                value: $value,
                provider: $provider,
                is_required: $is_required,
            }
        }
    };
}

/// Logs a warning about a configuration. It is printed where nothing would show the log.
pub fn warn(text: &str) {
    if tracing::dispatcher::get_default(|current| current.is::<tracing::subscriber::NoSubscriber>())
    {
        use std::io::Write;
        // A closed standard error is no reason not to start.
        let _ = writeln!(std::io::stderr(), "warning: {text}");
    } else {
        tracing::warn!(target: "onion", "{text}");
    }
}
