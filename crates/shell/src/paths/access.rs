//! What a call does to a file.

/// What a command or a tool does to a path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Access {
    /// Sees the name or uses the file, but does not reveal what is in it.
    Inspect,
    /// Reads the file.
    Read,
    /// Reads every file inside the folder.
    Search,
    /// Changes the owner, mode or time, or creates something empty.
    SetAttributes,
    /// Changes the owner or mode of everything inside the folder.
    SetTreeAttributes,
    /// Creates the file or changes its content.
    Write,
    /// Puts files in the folder whose names the line does not give.
    WriteInside,
    /// Moves it away, with everything inside it.
    Move,
    /// Removes a file or an empty folder.
    Remove,
    /// Removes it with everything inside it.
    RemoveTree,
}

impl Access {
    /// Whether anything on disk is different afterwards.
    pub fn changes(self) -> bool {
        !matches!(self, Self::Inspect | Self::Read | Self::Search)
    }

    /// Whether it puts new content there.
    pub fn writes(self) -> bool {
        matches!(self, Self::Write | Self::WriteInside)
    }

    /// Whether the content can be read, changed or lost.
    pub fn reaches_content(self) -> bool {
        !matches!(
            self,
            Self::Inspect | Self::SetAttributes | Self::SetTreeAttributes
        )
    }

    /// Whether a folder is gone afterwards, with everything inside it.
    pub fn takes_away(self) -> bool {
        matches!(self, Self::Move | Self::RemoveTree)
    }
}
