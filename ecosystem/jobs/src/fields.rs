//! A job's fields as JSON, which another release of the app may have written.

use serde_json::Value;

use crate::error::QueueError;
use crate::job::Job;

/// What a unit struct is stored as, so that a later release can give it optional fields.
const NO_FIELDS: &str = "{}";

pub(crate) fn write<J: Job>(job: &J) -> Result<String, QueueError> {
    // Unlike serde_json, it refuses NaN, which could not be read back.
    let json = riverqueue::encoding::encode_args(job).map_err(|source| QueueError::Fields {
        name: J::NAME,
        source,
    })?;
    Ok(match json.get() {
        "null" => NO_FIELDS.to_owned(),
        json => json.to_owned(),
    })
}

/// Fails, with the reason, unless `J` takes all that `json` says.
pub(crate) fn read<J: Job>(json: &str) -> Result<J, String> {
    let job = match serde_json::from_str(json) {
        Err(_) if json == NO_FIELDS => {
            J::deserialize(Value::Null).or_else(|_| serde_json::from_str(json))
        }
        outcome => outcome,
    };
    let job: J = job.map_err(|error| error.to_string())?;
    match unknown_field(&job, json) {
        Some(pointer) => Err(format!("unknown field `{}`", &pointer[1..])),
        None => Ok(job),
    }
}

/// The JSON pointer to a field that `job` was read without. serde does not tell of those inside a
/// flattened struct or a tagged enum, so the job is written again, and compared.
fn unknown_field<J: Job>(job: &J, json: &str) -> Option<String> {
    let stored = serde_json::from_str::<Value>(json).ok()?;
    let known = serde_json::to_value(job).ok()?;
    let mut missing = Vec::new();
    find_missing(&stored, &known, "", &mut missing);
    // A field is missing too if it has an alias, or is not always written. But then its value matters.
    let is_same_with = |pointer: &str, value: Value| {
        let mut changed = stored.clone();
        *changed.pointer_mut(pointer)? = value;
        Some(serde_json::to_value(J::deserialize(&changed).ok()?).ok()? == known)
    };
    missing.into_iter().find(|pointer| {
        let mut values = [Value::from(-0.5), Value::from("?")].into_iter();
        values.all(|value| is_same_with(pointer, value) == Some(true))
    })
}

/// Collects the pointers to the fields of `stored` that `known` lacks. A `null` is no loss.
fn find_missing(stored: &Value, known: &Value, pointer: &str, missing: &mut Vec<String>) {
    match stored {
        _ if stored == known => {}
        Value::Object(fields) => {
            for (key, value) in fields.iter().filter(|(_, value)| !value.is_null()) {
                let pointer = format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"));
                match known.get(key) {
                    Some(known) => find_missing(value, known, &pointer, missing),
                    None => missing.push(pointer),
                }
            }
        }
        Value::Array(items) => {
            let pairs = items.iter().zip(known.as_array().into_iter().flatten());
            for (index, (item, known)) in pairs.enumerate() {
                find_missing(item, known, &format!("{pointer}/{index}"), missing);
            }
        }
        _ => {}
    }
}
