//! What a file cannot always say for itself.

use encoding_rs::Encoding;

use super::Mark;

/// How a file's text and numbers are written.
#[derive(Debug, Default, Clone, Copy, clap::Args)]
#[command(next_help_heading = "Reading the file")]
pub struct Format {
    /// The decimal mark, where numbers such as 1,700 leave it open
    #[arg(long, value_name = "MARK", ignore_case = true)]
    pub decimal: Option<Mark>,
    /// The encoding of a file that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
}

/// A file's format, and which of its rows are data.
#[derive(Debug, Default, Clone, clap::Args)]
#[command(next_help_heading = "Reading the file")]
#[non_exhaustive]
pub struct Reading {
    /// How its text and numbers are written.
    #[command(flatten)]
    pub format: Format,
    /// The sheet of a workbook, by its name or its number from 1 [default: the one that has the columns]
    #[arg(long, value_name = "SHEET")]
    pub sheet: Option<String>,
    /// Leave these lines out, such as a total's
    #[arg(long, value_name = "LINE,…", value_delimiter = ',')]
    pub skip_line: Vec<usize>,
    /// Take these lines as data, although they look like totals
    #[arg(long, value_name = "LINE,…", value_delimiter = ',')]
    pub keep_line: Vec<usize>,
}

impl From<Format> for Reading {
    fn from(format: Format) -> Self {
        Self { format, ..Self::default() }
    }
}

fn encoding(label: &str) -> Result<&'static Encoding, &'static str> {
    Encoding::for_label(label.as_bytes()).ok_or("use a name such as windows-1251, shift_jis or macintosh")
}
