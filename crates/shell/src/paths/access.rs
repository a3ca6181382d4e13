//! What a call does to a file.

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Access {
    /// Sees the name or uses the file, but does not reveal what is in it.
    Look,
    Read,
    /// Reads everything inside it.
    Search,
    /// Changes the owner, mode or time.
    Adjust,
    AdjustTree,
    Change,
    /// Puts files in it whose names the line does not give.
    Fill,
    Move,
    Remove,
    RemoveTree,
}

impl Access {
    pub fn changes(self) -> bool {
        !matches!(self, Self::Look | Self::Read | Self::Search)
    }

    pub fn writes(self) -> bool {
        matches!(self, Self::Change | Self::Fill)
    }

    pub fn reaches_content(self) -> bool {
        !matches!(self, Self::Look | Self::Adjust | Self::AdjustTree)
    }

    /// Whether everything inside a folder goes with it.
    pub fn takes_away(self) -> bool {
        matches!(self, Self::Move | Self::RemoveTree)
    }
}
