//! The methods that the file convention has names for.

/// A handler's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[allow(missing_docs, reason = "each is the HTTP method of its name")]
pub enum Method {
    Get,
    Head,
    Post,
    Put,
    Patch,
    Delete,
    Options,
    /// Every method that has no handler of its own.
    Any,
}

impl Method {
    /// Every method, in the order of listings.
    pub const ALL: [Self; 8] = [
        Self::Get,
        Self::Head,
        Self::Post,
        Self::Put,
        Self::Patch,
        Self::Delete,
        Self::Options,
        Self::Any,
    ];

    /// The method that `name` spells in lower case.
    pub fn parse(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|method| method.name() == name)
    }

    /// The name in files and functions.
    pub fn name(self) -> &'static str {
        match self {
            Self::Get => "get",
            Self::Head => "head",
            Self::Post => "post",
            Self::Put => "put",
            Self::Patch => "patch",
            Self::Delete => "delete",
            Self::Options => "options",
            Self::Any => "any",
        }
    }

    /// The name on the wire.
    pub fn upper(self) -> String {
        self.name().to_uppercase()
    }

    /// Whether middleware for this method runs for a `request`. GET's also guards HEAD.
    pub fn covers(self, request: Self) -> bool {
        self == request || (self, request) == (Self::Get, Self::Head)
    }
}
