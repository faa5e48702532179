//! A message, with the arguments of a call taken out.
//!
//! rmcp reads a message into several trees, which round numbers and take many times its size. So it
//! gets none of the arguments, and the route reads their very text, within its own limits.

use std::borrow::Cow;

use bytes::Bytes;
use http::request::Parts;
use onion::{Body, Refusal};
use serde::Deserialize;
use serde_json::value::RawValue;

use crate::body::read::collect;
use crate::dispatch::{body_limit, watch};

#[derive(Clone)]
pub(super) struct Message {
    /// What rmcp gets.
    pub(super) envelope: Bytes,
    /// The name of a tool, and its arguments as JSON.
    pub(super) call: Option<(String, Bytes)>,
}

#[derive(Deserialize)]
struct Call<'a> {
    #[serde(borrow)]
    method: Cow<'a, str>,
    #[serde(borrow)]
    params: Params<'a>,
}

#[derive(Deserialize)]
struct Params<'a> {
    name: String,
    #[serde(borrow)]
    arguments: Option<&'a RawValue>,
}

const NO_ARGUMENTS: &[u8] = b"{}";

impl Message {
    /// It gives its share of the memory for bodies back, since the call's own body may wait for one.
    pub(super) async fn read(parts: &mut Parts, mut body: Body) -> Result<Self, Refusal> {
        let limit = body_limit(&mut parts.extensions);
        let _share = watch(parts, &mut body);
        collect(body, limit).await.map(Self::of)
    }

    fn of(whole: Bytes) -> Self {
        let call = serde_json::from_slice::<Call<'_>>(&whole).ok();
        let Some(Call { params, .. }) = call.filter(|call| call.method == "tools/call") else {
            let (envelope, call) = (whole, None);
            return Self { envelope, call };
        };
        let arguments = params.arguments.map(|raw| raw.get().as_bytes());
        let (envelope, arguments) = match arguments {
            None => (whole.clone(), Bytes::from_static(NO_ARGUMENTS)),
            Some(text) => {
                let start = text.as_ptr().addr() - whole.as_ptr().addr();
                let rest = [&whole[..start], NO_ARGUMENTS, &whole[start + text.len()..]];
                (rest.concat().into(), whole.slice_ref(text))
            }
        };
        let call = Some((params.name, arguments));
        Self { envelope, call }
    }
}
