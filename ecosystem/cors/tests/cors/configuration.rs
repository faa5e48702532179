use onion_cors::Cors;
use testkit::{behind, get};

use crate::{ALLOW_ORIGIN, SHOP};

#[test]
fn any_origin_with_credentials_is_refused() {
    let error = Cors::any().allow_credentials().unwrap_err();
    assert!(error.to_string().contains("Cors::origins"));
}

#[test]
fn an_origin_that_no_browser_sends_is_refused_with_a_fix() {
    for (origin, fix) in [
        ("shop.example", "scheme://host"),
        ("https://shop.example/app", "no path"),
        ("https://me@shop.example", "scheme://host"),
        ("https://shop.example:99999", "scheme://host"),
        ("null", "scheme://host"),
        ("", "scheme://host"),
        ("https://*.shop.example", "Cors::matching"),
        ("https://bücher.example", "xn--"),
    ] {
        let error = Cors::origins([origin]).unwrap_err().to_string();
        assert!(error.contains(fix), "{origin}: {error}");
    }
    assert!(Cors::origins([""; 0]).is_err());
}

#[tokio::test]
async fn an_origin_matches_however_it_is_spelt() {
    for (written, sent) in [
        (" HTTPS://Shop.Example:443/", SHOP),
        ("http://[::1]:3000", "http://[::1]:3000"),
        ("capacitor://localhost", "capacitor://localhost"),
    ] {
        let app = behind(Cors::origins([written]).unwrap(), ());
        let reply = get("/").header("origin", sent).send(&app).await;
        assert_eq!(reply.header(ALLOW_ORIGIN), Some(sent));
    }
}

#[test]
fn a_list_takes_single_names_only() {
    for name in ["*", "a, b", "a\r\nset-cookie: b", ""] {
        assert!(Cors::any().allow_methods([name]).is_err());
        assert!(Cors::any().allow_headers([name]).is_err());
        assert!(Cors::any().expose_headers([name]).is_err());
    }
}
