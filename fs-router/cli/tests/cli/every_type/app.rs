use std::net::SocketAddr;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Duration;

use fs_router::cookies::{Cookie, CookieJar};
use fs_router::prelude::*;
use fs_router::sse::{Event, Sse};
use fs_router::*;
use futures_util::{Stream, StreamExt, stream};
use onion_idempotency::{Idempotency, Memory};

macro_rules! types {
    ($($item:item)*) => {$(#[derive(Clone, Deserialize, Serialize, JsonSchema)] $item)*};
}

types! {
    struct Job { id: u64, #[schemars(length(max = 5))] name: String }
    struct Search { tags: Vec<String>, range: Option<Range>, since: Option<String> }
    struct Range { min: u8 }
    struct Changes { bio: Patch<String> }
    struct Tenant { x_tenant: String }
    struct File { #[doc = "Its own words"] path: Vec<String> }
    #[serde(untagged)]
    enum Setting { Text(String), List(Vec<Setting>) }
    #[serde(tag = "kind", rename_all = "snake_case")]
    enum Shape { Circle { radius: u8 }, Point }
    struct Drawing { #[doc = "In front"] top: Shape, #[doc = "Behind"] back: Option<Shape> }
}

impl Check for Range {
    fn check(&self, errors: &mut FieldErrors) {
        if self.min % 2 == 1 {
            errors.add("/min", "must be even");
        }
    }
}

#[derive(Deserialize, JsonSchema)]
struct Photo {
    photo: Upload,
    tags: Vec<String>,
}

#[derive(Debug, thiserror::Error, Refuse)]
#[error("It is paid")]
#[refuse(409)]
struct Paid;

fn job() -> Job {
    let name = "tea".into();
    Job { id: 7, name }
}

fn failing() -> impl Stream<Item = Result<u8, Paid>> {
    stream::iter([Ok(1), Err(Paid)])
}

static OPEN_STREAMS: AtomicU32 = AtomicU32::new(0);
static WRITES: AtomicU32 = AtomicU32::new(0);

struct Open;

impl Drop for Open {
    fn drop(&mut self) {
        OPEN_STREAMS.fetch_sub(1, Relaxed);
    }
}

fn endless() -> impl Stream<Item = u8> {
    OPEN_STREAMS.fetch_add(1, Relaxed);
    let open = Open;
    stream::iter([1])
        .chain(stream::pending())
        .inspect(move |_| _ = &open)
}

fn describe_photo(form: Photo) -> Result<String, Error> {
    let text = std::fs::read_to_string(form.photo.path())?;
    Ok(format!(
        "{} {text} {}",
        form.photo.file_name(),
        form.tags.concat()
    ))
}

macro_rules! routes {
    ($($method:ident $path:literal ($($argument:tt)*) -> $output:ty $body:block)*) => {
        Folder::new()$(.folder($path, {
            async fn handler($($argument)*) -> $output $body
            Folder::new().route(Route::new(Method::$method, handler).describe(describe!(handler)))
        }))*
    };
}

/// A number every 20 ms, from `first` on.
fn ticks(first: u32) -> impl Stream<Item = u32> {
    stream::iter(first..).then(async |tick| {
        tokio::time::sleep(Duration::from_millis(20)).await;
        tick
    })
}

/// Streams that last, for members only.
fn club() -> Folder {
    static REMOVED: Mutex<Vec<String>> = Mutex::new(Vec::new());
    const MOMENT: Duration = Duration::from_millis(100);
    let check = |request: &mut Request| {
        let name = request.headers().get("x-member").unwrap();
        match REMOVED
            .lock()
            .unwrap()
            .iter()
            .any(|removed| name == removed)
        {
            true => Flow::respond(StatusCode::FORBIDDEN),
            false => Flow::Continue,
        }
    };
    let club = routes! {
        DELETE "members/[name]" (Path(name): Path<String>) -> () { REMOVED.lock().unwrap().push(name) }
        GET "news" (last: LastEventId) -> Result<Events<u32>, Error> {
            let first = last.parse::<u32>()?.map_or(0, |last| last + 1);
            Ok(Events::new(ticks(first)).id(u32::to_string).keep_alive(MOMENT).max_age(3 * MOMENT))
        }
        GET "quiet" (last: LastEventId) -> Events<u8> {
            match last.get() {
                Some("7") => Events::new(stream::iter([8])),
                _ => Events::new(stream::pending()).start_id("7").max_age(MOMENT),
            }
        }
        GET "state" () -> Events<u8> { Events::new(stream::iter([1]).chain(stream::pending())).max_age(MOMENT) }
    };
    Folder::new().folder("club", club.middleware(check))
}

pub fn router() -> FsRouter {
    let values = routes! {
        GET "jobs/[id]" (Path(id): Path<u64>) -> Json<Job> { Json(Job { id, ..job() }) }
        GET "ids/[id]" (Path(id): Path<u64>) -> String { id.to_string() }
        DELETE "orgs/[org]/members/[name]" (params: Params) -> String { params.get("name").unwrap().into() }
        GET "segments/[...path]" (Path(path): Path<Vec<String>>) -> Json<Vec<String>> { Json(path) }
        GET "described/[...path]" (Path(file): Path<File>) -> Json<Vec<String>> { Json(file.path) }
        GET "search" (Query(search): Query<Search>) -> Json<Search> { Json(search) }
        GET "tenant" (Headers(tenant): Headers<Tenant>) -> WithHeaders<Tenant, NoContent> { WithHeaders(tenant, NoContent) }
        POST "json" (Json(job): Json<Job>) -> Created<Job> { Created(job) }
        POST "form" (Form(search): Form<Search>) -> Json<Search> { Json(search) }
        POST "either" (JsonOrForm(job): JsonOrForm<Job>) -> WithStatus<202, Json<Job>> { WithStatus(Json(job)) }
        POST "checked" (Checked(Json(range)): Checked<Json<Range>>) -> Json<u8> { Json(range.min) }
        PATCH "profile" (Json(changes): Json<Changes>) -> String { format!("{:?}", changes.bio) }
        POST "optional" (job: Option<Json<Job>>) -> Json<Option<u64>> { Json(job.map(|job| job.id)) }
        GET "unsent" (method: Method, mount: Mount, peer: ConnectInfo<SocketAddr>, _: Shutdown) -> String {
            format!("{method} {} {}", mount.link("/unsent"), peer.ip())
        }
        POST "photo" (Multipart(form): Multipart<Photo>) -> Result<String, Error> { describe_photo(form) }
        POST "text" (text: String) -> String { text }
        POST "bytes" (bytes: Bytes) -> Vec<u8> { bytes.into() }
        POST "setting" (Json(setting): Json<Setting>) -> Json<Setting> { Json(setting) }
        POST "shape" (Json(shape): Json<Shape>) -> Json<Shape> { Json(shape) }
        POST "drawing" (Json(drawing): Json<Drawing>) -> Json<Drawing> { Json(drawing) }
        POST "cookie" (jar: CookieJar) -> (CookieJar, &'static str) { (jar.add(Cookie::new("a", "b")), "set") }
        PUT "version" (if_match: IfMatch) -> Result<Tagged<u8, Json<u8>>, Error> { if_match.check(1).map(|()| Tagged(2, Json(2))) }
        GET "page" (paging: Paging<u64>) -> Result<Page<Job>, Error> { paging.page(vec![job(), job()], |job| job.id) }
        GET "status" () -> (StatusCode, Json<Job>) { (StatusCode::ACCEPTED, Json(job())) }
        GET "status-text/[code]" (Path(code): Path<u16>) -> (StatusCode, String) { (code.try_into().unwrap(), code.to_string()) }
        GET "bare-status" () -> StatusCode { StatusCode::ACCEPTED }
        GET "or-status" () -> Result<Json<Job>, StatusCode> { Ok(Json(job())) }
        GET "unit" () -> () {}
        GET "html" () -> Html<&'static str> { Html("<p>") }
        GET "svg" () -> ([(&'static str, &'static str); 1], &'static str) { ([("content-type", "image/svg+xml")], "<svg/>") }
        GET "csv" () -> impl IntoResponse { ([("content-type", "text/csv")], "a,b") }
        GET "redirect" () -> Redirect { Redirect::to("html") }
        GET "body" () -> Body { "raw".into() }
        GET "download" () -> Download { Download::new("Übersicht.json", "[1]") }
        GET "asset" (headers: HeaderMap) -> Result<Asset, Error> { Assets::new(env!("CARGO_MANIFEST_DIR")).serve("Cargo.toml", &headers).await }
        GET "paid" () -> Result<Json<Job>, Paid> { Err(Paid) }
    };
    let streams = routes! {
        POST "echo/events" (Json(all): Json<Vec<String>>) -> Events<String> { Events::new(stream::iter(all)) }
        POST "echo/lines" (Json(all): Json<Vec<String>>) -> Lines<String> { Lines::new(stream::iter(all)) }
        GET "failing/events" () -> Events<u8> { Events::try_new(failing()).id(u8::to_string) }
        GET "failing/lines" () -> Lines<u8> { Lines::try_new(failing()) }
        GET "refused" () -> Result<Events<u8>, Paid> { Err(Paid) }
        GET "endless/events" () -> Events<u8> { Events::new(endless()) }
        GET "endless/lines" () -> Lines<u8> { Lines::new(endless()) }
        GET "open" () -> Json<u32> { Json(OPEN_STREAMS.load(Relaxed)) }
        GET "count" (last: LastEventId, _: Headers<Tenant>) -> Events<u8> {
            let next = last.get().map_or(1, |id| id.trim_start_matches('№').parse::<u8>().unwrap() + 1);
            Events::new(stream::iter(next..=5)).id(|number| format!("№{number}"))
        }
        GET "untyped" () -> Sse<impl Stream<Item = Result<Event, BoxError>>> { Sse::new(stream::iter([Ok(Event::default().data("a"))])) }
        GET "rooms/[room]" (Path(room): Path<u64>, _: Headers<Tenant>, socket: Socket<Job, Shape>) -> Response {
            socket.serve(async move |mut link| {
                while let Some(Job { id: id @ 1.., .. }) = link.next().await {
                    link.send(&Shape::Circle { radius: (room + id) as u8 }).await;
                }
            })
        }
    };
    let keyed = routes! {
        POST "once" (Multipart(_): Multipart<Photo>) -> Created<u32> { Created(WRITES.fetch_add(1, Relaxed) + 1) }
    };
    let keyed = keyed.middleware(Idempotency::new(Memory::new()).required());
    let root = values.group(streams).group(keyed).group(club());
    let builder = FsRouter::builder(Manifest::new(root));
    builder.prefix("/").stable_names().build().unwrap()
}
