//! The documentation of one method of one URL.

#![cfg_attr(not(feature = "__openapi"), allow(dead_code))]

use http::StatusCode;
use onion::__private::Type;
use onion::__private::declared::{Declared, Refuse};
use onion::{Description, SecurityScheme};
use schemars::JsonSchema;
use serde_json::Value;

use super::parts::{Answer, Guard, Input, InputSource, ResponseHeaders, SchemaOf, Status};
use crate::matcher::{Piece, Segment};

/// The documentation of one method of one URL.
///
/// It starts as what the handler's types and doc comment say. A function named after the handler
/// then has the last word:
///
/// ```
/// use fs_router::prelude::*;
///
/// pub fn get_openapi(operation: &mut Operation) {
///     operation
///         .id("listProducts")
///         .tags(["catalogue"])
///         .refusal(StatusCode::GONE, "The catalogue has closed");
/// }
/// ```
///
/// # What is generated
///
/// - A type whose schema differs between responses and requests appears as `Name` and `NameInput`.
/// - An object in a query, a form or a multipart body has the style `deepObject`. Swagger UI writes
///   anything deeper as JSON text, which the router accepts. In a header or a path it is JSON text.
/// - An `authorization` field of `Headers<T>` appears as a security scheme, because OpenAPI tools
///   never send a parameter of that name. A middleware's scheme for that header comes first.
/// - A wildcard appears as one parameter, since a path template cannot say more.
/// - A `Public` operation has `security: []`, and `x-checks` counts an operation's checks.
/// - OpenAPI 3.0 cannot state a tuple's order or a pattern for a map's keys, which are still
///   enforced. Scopes outside OAuth 2 and OpenID Connect are in the extension `x-security`.
/// - An app with no documented operation serves neither the document nor Swagger UI.
#[derive(Clone, Debug)]
pub struct Operation {
    pub(crate) summary: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) id: Option<String>,
    /// What follows the method in the id, where none is set: `ProductsById`.
    pub(crate) id_stem: String,
    pub(crate) tags: Option<Vec<String>>,
    /// The tag where none is set.
    pub(crate) first_folder: Option<String>,
    pub(crate) deprecated: bool,
    pub(crate) hidden: bool,
    pub(crate) inputs: Vec<Input>,
    /// Whether an input that has no rules can get the 400 of those that have.
    pub(crate) may_be_invalid: bool,
    pub(crate) answers: Vec<Answer>,
    /// What middleware may add to each success.
    pub(crate) response_headers: Vec<ResponseHeaders>,
    /// The messages that its WebSocket receives, and those that it sends.
    pub(crate) messages: Option<[SchemaOf; 2]>,
    pub(crate) refusals: Vec<(Status, String)>,
    /// The refusals of error types that derive `Refuse`.
    pub(crate) declared: Vec<Declared>,
    /// One for each extractor that asks for credentials. A request has to pass them all.
    pub(crate) guards: Vec<Guard>,
    pub(crate) needs: Vec<Type>,
    /// The `Json` and `Created` among its responses whose values have no schema.
    pub(crate) schemaless: Vec<&'static str>,
    pub(crate) amendments: Vec<fn(&mut Value)>,
    /// The name that agents call it by.
    #[cfg(feature = "mcp")]
    pub(crate) tool: Option<String>,
    /// How many newer trees have inherited it, one from the other.
    #[cfg(feature = "mcp")]
    pub(crate) inheritances: usize,
}

impl Operation {
    pub(crate) fn new() -> Self {
        Self {
            summary: None,
            description: None,
            id: None,
            id_stem: String::new(),
            tags: None,
            first_folder: None,
            deprecated: false,
            hidden: false,
            inputs: Vec::new(),
            may_be_invalid: false,
            answers: Vec::new(),
            response_headers: Vec::new(),
            messages: None,
            refusals: Vec::new(),
            declared: Vec::new(),
            guards: Vec::new(),
            needs: Vec::new(),
            schemaless: Vec::new(),
            amendments: Vec::new(),
            #[cfg(feature = "mcp")]
            tool: None,
            #[cfg(feature = "mcp")]
            inheritances: 0,
        }
    }

    /// Replaces the summary, which is the first paragraph of the handler's doc comment.
    pub fn summary(&mut self, summary: impl Into<String>) -> &mut Self {
        self.summary = Some(summary.into());
        self
    }

    /// Replaces the description, which is the rest of the handler's doc comment.
    pub fn description(&mut self, description: impl Into<String>) -> &mut Self {
        self.description = Some(description.into());
        self
    }

    /// Replaces the `operationId`, which is made of method and folders: `getProductsById`.
    pub fn id(&mut self, id: impl Into<String>) -> &mut Self {
        self.id = Some(id.into());
        self
    }

    /// Replaces the tag, which is the first static folder of the URL.
    pub fn tags(&mut self, tags: impl IntoIterator<Item: Into<String>>) -> &mut Self {
        self.tags = Some(tags.into_iter().map(Into::into).collect());
        self
    }

    /// Marks the operation as deprecated, as `#[deprecated]` on the handler does.
    pub fn deprecated(&mut self, deprecated: bool) -> &mut Self {
        self.deprecated = deprecated;
        self
    }

    /// Leaves the operation out of the document. It still answers.
    pub fn hidden(&mut self, hidden: bool) -> &mut Self {
        self.hidden = hidden;
        self
    }

    /// Offers the operation to agents as a tool of this name, at the URL that
    /// [`Builder::mcp`](crate::Builder::mcp) sets. A name has 1 to 128 ASCII letters, digits, `_`, `-`
    /// and `.`.
    ///
    /// ```
    /// use fs_router::prelude::*;
    ///
    /// pub fn post_openapi(operation: &mut Operation) {
    ///     operation.tool("open_issue");
    /// }
    /// ```
    ///
    /// - An operation that is [`hidden`](Self::hidden) can be a tool. One that has an
    ///   [`Audience`](crate::Audience) needs a guard, or anyone could read of it in the list.
    /// - Where several versions of a tree are served, the tool is that of the newest one that
    ///   [inherits](crate::Manifest::inherit) the route, or redefines it with the same name.
    /// - A route that re-exports the handler is no tool.
    /// - The body has to be JSON, a URL-encoded form or text, and the response has to end.
    #[cfg(feature = "mcp")]
    pub fn tool(&mut self, name: impl Into<String>) -> &mut Self {
        self.tool = Some(name.into());
        self
    }

    /// Adds a request header. It is optional if `T` is an `Option`.
    pub fn header<T: JsonSchema + 'static>(&mut self, name: &str, description: &str) -> &mut Self {
        self.input::<T>(InputSource::Single(
            "header",
            name.into(),
            description.into(),
        ))
    }

    /// Adds a query parameter. It is optional if `T` is an `Option`.
    pub fn query<T: JsonSchema + 'static>(&mut self, name: &str, description: &str) -> &mut Self {
        self.input::<T>(InputSource::Single(
            "query",
            name.into(),
            description.into(),
        ))
    }

    /// Adds a cookie that the request carries. It is optional if `T` is an `Option`.
    pub fn cookie<T: JsonSchema + 'static>(&mut self, name: &str, description: &str) -> &mut Self {
        self.input::<T>(InputSource::Single(
            "cookie",
            name.into(),
            description.into(),
        ))
    }

    /// Adds a media type that the request's body can have.
    pub fn request_body<T: JsonSchema + 'static>(&mut self, media_type: &str) -> &mut Self {
        self.input::<T>(InputSource::Body(media_type.into()))
    }

    /// Adds a way to authenticate that the handler or an extractor demands. The ways of one
    /// extractor are alternatives, and a request has to satisfy every extractor.
    pub fn security(&mut self, scheme: SecurityScheme) -> &mut Self {
        match self.guards.last_mut().filter(|guard| !guard.is_optional) {
            Some(guard) => guard.schemes.push(scheme),
            None => self.guards.push(Guard {
                schemes: vec![scheme],
                is_optional: false,
            }),
        }
        self
    }

    /// Says that middleware further out has to [provide](crate::Provide) a `T`. The router does not
    /// start without that.
    pub fn needs<T: 'static>(&mut self) -> &mut Self {
        self.needs.push(Type::value::<T>());
        self
    }

    /// Adds a response, or words the one that has this status.
    ///
    /// Where the return type leaves the status open, as `StatusCode` and `impl IntoResponse` do,
    /// the first success or redirect that is added settles it.
    pub fn response(&mut self, status: StatusCode, description: impl Into<String>) -> &mut Self {
        let is_success = |status| matches!(status, Status::Exact(code) if code.as_u16() < 400);
        let status = Status::Exact(status);
        if is_success(status) && !self.answers.iter().any(|answer| is_success(answer.status)) {
            let answers = self.answers.iter_mut();
            let open = answers.filter(|answer| answer.status == Status::Unknown);
            open.take(1).for_each(|answer| answer.status = status);
        }
        self.answers.push(Answer {
            description: Some(description.into()),
            ..Answer::new(status)
        });
        self
    }

    /// Adds a response whose body is a `T` as JSON.
    pub fn json_response<T>(
        &mut self,
        status: StatusCode,
        description: impl Into<String>,
    ) -> &mut Self
    where
        T: JsonSchema + 'static,
    {
        self.response(status, description);
        self.response_body::<T>(status, "application/json")
    }

    /// Adds a media type that the body of the response with this status can have.
    pub fn response_body<T>(&mut self, status: StatusCode, media_type: &str) -> &mut Self
    where
        T: JsonSchema + 'static,
    {
        let content = (media_type.into(), SchemaOf::new::<T>());
        self.answer(Status::Exact(status), Some(content))
    }

    /// Adds an [`Error`](crate::Error) that can come back, and when. It is documented in the shape
    /// that the router gives refusals.
    pub fn refusal(&mut self, status: StatusCode, when: impl Into<String>) -> &mut Self {
        self.refusals.push((Status::Exact(status), when.into()));
        self
    }

    #[doc(hidden)]
    pub fn declare<E: Refuse>(&mut self) {
        E::declare(&mut self.declared);
    }

    /// Forgets the responses and refusals so far. Those of validation and middleware stay.
    pub fn clear_responses(&mut self) -> &mut Self {
        self.answers.clear();
        self.refusals.clear();
        self.declared.clear();
        self.schemaless.clear();
        self
    }

    /// Edits the finished Operation Object, for whatever has no method here.
    pub fn amend(&mut self, edit: fn(&mut Value)) -> &mut Self {
        self.amendments.push(edit);
        self
    }

    /// Adds an input that one of our extractors holds to its schema.
    #[cfg(feature = "__validate")]
    pub(crate) fn enforced_input<T: JsonSchema + 'static>(&mut self, source: InputSource) {
        if let Some(input) = self.input::<T>(source).inputs.last_mut() {
            input.is_enforced = true;
        }
    }

    pub(super) fn input<T: JsonSchema + 'static>(&mut self, source: InputSource) -> &mut Self {
        self.inputs.push(Input {
            source,
            schema: SchemaOf::new::<T>(),
            is_enforced: false,
            is_optional: false,
        });
        self
    }

    pub(crate) fn answer(
        &mut self,
        status: Status,
        content: Option<(String, SchemaOf)>,
    ) -> &mut Self {
        self.answers.push(Answer {
            content,
            ..Answer::new(status)
        });
        self
    }

    /// Runs `describe`, and returns the answers that it has added, but for errors. A status that is
    /// chosen at run time may be either, so a copy of its answer stays as it is.
    pub(crate) fn successes_of(
        &mut self,
        describe: fn(&mut Self),
    ) -> impl Iterator<Item = &mut Answer> {
        let known = self.answers.len();
        describe(self);
        let end = self.answers.len();
        let open = self.answers[known..]
            .iter()
            .filter(|answer| answer.status == Status::Unknown);
        self.answers.extend(Vec::from_iter(open.cloned()));
        let added = self.answers[known..end].iter_mut();
        added.filter(|answer| !answer.status.is_error())
    }

    /// Adds the headers that a middleware says it reads and writes.
    pub(crate) fn include_headers(&mut self, middleware: &Description) {
        for (name, description, is_required) in &middleware.contract().headers {
            match is_required {
                true => self.header::<String>(name, description),
                false => self.header::<Option<String>>(name, description),
            };
        }
        let written = middleware.contract().response_headers.iter().cloned();
        self.response_headers
            .extend(written.map(|(name, description)| ResponseHeaders::Text {
                name,
                description,
                is_required: false,
            }));
    }

    /// Runs `describe` for one extractor, whose schemes are a guard of their own.
    pub(crate) fn extractor(&mut self, describe: fn(&mut Self)) {
        let earlier = std::mem::take(&mut self.guards);
        describe(self);
        self.guards.splice(..0, earlier);
    }

    /// The same, for one whose failure does not end the request.
    pub(crate) fn leniently(&mut self, describe: fn(&mut Self)) {
        let (guards, needs) = (self.guards.len(), self.needs.len());
        self.extractor(describe);
        self.needs.truncate(needs);
        for guard in &mut self.guards[guards..] {
            guard.is_optional = true;
        }
    }

    /// Adds what a middleware in front of it reads, and how that can refuse.
    pub(crate) fn include(&mut self, middleware: &Self) {
        let is_error = |answer: &&Answer| answer.status.is_error();
        self.inputs.extend_from_slice(&middleware.inputs);
        self.refusals.extend_from_slice(&middleware.refusals);
        self.declared.extend_from_slice(&middleware.declared);
        self.answers
            .extend(middleware.answers.iter().filter(is_error).cloned());
    }

    pub(crate) fn doc_comment(&mut self, text: &str) {
        let (summary, description) = text.split_once("\n\n").unwrap_or((text, ""));
        let unless_empty = |text: String| Some(text).filter(|text| !text.is_empty());
        self.summary = unless_empty(summary.split_whitespace().collect::<Vec<_>>().join(" "));
        self.description = unless_empty(description.trim().to_owned());
    }

    /// Derives the default tag and id from the URL below the tree's prefix. The id starts with
    /// `before`.
    pub(crate) fn name_after(&mut self, before: &[Segment], segments: &[Segment]) {
        if let Some(Segment::Static(name)) = segments.iter().find(|each| each.is_static()) {
            self.first_folder = Some(name.clone());
        }
        for piece in before.iter().chain(segments).flat_map(Segment::pieces) {
            let (joint, name) = match piece {
                Piece::Text(text) => ("", text),
                Piece::Parameter(parameter) => ("By", parameter.name.unwrap_or("rest")),
            };
            self.id_stem += joint;
            self.id_stem += &pascal_case(name);
        }
    }
}

pub(crate) fn pascal_case(text: &str) -> String {
    let words = text.split(|character: char| !character.is_alphanumeric());
    let letters = words.map(str::chars).flat_map(|mut letters| {
        let first = letters.next().into_iter().flat_map(char::to_uppercase);
        first.chain(letters)
    });
    letters.collect()
}
