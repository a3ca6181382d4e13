//! Arguments that a model has written as strings of JSON, such as `"tags": "[\"a\"]"`.

use jsonschema::error::ValidationErrorKind;
use jsonschema::{ValidationError, Validator};
use serde_json::Value;

/// A parsed value can hold further quoted values.
const MAX_ROUNDS: usize = 4;

pub(super) fn parse(validator: &Validator, arguments: &Value) -> Option<Value> {
    if validator.is_valid(arguments) {
        return None;
    }
    let mut arguments = arguments.clone();
    for _ in 0..MAX_ROUNDS {
        let errors: Vec<_> = validator.iter_errors(&arguments).collect();
        let pointers = forbidden_strings(&errors)?;
        for pointer in pointers {
            let value = arguments.pointer_mut(&pointer)?;
            *value = parse_exactly(value.as_str()?)?;
        }
        if validator.is_valid(&arguments) {
            return Some(arguments);
        }
    }
    None
}

/// The JSON pointers of the strings that stand where no string may. Returns `None` if anything else is wrong.
fn forbidden_strings(errors: &[ValidationError<'_>]) -> Option<Vec<String>> {
    let mut pointers: Vec<String> = errors.iter().filter_map(explain).flatten().collect();
    pointers.sort();
    pointers.dedup();
    // A string that has the wrong type may break other constraints too.
    let is_explained = |error: &ValidationError<'_>| {
        explain(error).is_some()
            || pointers
                .iter()
                .any(|pointer| pointer == error.instance_path().as_str())
    };
    errors.iter().all(is_explained).then_some(pointers)
}

/// The pointers of the forbidden strings that cause `error`, if such strings do.
fn explain(error: &ValidationError<'_>) -> Option<Vec<String>> {
    use ValidationErrorKind::{AnyOf, Constant, Enum, OneOfNotValid, Type};

    let is_string = error.instance().is_string();
    let forbids_strings = match error.kind() {
        Type { .. } => true,
        Constant { expected_value } => !expected_value.is_string(),
        Enum { options } => !options.as_array()?.iter().any(Value::is_string),
        AnyOf { context } | OneOfNotValid { context } if is_string => context
            .iter()
            .all(|branch| forbidden_strings(branch).is_some()),
        AnyOf { context } | OneOfNotValid { context } => {
            return context.iter().find_map(|branch| forbidden_strings(branch));
        }
        _ => false,
    };
    (is_string && forbids_strings).then(|| vec![error.instance_path().as_str().to_owned()])
}

/// Refuses a whole number that is too large to keep its digits.
fn parse_exactly(text: &str) -> Option<Value> {
    let value: Value = serde_json::from_str(text).ok()?;
    let is_rounded = value.is_f64() && !text.contains(['.', 'e', 'E']);
    (!is_rounded).then_some(value)
}
