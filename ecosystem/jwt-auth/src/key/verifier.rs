//! The half of a key that checks signatures.

use jsonwebtoken::{AlgorithmFamily, DecodingKey, DecodingKeyKind};
use ring::hmac;
use ring::signature::{
    ED25519, ED25519_PUBLIC_KEY_LEN, RsaParameters, RsaPublicKeyComponents, UnparsedPublicKey,
    VerificationAlgorithm,
};

use crate::Algorithm;
use crate::algorithm::Family;

/// The length in DER of a 2048-bit RSA key with a one-byte exponent. `ring` accepts no smaller key,
/// but would say so only by failing each signature.
const SHORTEST_RSA_DER: usize = 268;

#[derive(Clone)]
pub(crate) enum Verifier {
    Hmac(hmac::Key),
    Public(UnparsedPublicKey<Vec<u8>>),
    RsaComponents(&'static RsaParameters, RsaPublicKeyComponents<Vec<u8>>),
}

impl Verifier {
    /// `None` unless `key` is a public key of the kind and size that `algorithm` takes.
    pub(crate) fn public(algorithm: Algorithm, key: &DecodingKey) -> Option<Self> {
        use DecodingKeyKind::{RsaModulusExponent, SecretOrDer};

        match (algorithm.family(), key.family(), key.kind()) {
            (Family::Rsa(parameters, _), _, RsaModulusExponent { n, e }) => {
                let (n, e) = (without_leading_zeros(n), without_leading_zeros(e));
                Some(Self::RsaComponents(
                    parameters,
                    RsaPublicKeyComponents { n, e },
                ))
            }
            (Family::Rsa(parameters, _), AlgorithmFamily::Rsa, SecretOrDer(der)) => {
                (der.len() >= SHORTEST_RSA_DER).then(|| Self::unparsed(parameters, der))
            }
            (
                Family::Ecdsa {
                    verifying,
                    key_length,
                    ..
                },
                AlgorithmFamily::Ec,
                SecretOrDer(point),
            ) => (point.len() == key_length).then(|| Self::unparsed(verifying, point)),
            (Family::Ed25519, AlgorithmFamily::Ed, SecretOrDer(point)) => {
                (point.len() == ED25519_PUBLIC_KEY_LEN).then(|| Self::unparsed(&ED25519, point))
            }
            _ => None,
        }
    }

    pub(super) fn unparsed(
        scheme: &'static dyn VerificationAlgorithm,
        key: impl AsRef<[u8]>,
    ) -> Self {
        Self::Public(UnparsedPublicKey::new(scheme, key.as_ref().to_vec()))
    }

    pub(crate) fn verify(&self, message: &[u8], signature: &[u8]) -> bool {
        match self {
            Self::Hmac(key) => hmac::verify(key, message, signature),
            Self::Public(key) => key.verify(message, signature),
            Self::RsaComponents(parameters, key) => key.verify(parameters, message, signature),
        }
        .is_ok()
    }
}

/// Some issuers publish a number with a sign byte, which `ring` refuses.
fn without_leading_zeros(number: &[u8]) -> Vec<u8> {
    number
        .iter()
        .copied()
        .skip_while(|&byte| byte == 0)
        .collect()
}
