//! The date until which an operation was promised.

use std::time::SystemTime;

use super::document::Operation;

fn sunset<'a>(operation: &Operation<'a>) -> Option<(&'a str, SystemTime)> {
    let date = operation.value["x-sunset"]
        .as_str()?
        .get(.."2027-01-31".len())?;
    Some((
        date,
        humantime::parse_rfc3339(&format!("{date}T00:00:00Z")).ok()?,
    ))
}

pub(super) fn of_removed(old: &Operation) -> Option<String> {
    match sunset(old) {
        None => Some("the operation is gone".to_owned()),
        Some((date, start)) => (SystemTime::now() < start)
            .then(|| format!("the operation is gone before its sunset, {date}")),
    }
}

pub(super) fn of_sunset(old: &Operation, new: &Operation) -> Option<String> {
    let ((was, before), (is, after)) = (sunset(old)?, sunset(new)?);
    (after < before).then(|| format!("its sunset was {was}, and is now {is}"))
}
