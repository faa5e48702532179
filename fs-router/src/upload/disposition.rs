//! The names in a part's `Content-Disposition`.
//!
//! multer's own reading loses a file name that is not UTF-8, ends in a backslash or comes as
//! `filename*`, and finds `name=` inside a quoted value.

use http::HeaderMap;
use http::header::CONTENT_DISPOSITION;
use percent_encoding::percent_decode_str;

#[derive(Default)]
pub(super) struct Disposition {
    pub(super) name: String,
    /// Without folders or control characters. `None` if the part is no file.
    pub(super) file_name: Option<String>,
}

impl Disposition {
    pub(super) fn of(headers: &HeaderMap) -> Self {
        let header = headers.get(CONTENT_DISPOSITION);
        let header = String::from_utf8_lossy(header.map_or(&[], |value| value.as_bytes()));
        let (mut found, mut extended) = (Self::default(), None);
        let mut rest = &*header;
        while let Some((before, after)) = rest.split_once('=') {
            let key = before.rsplit(';').next().unwrap_or_default();
            let text;
            (text, rest) = value(after.trim_start());
            match &*key.trim().to_ascii_lowercase() {
                "name" => found.name = unescape(text),
                "filename" => found.file_name = Some(unescape(text)),
                "filename*" => extended = decode_extended(text),
                _ => {}
            }
        }
        found.file_name = extended.or(found.file_name).as_deref().map(plain_name);
        found
    }
}

/// The value that `text` starts with, and what follows it.
fn value(text: &str) -> (&str, &str) {
    let Some(quoted) = text.strip_prefix('"') else {
        let (bare, rest) = text.split_once(';').unwrap_or((text, ""));
        return (bare.trim_end(), rest);
    };
    let mut quotes = quoted.match_indices('"').map(|(index, _)| index);
    let end = quotes.find(|&index| !quoted[..index].ends_with('\\'));
    // Browsers leave a backslash as it is, so one may stand before the closing quote.
    match end.or_else(|| quoted.rfind('"')) {
        Some(end) => (&quoted[..end], &quoted[end + 1..]),
        None => (quoted, ""),
    }
}

/// Browsers write a quote and a line break with `%`, and some libraries a quote with `\`.
fn unescape(text: &str) -> String {
    let escapes = [("\\\"", "\""), ("%22", "\""), ("%0D", "\r"), ("%0A", "\n")];
    let undo = |text: String, (escape, meant)| text.replace(escape, meant);
    escapes.into_iter().fold(text.to_owned(), undo)
}

/// `UTF-8'en'na%C3%AFve.txt`: a charset, a language and the name.
fn decode_extended(text: &str) -> Option<String> {
    let (label, rest) = text.split_once('\'')?;
    let bytes: Vec<_> = percent_decode_str(rest.split_once('\'')?.1).collect();
    let encoding = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())?;
    Some(encoding.decode_without_bom_handling(&bytes).0.into_owned())
}

fn plain_name(sent: &str) -> String {
    // On Windows, joining `C:name` to a folder replaces the folder.
    let ends_folder =
        |character| matches!(character, '/' | '\\') || cfg!(windows) && character == ':';
    let mut name = sent
        .rsplit(ends_folder)
        .next()
        .unwrap_or_default()
        .to_owned();
    name.retain(|character| !character.is_control());
    if matches!(&*name, "." | "..") {
        name.clear();
    }
    name
}
