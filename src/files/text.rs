//! Reads text in whatever encoding it was saved in, and writes files whole or not at all.

use std::fs::File;
use std::io::{BufWriter, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::NamedTempFile;

use crate::ui;

/// The file's text, with `\n` for each line ending. A byte-order mark wins over `encoding`.
pub fn read_text(path: &Path, limit: u64, encoding: Option<&'static Encoding>) -> Result<String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes));
    read.map_err(|cause| anyhow::anyhow!("cannot read {}: {cause}; check the path", path.display()))?;
    ensure!(bytes.len() as u64 <= limit, "{} is larger than the limit of {limit} bytes", path.display());
    let text = decode(&bytes, encoding).with_context(|| path.display().to_string())?;
    Ok(text
        .trim_start_matches('\u{feff}')
        .trim_end_matches(['\u{1a}', '\0'])
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace('\r', "\n"))
}

fn decode(bytes: &[u8], given: Option<&'static Encoding>) -> Result<String> {
    if [&b"PK\x03\x04"[..], b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"%PDF"].iter().any(|magic| bytes.starts_with(magic)) {
        bail!("this is an old or locked workbook, a document or an archive; save the table as .xlsx, .ods or CSV");
    }
    for (mark, read) in
        [([0xff, 0xfe, 0, 0], u32::from_le_bytes as fn(_) -> _), ([0, 0, 0xfe, 0xff], u32::from_be_bytes)]
    {
        if let Some(units) = bytes.strip_prefix(&mark) {
            return units
                .as_chunks()
                .0
                .iter()
                .map(|unit| char::from_u32(read(*unit)))
                .collect::<Option<_>>()
                .context("it is not valid UTF-32");
        }
    }
    // UTF-16 without a mark shows by the zero half of each ASCII letter.
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() * 4 > bytes.len();
    let marked = Encoding::for_bom(bytes).map(|(encoding, _)| encoding);
    let plain = str::from_utf8(bytes).is_ok().then_some(UTF_8);
    let encoding = marked.or(given).or(zeros(1).then_some(UTF_16LE)).or(zeros(0).then_some(UTF_16BE)).or(plain).unwrap_or_else(|| {
        ui::note("note: the file is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8 or give --encoding");
        WINDOWS_1252
    });
    let (text, _, damaged) = encoding.decode(bytes);
    ensure!(!damaged, "it is not valid {}; save it again as UTF-8", encoding.name());
    Ok(text.into_owned())
}

fn beside(path: &Path) -> Result<NamedTempFile> {
    ensure!(!path.is_dir(), "{} is a folder; name a file", path.display());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    NamedTempFile::new_in(folder)
        .map_err(|cause| anyhow::anyhow!("cannot write {} ({}); check its folder", path.display(), cause.kind()))
}

/// Fails if `output` is one of a command's `inputs`, under whichever name.
pub fn check_distinct<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let clash = identity(output).and_then(|own| inputs.into_iter().find(|input| identity(input) == Some(own)));
    clash.map_or(Ok(()), |input| {
        bail!("that would overwrite {}, which this command reads; name another file", input.display())
    })
}

/// Fails now if [`write_whole`] would fail after long work.
pub fn check_writable(path: &Path) -> Result<()> {
    beside(path).map(drop)
}

/// Replaces the file in one step, so that a failure leaves the old one as it was.
pub fn write_whole(path: &Path, mode: u32, fill: impl FnOnce(&mut dyn Write) -> std::io::Result<()>) -> Result<()> {
    let file = beside(path)?;
    let write = || {
        let mut writer = BufWriter::new(file.as_file());
        fill(&mut writer).and_then(|()| writer.flush())?;
        file.as_file().set_permissions(PermissionsExt::from_mode(mode)).and_then(|()| file.as_file().sync_all())
    };
    write().and_then(|()| Ok(file.persist(path).map(drop)?)).with_context(|| format!("cannot write {}", path.display()))
}
