//! Reading a JSON Web Key Set.

use jsonwebtoken::DecodingKey;
use jsonwebtoken::jwk::{Jwk, PublicKeyUse};
use serde::Deserialize;
use serde_json::Value;

use crate::Algorithm::{self, ES256, ES384, EdDSA, PS256, PS384, PS512, RS256, RS384, RS512};
use crate::Key;
use crate::key::Verifier;

/// No HMAC: whoever can read a published secret can sign with it.
const PUBLIC: [Algorithm; 9] = [
    RS256, RS384, RS512, PS256, PS384, PS512, ES256, ES384, EdDSA,
];

#[derive(Deserialize)]
struct Document {
    keys: Vec<Value>,
}

/// Skips the entries that it cannot use, since one new kind of key must not cost all the others.
pub(super) fn parse(json: &[u8]) -> serde_json::Result<Vec<Key>> {
    let document: Document = serde_json::from_slice(json)?;
    Ok(document.keys.iter().filter_map(keys_of).flatten().collect())
}

/// One key for the algorithm that `entry` names, or one for each that its kind of key suits.
fn keys_of(entry: &Value) -> Option<Vec<Key>> {
    let jwk = Jwk::deserialize(entry).ok()?;
    if !matches!(
        jwk.common.public_key_use,
        None | Some(PublicKeyUse::Signature)
    ) {
        return None;
    }
    let named = Option::<Algorithm>::deserialize(&entry["alg"]).ok()?;
    let decoded = DecodingKey::from_jwk(&jwk).ok()?;
    let allowed = PUBLIC
        .into_iter()
        .filter(|&algorithm| named.is_none_or(|named| named == algorithm));
    let keys = allowed.filter_map(|algorithm| {
        let mut key = Key::new(algorithm, Verifier::public(algorithm, &decoded)?, None);
        key.id.clone_from(&jwk.common.key_id);
        Some(key)
    });
    Some(keys.collect())
}
