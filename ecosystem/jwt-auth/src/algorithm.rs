//! The signature algorithms, and what each is made of.

use ring::hmac;
use ring::signature::{
    self as schemes, EcdsaSigningAlgorithm, EcdsaVerificationAlgorithm, RsaEncoding, RsaParameters,
};
use serde::{Deserialize, Serialize};

/// A signature algorithm, spelt as in the `alg` of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize, Serialize)]
#[non_exhaustive]
pub enum Algorithm {
    /// HMAC with SHA-256.
    HS256,
    /// HMAC with SHA-384.
    HS384,
    /// HMAC with SHA-512.
    HS512,
    /// RSA PKCS #1 v1.5 with SHA-256.
    RS256,
    /// RSA PKCS #1 v1.5 with SHA-384.
    RS384,
    /// RSA PKCS #1 v1.5 with SHA-512.
    RS512,
    /// RSA-PSS with SHA-256.
    PS256,
    /// RSA-PSS with SHA-384.
    PS384,
    /// RSA-PSS with SHA-512.
    PS512,
    /// ECDSA on P-256 with SHA-256.
    ES256,
    /// ECDSA on P-384 with SHA-384.
    ES384,
    /// Ed25519, which tokens may also name as such.
    #[serde(alias = "Ed25519")]
    EdDSA,
}

pub(crate) enum Family {
    Hmac(hmac::Algorithm),
    Rsa(&'static RsaParameters, &'static dyn RsaEncoding),
    Ecdsa {
        verifying: &'static EcdsaVerificationAlgorithm,
        signing: &'static EcdsaSigningAlgorithm,
        /// The length of an uncompressed point on the curve.
        key_length: usize,
    },
    Ed25519,
}

impl Algorithm {
    pub(crate) fn family(self) -> Family {
        match self {
            Self::HS256 => Family::Hmac(hmac::HMAC_SHA256),
            Self::HS384 => Family::Hmac(hmac::HMAC_SHA384),
            Self::HS512 => Family::Hmac(hmac::HMAC_SHA512),
            Self::RS256 => Family::Rsa(
                &schemes::RSA_PKCS1_2048_8192_SHA256,
                &schemes::RSA_PKCS1_SHA256,
            ),
            Self::RS384 => Family::Rsa(
                &schemes::RSA_PKCS1_2048_8192_SHA384,
                &schemes::RSA_PKCS1_SHA384,
            ),
            Self::RS512 => Family::Rsa(
                &schemes::RSA_PKCS1_2048_8192_SHA512,
                &schemes::RSA_PKCS1_SHA512,
            ),
            Self::PS256 => {
                Family::Rsa(&schemes::RSA_PSS_2048_8192_SHA256, &schemes::RSA_PSS_SHA256)
            }
            Self::PS384 => {
                Family::Rsa(&schemes::RSA_PSS_2048_8192_SHA384, &schemes::RSA_PSS_SHA384)
            }
            Self::PS512 => {
                Family::Rsa(&schemes::RSA_PSS_2048_8192_SHA512, &schemes::RSA_PSS_SHA512)
            }
            Self::ES256 => Family::Ecdsa {
                verifying: &schemes::ECDSA_P256_SHA256_FIXED,
                signing: &schemes::ECDSA_P256_SHA256_FIXED_SIGNING,
                key_length: 65,
            },
            Self::ES384 => Family::Ecdsa {
                verifying: &schemes::ECDSA_P384_SHA384_FIXED,
                signing: &schemes::ECDSA_P384_SHA384_FIXED_SIGNING,
                key_length: 97,
            },
            Self::EdDSA => Family::Ed25519,
        }
    }
}
