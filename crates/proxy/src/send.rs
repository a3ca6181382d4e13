//! The only way to the server. It has two functions: one sends a call, and takes a permit; the
//! other passes on a line that [`crate::message`] has found not to be a call.

use std::io::Write;
use std::sync::{Mutex, MutexGuard};

use sayso_core::locked;
use sayso_gate::{Permit, Receipt};
use tokio_util::sync::CancellationToken;

use crate::lines::write_line;
use crate::message::{NotACall, ToolCall};

type Pipe = Option<Box<dyn Write + Send>>;

pub(crate) struct ToServer {
    pipe: Mutex<Pipe>,
    /// Cancelled when a write fails, because the server no longer reads.
    pub broken: CancellationToken,
}

/// Exclusive access to the server's stdin. Writing blocks while the server is not reading.
pub(crate) struct Writer<'a> {
    pipe: MutexGuard<'a, Pipe>,
    broken: &'a CancellationToken,
}

impl ToServer {
    pub fn new(pipe: Box<dyn Write + Send>) -> Self {
        Self {
            pipe: Mutex::new(Some(pipe)),
            broken: CancellationToken::new(),
        }
    }

    pub fn writer(&self) -> Writer<'_> {
        Writer {
            pipe: locked(&self.pipe),
            broken: &self.broken,
        }
    }

    /// Closes the server's stdin, unless a write to it is stuck.
    pub fn hang_up(&self) {
        if let Ok(mut pipe) = self.pipe.try_lock() {
            pipe.take();
        }
    }
}

impl Writer<'_> {
    /// Sends the line that the client wrote, so that its numbers stay exact, if that line holds the
    /// permit's own tool and arguments. `keep` gets the receipt before the server can answer.
    /// The error is the receipt of a call that was not sent.
    pub fn send(
        &mut self,
        permit: Permit,
        call: &ToolCall,
        keep: impl FnOnce(Receipt),
    ) -> Result<(), Receipt> {
        let is_permitted = permit.tool() == call.tool() && permit.arguments() == call.arguments();
        let receipt = permit.into_receipt();
        if !is_permitted || self.pipe.is_none() {
            return Err(receipt);
        }
        keep(receipt);
        self.write(call.line());
        Ok(())
    }

    pub fn pass(&mut self, line: NotACall<'_>) {
        self.write(line.text());
    }

    fn write(&mut self, line: &str) {
        if self
            .pipe
            .as_mut()
            .is_some_and(|pipe| write_line(pipe, line.as_bytes()).is_err())
        {
            self.broken.cancel();
        }
    }
}
