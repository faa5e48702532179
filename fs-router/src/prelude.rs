//! What a route file needs: `use fs_router::prelude::*;`.

#[doc(no_inline)]
pub use {
    crate::{
        Created, DescribeRequest, DescribeResponse, Error, FsRouter, Json, MapJson, Mount,
        Operation, Params, Refuse,
    },
    axum::Extension,
    axum::extract::{FromRef, State},
    axum::response::{Html, NoContent, Redirect},
    bytes::Bytes,
    http::{HeaderMap, HeaderValue, Method, StatusCode, header},
    onion::{
        Body, FieldError, Flow, IntoResponse, Next, Onion, Provide, Provided, Public, Request,
        RequestPart, Response, Stack,
    },
    schemars::JsonSchema,
    serde::{Deserialize, Serialize},
    serde_json::json,
};

#[cfg(feature = "server")]
#[doc(no_inline)]
pub use crate::ConnectInfo;
#[cfg(feature = "files")]
#[doc(no_inline)]
pub use crate::{Asset, Assets};
#[cfg(feature = "__validate")]
#[doc(no_inline)]
pub use crate::{Check, Checked, FieldErrors, Form, Headers, JsonOrForm, Patch, Path, Query};
#[cfg(feature = "uploads")]
#[doc(no_inline)]
pub use crate::{Multipart, Upload};
