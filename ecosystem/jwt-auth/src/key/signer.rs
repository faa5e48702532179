//! The half of a key that makes signatures.

use jsonwebtoken::EncodingKey;
use ring::error::Unspecified;
use ring::hmac;
use ring::rand::SystemRandom;
use ring::signature::{ED25519, EcdsaKeyPair, Ed25519KeyPair, KeyPair, RsaEncoding, RsaKeyPair};

use super::Verifier;
use crate::Algorithm;
use crate::algorithm::Family;

pub(crate) enum Signer {
    Hmac(hmac::Key),
    Rsa(&'static dyn RsaEncoding, RsaKeyPair),
    Ecdsa(EcdsaKeyPair),
    Ed25519(Ed25519KeyPair),
}

impl Signer {
    /// Both halves of a private key, if it suits `algorithm`.
    pub(super) fn from_pem(algorithm: Algorithm, pem: &[u8]) -> Option<(Self, Verifier)> {
        match algorithm.family() {
            Family::Hmac(_) => None,
            Family::Rsa(parameters, padding) => {
                let der = EncodingKey::from_rsa_pem(pem).ok()?;
                let pair = RsaKeyPair::from_der(der.as_bytes()).ok()?;
                let verifier = Verifier::unparsed(parameters, pair.public_key());
                Some((Self::Rsa(padding, pair), verifier))
            }
            Family::Ecdsa {
                verifying, signing, ..
            } => {
                let der = EncodingKey::from_ec_pem(pem).ok()?;
                let pair =
                    EcdsaKeyPair::from_pkcs8(signing, der.as_bytes(), &SystemRandom::new()).ok()?;
                let verifier = Verifier::unparsed(verifying, pair.public_key());
                Some((Self::Ecdsa(pair), verifier))
            }
            Family::Ed25519 => {
                let der = EncodingKey::from_ed_pem(pem).ok()?;
                // OpenSSL leaves out the public half that the checked form asks for.
                let pair = Ed25519KeyPair::from_pkcs8_maybe_unchecked(der.as_bytes()).ok()?;
                let verifier = Verifier::unparsed(&ED25519, pair.public_key());
                Some((Self::Ed25519(pair), verifier))
            }
        }
    }

    pub(crate) fn sign(&self, message: &[u8]) -> Result<Vec<u8>, Unspecified> {
        Ok(match self {
            Self::Hmac(key) => hmac::sign(key, message).as_ref().to_vec(),
            Self::Rsa(padding, pair) => {
                let mut signature = vec![0; pair.public().modulus_len()];
                pair.sign(*padding, &SystemRandom::new(), message, &mut signature)?;
                signature
            }
            Self::Ecdsa(pair) => pair.sign(&SystemRandom::new(), message)?.as_ref().to_vec(),
            Self::Ed25519(pair) => pair.sign(message).as_ref().to_vec(),
        })
    }
}
