//! Reading, setting and clearing cookies.

use fs_router::Folder;
use fs_router::cookies::{Cookie, CookieJar};
use testkit::get;

use crate::site::{app, on_get, serve};
use crate::wire::Http2;

pub fn jar() -> Folder {
    let read = async |jar: CookieJar| {
        let mut pairs: Vec<_> = jar.iter().map(|cookie| cookie.to_string()).collect();
        pairs.sort();
        pairs.join(" & ")
    };
    let set = async |jar: CookieJar| {
        let tea = Cookie::build(("tea", "thé; vert"))
            .path("/")
            .http_only(true);
        jar.add(tea).add(("cup", "2"))
    };
    let clear = async |jar: CookieJar| jar.remove(Cookie::build("tea").path("/"));
    on_get(read)
        .folder("set", on_get(set))
        .folder("clear", on_get(clear))
}

#[tokio::test]
async fn each_cookie_is_set_on_a_line_of_its_own_and_encoded() {
    let reply = get("/set").send_to(serve(app(jar())).await).await;
    let mut lines: Vec<_> = reply.headers.get_all("set-cookie").iter().collect();
    lines.sort();
    assert_eq!(lines, ["cup=2", "tea=th%C3%A9%3B%20vert; HttpOnly; Path=/"]);
}

#[tokio::test]
async fn cookies_are_read_from_every_line_and_malformed_ones_are_skipped() {
    let address = serve(app(jar())).await;
    let call = || {
        get("/")
            .header("cookie", "a=th%C3%A9; broken; =x; b=2")
            .header("cookie", "c=3")
    };
    assert_eq!(call().send_to(address).await.text(), "a=thé & b=2 & c=3");
    assert_eq!(
        Http2::connect(address).await.send(call()).await.text(),
        "a=thé & b=2 & c=3"
    );
}

#[tokio::test]
async fn a_cookie_is_cleared_by_expiring_it() {
    let reply = get("/clear")
        .header("cookie", "tea=1")
        .send_to(serve(app(jar())).await)
        .await;
    let line = reply.header("set-cookie").unwrap();
    assert!(line.starts_with("tea=; Path=/; Max-Age=0"), "{line}");
}

#[tokio::test]
async fn a_cookie_in_utf_8_does_not_hide_its_neighbours() {
    let call = get("/").header("cookie", "town=Köln; sid=abc");
    let reply = call.send_to(serve(app(jar())).await).await;
    assert_eq!(reply.text(), "sid=abc & town=Köln");
}
