//! A command's output, of which only the start and the end are kept.

const HEAD_BYTES: usize = 16 << 10;
const TAIL_BYTES: usize = 24 << 10;
/// This much of the end is shown while the command runs.
const RECENT_BYTES: usize = 4 << 10;

/// What a command has printed so far.
#[derive(Default)]
pub struct Output {
    /// The first `HEAD_BYTES`, followed by at least the last `TAIL_BYTES`.
    kept: Vec<u8>,
    total: u64,
}

impl Output {
    /// Adds what the command has just printed.
    pub fn push(&mut self, bytes: &[u8]) {
        self.total += bytes.len() as u64;
        self.kept.extend_from_slice(bytes);
        if self.kept.len() > HEAD_BYTES + 4 * TAIL_BYTES {
            self.kept.drain(HEAD_BYTES..self.kept.len() - TAIL_BYTES);
        }
    }

    /// How many bytes it has printed, including those that were left out.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The last few lines.
    pub fn recent(&self) -> String {
        String::from_utf8_lossy(self.end(RECENT_BYTES)).into_owned()
    }

    /// All of it, or its start and its end with a mark between them.
    pub fn text(&self) -> String {
        let Some(head) = self.kept.get(..HEAD_BYTES).filter(|_| {
            self.kept.len() > HEAD_BYTES + TAIL_BYTES || self.total > self.kept.len() as u64
        }) else {
            return String::from_utf8_lossy(&self.kept).into_owned();
        };
        let last_break = head.iter().rposition(|byte| *byte == b'\n');
        let head = last_break.and_then(|at| head.get(..at)).unwrap_or(head);
        let tail = self.end(TAIL_BYTES);
        format!(
            "{}\n[Sayso left out {} of {} bytes here. To see them, send the output to a file and search that.]\n{}",
            String::from_utf8_lossy(head),
            self.total - (head.len() + tail.len()) as u64,
            self.total,
            String::from_utf8_lossy(tail),
        )
    }

    /// At most `most` bytes from the end. It starts with a whole line if it can, so that no secret is cut in half.
    fn end(&self, most: usize) -> &[u8] {
        let (before, end) = self.kept.split_at(self.kept.len().saturating_sub(most));
        let first_break = end.iter().position(|byte| *byte == b'\n');
        let from_line = first_break.and_then(|at| end.get(at + 1..));
        from_line
            .filter(|rest| !before.is_empty() && !rest.is_empty())
            .unwrap_or(end)
    }
}
