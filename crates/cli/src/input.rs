//! Parses the values that several commands take.

use anyhow::Result;
use sayso_store::Secret;

/// Reads a secret from the first line of stdin, if it is `wanted`.
pub fn secret_from_stdin(wanted: bool) -> Result<Option<Secret>> {
    if !wanted {
        return Ok(None);
    }
    let line = std::io::stdin().lines().next().transpose()?;
    Ok(line.map(|line| Secret::new(line.trim())))
}

/// The name and the value in a `--header`.
pub fn header(pair: &str) -> anyhow::Result<(&str, &str)> {
    let (name, value) = pair.split_once(':').ok_or_else(|| {
        anyhow::anyhow!(
            "--header takes NAME:VALUE. Put a colon between the header's name and its value"
        )
    })?;
    Ok((name, value.trim()))
}

/// Reads one of a type's own names, so that the command line and the stored data spell it alike.
pub fn named<T: serde::de::DeserializeOwned>(name: &str) -> Result<T, String> {
    serde_json::from_value(name.into()).map_err(|error| {
        error
            .to_string()
            .replace("unknown variant", "unknown value")
    })
}

/// Waits for a line from the terminal. Returns `None` at the end of the input.
pub async fn typed_line() -> anyhow::Result<Option<String>> {
    let (sender, typed) = tokio::sync::oneshot::channel();
    // The runtime would wait for a blocking task, so Ctrl+C could not end the program.
    std::thread::spawn(move || sender.send(std::io::stdin().lines().next()));
    Ok(typed.await?.transpose()?)
}
