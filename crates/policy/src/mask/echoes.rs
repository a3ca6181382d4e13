//! Finds known secrets where a text repeats them, in one pass however many there are.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use aho_corasick::{AhoCorasick, AhoCorasickKind};
use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD, Engine};

use super::unescape::Unescaped;

/// A shorter secret would be found by chance in other text.
const MIN_SECRET_BYTES: usize = 4;
/// From this length on, a secret is not found by chance in another letter case or inside Base64.
const MIN_DISTINCT_BYTES: usize = 8;
/// A longer secret is a document. It is looked for as it is or escaped, but not in other encodings.
const MAX_ENCODED_BYTES: usize = 1024;
/// A long secret is looked for piece by piece. That bounds how many can end at one place.
const PIECE_BYTES: usize = 48;
/// With more than this to look for, every text is masked whole.
const MAX_TOTAL_BYTES: usize = 1 << 20;

/// The known secrets of a call, if it has any.
#[derive(Clone, Default)]
pub(super) struct Echoes(Option<Arc<KnownSecrets>>);

struct KnownSecrets {
    secrets: BTreeSet<String>,
    /// Built when it is first needed. `None` if there is too much to look for.
    searcher: OnceLock<Option<AhoCorasick>>,
}

impl Echoes {
    pub fn extend(&mut self, more: impl IntoIterator<Item = String>) {
        let mut secrets: BTreeSet<String> = more
            .into_iter()
            .filter(|secret| secret.len() >= MIN_SECRET_BYTES)
            .collect();
        if !secrets.is_empty() {
            secrets.extend(self.secrets().cloned());
            self.0 = Some(Arc::new(KnownSecrets {
                secrets,
                searcher: OnceLock::new(),
            }));
        }
    }

    pub fn include(&mut self, other: &Self) {
        self.extend(other.secrets().cloned());
    }

    pub fn has_any(&self) -> bool {
        self.0.is_some()
    }

    fn secrets(&self) -> impl Iterator<Item = &String> {
        self.0.iter().flat_map(|known| &known.secrets)
    }

    /// Adds the places in `text` where a secret stands.
    pub fn find(&self, text: &[u8], places: &mut Vec<Range<usize>>) {
        let Some(known) = &self.0 else {
            return;
        };
        if text.len() < MIN_SECRET_BYTES {
            return;
        }
        let Some(searcher) = known.searcher.get_or_init(|| searcher(&known.secrets)) else {
            return places.push(0..text.len());
        };
        let mut run: Option<Range<usize>> = None;
        for found in searcher.find_overlapping_iter(text) {
            match &mut run {
                Some(run) if found.start() <= run.end => {
                    *run = run.start.min(found.start())..found.end()
                }
                _ => places.extend(run.replace(found.range())),
            }
        }
        places.extend(run);
    }

    pub fn are_in(&self, number: &serde_json::Number) -> bool {
        let mut places = Vec::new();
        if self.has_any() {
            self.find(number.to_string().as_bytes(), &mut places);
        }
        !places.is_empty()
    }

    /// If `text` was cut off in the middle of a secret, returns the place of the part that is left.
    pub fn cut_off(&self, text: &str) -> Option<Range<usize>> {
        let spelt = self.secrets().flat_map(|secret| spellings(secret));
        let kept = spelt.filter_map(|spelling| {
            let lengths = MIN_SECRET_BYTES..spelling.len().min(MAX_ENCODED_BYTES);
            lengths.rev().find(|length| {
                spelling
                    .get(..*length)
                    .is_some_and(|start| text.as_bytes().ends_with(start))
            })
        });
        kept.max().map(|length| text.len() - length..text.len())
    }
}

fn searcher(secrets: &BTreeSet<String>) -> Option<AhoCorasick> {
    let mut pieces = BTreeSet::new();
    let mut bytes = 0;
    for spelling in secrets.iter().flat_map(|secret| spellings(secret)) {
        bytes += spelling.len();
        if bytes > MAX_TOTAL_BYTES {
            return None;
        }
        let last = spelling.rchunks(PIECE_BYTES).next();
        pieces.extend(
            spelling
                .chunks_exact(PIECE_BYTES)
                .chain(last)
                .map(<[u8]>::to_vec),
        );
    }
    AhoCorasick::builder()
        .kind(Some(AhoCorasickKind::NoncontiguousNFA))
        .build(pieces)
        .ok()
}

/// The spellings of a secret to look for. Escaped forms are not among them, since the text is unescaped instead.
fn spellings(secret: &str) -> BTreeSet<Vec<u8>> {
    let mut texts = vec![secret.to_owned()];
    if secret.len() <= MAX_ENCODED_BYTES {
        texts.extend([
            secret.trim().to_owned(),
            secret.replace(' ', "+"),
            secret.replace('\'', "''"),
            secret.replace('\'', r"'\''"),
            secret.replace('\'', r#"'"'"'"#),
            secret.replace('"', "\"\""),
            BASE64_STANDARD.encode(secret),
            hex::encode(secret),
            hex::encode_upper(secret),
        ]);
    }
    if (MIN_DISTINCT_BYTES..=MAX_ENCODED_BYTES).contains(&secret.len()) {
        texts.extend([secret.to_lowercase(), secret.to_uppercase()]);
        texts.extend(inside_base64(secret));
        texts.extend(regrouped(secret));
    }
    let mut spellings = BTreeSet::new();
    for text in texts {
        let mut plain = Unescaped::of(text.as_bytes())
            .map_or_else(|| text.clone().into_bytes(), |plain| plain.bytes);
        // In a text, a final backslash would be read as escaping whatever follows the secret.
        plain.pop_if(|last| *last == b'\\');
        spellings.extend([text.into_bytes(), plain]);
    }
    spellings.retain(|spelling| spelling.len() >= MIN_SECRET_BYTES);
    spellings
}

/// What a secret becomes in the middle of something longer, as in `user:password`, wherever it falls in a group of three bytes.
fn inside_base64(secret: &str) -> impl Iterator<Item = String> {
    (0..3).flat_map(move |before: usize| {
        let encoded = BASE64_STANDARD_NO_PAD.encode(" ".repeat(before) + secret);
        let own = (before * 8).div_ceil(6)..(before + secret.len()) * 8 / 6;
        let own = encoded.get(own).unwrap_or_default();
        [own.to_owned(), own.replace('+', "-").replace('/', "_")]
    })
}

/// A card or account number without its gaps, and in groups of four.
fn regrouped(secret: &str) -> Vec<String> {
    let compact: Vec<char> = secret.chars().filter(|c| !matches!(c, ' ' | '-')).collect();
    let digits = compact.iter().filter(|c| c.is_ascii_digit()).count();
    if digits < MIN_DISTINCT_BYTES
        || !compact
            .iter()
            .all(|c| c.is_ascii_digit() || c.is_ascii_uppercase())
    {
        return Vec::new();
    }
    let groups: Vec<String> = compact.chunks(4).map(String::from_iter).collect();
    let regrouped = ["", " ", "-"].map(|gap| groups.join(gap));
    regrouped
        .into_iter()
        .chain([secret.replace('-', " "), secret.replace(' ', "-")])
        .collect()
}
