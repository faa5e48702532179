//! The crates that `list` shows and `add` adds.

use serde::Serialize;
use toml_edit::{InlineTable, Value};

use crate::error::{Error, Result, closest};
use crate::source::Crate;
use crate::template::{Template, template};

#[derive(Serialize)]
pub struct Middleware {
    pub name: &'static str,
    pub summary: &'static str,
    /// An expression for `Onion::with`. It needs no import, and may use `?` on any error. It is
    /// empty for a crate that has a [`module`](Middleware::module) instead.
    pub usage: &'static str,
    /// What `usage` reads from the environment. Middleware with a secret guards one folder, so
    /// that the pages and the docs stay open.
    pub secret: Option<Secret>,
}

#[derive(Serialize)]
pub struct Secret {
    pub variable: &'static str,
    /// Its name in [`Middleware::usage`].
    pub binding: &'static str,
    pub value: &'static str,
}

/// In the order in which they work together, outermost first. A test holds it to the manual's table,
/// and another holds that to the rules which the crates declare.
pub static CATALOG: [Middleware; 18] = [
    Middleware {
        name: "telemetry",
        summary: "Measures and traces requests, for Prometheus and OpenTelemetry",
        usage: "onion_telemetry::Telemetry::new()",
        secret: None,
    },
    Middleware {
        name: "logger",
        summary: "Logs a line for each request, with secrets redacted",
        usage: "onion_logger::Logger::new()",
        secret: None,
    },
    Middleware {
        name: "cors",
        summary: "Lets pages on other origins call the API",
        usage: "onion_cors::Cors::any()",
        secret: None,
    },
    Middleware {
        name: "security-headers",
        summary: "Sets Content-Security-Policy, HSTS and other browser protections",
        usage: "onion_security_headers::SecurityHeaders::new()",
        secret: None,
    },
    Middleware {
        name: "csrf",
        summary: "Refuses writes and WebSocket handshakes from pages on other origins",
        usage: "onion_csrf::Csrf::new()",
        secret: None,
    },
    Middleware {
        name: "compression",
        summary: "Compresses responses with Zstandard, Brotli, gzip or deflate",
        usage: "onion_compression::Compression::new()",
        secret: None,
    },
    Middleware {
        name: "rate-limiter",
        summary: "Gives each client a quota of requests",
        usage: "onion_rate_limiter::RateLimiter::new(100, std::time::Duration::from_secs(60))",
        secret: None,
    },
    Middleware {
        name: "load-shedder",
        summary: "Answers 503 at once to what a route has no room for",
        usage: "onion_load_shedder::LoadShedder::new()",
        secret: None,
    },
    Middleware {
        name: "timeout",
        summary: "Cancels a handler that runs past a deadline",
        usage: "onion_timeout::Timeout::new(std::time::Duration::from_secs(30))",
        secret: None,
    },
    Middleware {
        name: "body-size-limiter",
        summary: "Refuses request bodies over a size",
        usage: "onion_body_size_limiter::BodySizeLimiter::new(1024 * 1024)",
        secret: None,
    },
    Middleware {
        name: "api-key-auth",
        summary: "Requires an API key",
        usage: "onion_api_key_auth::ApiKeyAuth::new([key])",
        secret: Some(Secret {
            variable: "API_KEY",
            binding: "key",
            value: "the key that clients send in x-api-key",
        }),
    },
    Middleware {
        name: "jwt-auth",
        summary: "Requires a signed JSON Web Token",
        usage: "onion_jwt_auth::JwtAuth::hs256(secret)?",
        secret: Some(Secret {
            variable: "JWT_SECRET",
            binding: "secret",
            value: "32 random bytes or more",
        }),
    },
    Middleware {
        name: "webhook",
        summary: "Requires the signature of Standard Webhooks, Stripe or GitHub",
        usage: "onion_webhook::Webhook::standard(webhook_secret)?",
        secret: Some(Secret {
            variable: "WEBHOOK_SECRET",
            binding: "webhook_secret",
            value: "the sender's secret, which starts with whsec_",
        }),
    },
    Middleware {
        name: "transaction",
        summary: "Gives each request one sqlx transaction",
        usage: "onion_transaction::Transactions::new(sqlx::PgPool::connect_lazy(&url)?)\
            .timeout(std::time::Duration::from_secs(10))",
        secret: Some(Secret {
            variable: "DATABASE_URL",
            binding: "url",
            value: "a URL such as postgres://localhost/shop",
        }),
    },
    Middleware {
        name: "idempotency",
        summary: "Runs a write once for each Idempotency-Key",
        usage: "onion_idempotency::Idempotency::new(onion_idempotency::Memory::new())",
        secret: None,
    },
    Middleware {
        name: "cache",
        summary: "Sets Cache-Control and ETags, and answers with 304",
        usage: "onion_cache::Cache::new()",
        secret: None,
    },
    Middleware {
        name: "jobs",
        summary: "Runs jobs once a transaction has committed, and on schedules",
        usage: "",
        secret: None,
    },
    Middleware {
        name: "feed",
        summary: "Sends subscribers what transactions have committed, on every server",
        usage: "",
        secret: None,
    },
];

impl Middleware {
    /// Takes the short name, the package's and the library's.
    pub fn named(typed: &str) -> Result<&'static Self> {
        let name = typed.to_lowercase().replace('_', "-");
        let name = name
            .trim_start_matches("tower-")
            .trim_start_matches("onion-");
        let found = CATALOG.iter().find(|middleware| middleware.name == name);
        found.ok_or_else(|| {
            let fix = match closest(name, CATALOG.iter().map(|middleware| middleware.name)) {
                Some(meant) => format!("did you mean {meant}?"),
                None => "`fs-router list` shows them all".to_owned(),
            };
            Error::new(format!("there is no middleware named {typed:?}")).fix(fix)
        })
    }

    /// Idempotency has no secret, but belongs behind the guards.
    pub fn is_for_a_folder(&self) -> bool {
        self.secret.is_some() || self.name == "idempotency"
    }

    /// The code that uses a crate which is no middleware. Such a crate works in a request's
    /// transaction, and has a feature for each database.
    pub fn module(&self) -> Option<Template> {
        match self.name {
            "jobs" => Some(template!("add/jobs.rs")),
            "feed" => Some(template!("add/feed.rs")),
            _ => None,
        }
    }

    /// The name of another crate that [`usage`](Self::usage) needs, and what to write for it.
    pub fn companion(&self) -> Option<(&'static str, InlineTable)> {
        let features = Value::from_iter(["postgres", "runtime-tokio"]);
        let sqlx = InlineTable::from_iter([("version", "0.9".into()), ("features", features)]);
        (self.name == "transaction").then_some(("sqlx", sqlx))
    }

    pub fn as_crate(&self) -> Crate {
        Crate {
            package: format!("tower-onion-{}", self.name),
            folder: format!("ecosystem/{}", self.name),
        }
    }
}
