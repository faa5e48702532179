use std::process::Command;

use onion_jwt_auth::JwtAuth;

use crate::keyring::{ALGORITHMS, pair, texts};
use crate::{ADMITTED, ann, present};

/// Verifies a token, and prints a new one with the same claims.
const RESIGN: &str = r#"
import sys
import jwt

def resign(algorithm: str, private: str, public: str, token: str) -> str:
    claims = jwt.decode(token, public, algorithms=[algorithm], audience="shop", issuer="id")
    assert claims["sub"] == "ann"
    return jwt.encode(claims, private, algorithm)

print(resign(*sys.argv[1:]))
"#;

#[tokio::test]
#[ignore = "needs python3 with PyJWT and cryptography"]
async fn tokens_pass_to_pyjwt_and_back_under_every_algorithm() {
    for (algorithm, name) in ALGORITHMS {
        let configure = |key| JwtAuth::new([key]).unwrap().issuer("id").audience("shop");
        let [signer, verifier] = pair(algorithm, name).map(configure);
        let mut python = Command::new("python3");
        python
            .args(["-c", RESIGN, &format!("{algorithm:?}")])
            .args(texts(name))
            .arg(ann(&signer));
        let output = python.output().unwrap();
        assert!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        let token = String::from_utf8(output.stdout).unwrap();
        assert_eq!(
            present(token.trim(), &verifier).await.outcome(),
            ADMITTED,
            "{algorithm:?}"
        );
    }
}
