//! The routes of the document and its page.

use std::sync::{Arc, OnceLock};

use serde_json::json;

use super::Document;
use super::fixed::{Fixed, at};
use crate::endpoint::Responder;
use crate::extract::link_to_root;
use crate::{Folder, Manifest, Mount};

pub(super) fn manifest(document: &Arc<Document>) -> Manifest {
    let path = document.options.openapi_path.as_ref();
    let Some(path) = path.filter(|_| !document.is_empty()) else {
        return Manifest::default();
    };
    let root = Folder::new().folder(
        path,
        at("the OpenAPI document", responder(Arc::clone(document))),
    );
    #[cfg(feature = "__swagger-ui")]
    let root = match &document.options.docs_path {
        Some(docs) => root.folder(
            docs,
            super::swagger::folder(document.options.title(), docs, path),
        ),
        None => root,
    };
    Manifest::new(root)
}

fn responder(document: Arc<Document>) -> Responder {
    let has_prefix = document.public_prefix.is_some();
    let write = move |root: &str| {
        let mut value = document.value().clone();
        if let Some(members) = value
            .as_object_mut()
            .filter(|_| document.options.servers.is_empty())
        {
            members.shift_insert(
                2,
                "servers".into(),
                json!([{ "url": root.trim_end_matches('/') }]),
            );
        }
        Fixed::new(value.to_string().into())
    };
    let usual = Arc::new(OnceLock::new());
    Responder::from_fn(move |request| {
        let (parts, _) = request.into_parts();
        let (write, usual) = (write.clone(), Arc::clone(&usual));
        async move {
            let root = match has_prefix {
                true => Mount::of(&parts).to_string(),
                // A relative URL holds under any mount and behind any proxy.
                false => link_to_root(&parts),
            };
            match usual.get_or_init(|| (root.clone(), write(&root))) {
                (same, written) if *same == root => {
                    written.respond("application/json", &parts.headers)
                }
                _ => write(&root).respond("application/json", &parts.headers),
            }
        }
    })
}
