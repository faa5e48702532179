//! The tracker's data, as the database and clients have it.

use fs_router::prelude::*;
use sqlx::FromRow;

/// The id of whoever is signed in.
#[derive(Clone, Copy, Debug)]
pub struct User(pub i64);

/// What a member may do. Each role includes those before it.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Deserialize,
    Serialize,
    JsonSchema,
    sqlx::Type,
)]
#[serde(rename_all = "lowercase")]
#[repr(i64)]
pub enum Role {
    /// Reads.
    Viewer = 0,
    /// Changes projects and issues.
    Editor = 1,
    /// Manages members, and reads the audit log.
    Admin = 2,
}

/// A user in an organisation.
#[derive(Clone, Debug, Serialize, JsonSchema, FromRow)]
pub struct Member {
    /// The organisation's id.
    pub org: String,
    /// The user's id.
    pub user_id: i64,
    /// What the user may do there.
    pub role: Role,
}

impl Member {
    pub(crate) fn require(&self, role: Role) -> Result<(), Error> {
        if self.role < role {
            return Err(
                Error::forbidden(format!("This needs the role {role:?}")).with_code("role_too_low")
            );
        }
        Ok(())
    }
}

#[derive(Deserialize, Serialize, JsonSchema, FromRow)]
pub struct Org {
    /// Its name in URLs
    #[schemars(regex(pattern = "^[a-z][a-z0-9-]{1,39}$"))]
    pub id: String,
    #[schemars(length(min = 1, max = 100))]
    pub name: String,
}

/// A list of issues.
#[derive(Clone, Debug, Serialize, JsonSchema, FromRow)]
pub struct Project {
    /// No other project has it, in any organisation.
    pub id: i64,
    /// The organisation's id.
    pub org: String,
    /// No other project of the organisation has it.
    pub name: String,
}

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema, FromRow)]
pub struct Issue {
    pub id: i64,
    pub title: String,
    /// From 1, the most urgent, to 4
    pub priority: i64,
    pub status: Status,
    #[serde(skip)]
    pub version: i64,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize, JsonSchema, sqlx::Type)]
#[serde(rename_all = "lowercase")]
#[repr(i64)]
pub enum Status {
    Open = 0,
    Closed = 1,
}

/// What an organisation's live feed tells of.
#[derive(Debug, Deserialize, Serialize, JsonSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Change {
    IssueOpened {
        project: i64,
        issue: Issue,
    },
    IssueChanged {
        project: i64,
        issue: Issue,
    },
    /// Its issues have gone with it.
    ProjectDeleted {
        project: i64,
    },
}
