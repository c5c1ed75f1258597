//! `ampc init`: a project that runs as it is. All its files are in this binary.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::json;

use crate::ui::Output;

/// What stands for the project's name in a template.
const NAME: &str = "{{name}}";

/// One file of a new project.
struct File {
    path: &'static str,
    text: &'static str,
}

/// The file `$source` of this repository, at `$path` in the project. With only a path, it is in `templates/`.
macro_rules! embed {
    ($path:literal) => {
        embed!($path, concat!("templates/", $path))
    };
    ($path:expr, $source:expr) => {
        File { path: $path, text: include_str!(concat!("../../", $source)) }
    };
}

macro_rules! contract {
    ($path:literal) => {
        embed!(concat!("contracts/ampc/", $path), concat!("contracts/src/", $path))
    };
}

const TEMPLATES: &[File] = &[
    embed!(".gitignore", "templates/gitignore"),
    embed!("README.md"),
    embed!("package.json"),
    embed!("program.rhai"),
    embed!("program.test.toml"),
    embed!("contracts/Pledges.sol"),
    embed!("client/compile.js"),
    embed!("client/deploy.js"),
    embed!("client/drive.js"),
    embed!("client/pledge.js"),
    embed!("client/project.js"),
    embed!("client/result.js"),
    embed!("web/index.html"),
    embed!("web/main.js"),
];

const LIBRARIES: &[File] = &[
    contract!("Errors.sol"),
    contract!("consumer/JobConsumer.sol"),
    contract!("interfaces/IBoard.sol"),
    contract!("interfaces/IBoard2.sol"),
    contract!("interfaces/Types.sol"),
    contract!("interfaces/Types2.sol"),
    embed!("vendor/ampc/index.js", "sdk/dist/index.js"),
    embed!("vendor/ampc/index.d.ts", "sdk/dist/index.d.ts"),
];

#[derive(clap::Args)]
pub struct Args {
    /// The project's folder, which must be new or empty
    #[arg(value_name = "NAME")]
    folder: PathBuf,
    #[command(flatten)]
    output: Output,
}

pub fn run(Args { folder, output }: &Args) -> Result<()> {
    fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}; choose another name", folder.display()))?;
    for entry in fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))? {
        ensure!(entry?.file_name() == ".git", "{} is not empty; choose another name", folder.display());
    }
    let name = package_name(&folder.canonicalize()?);
    for File { path, text } in TEMPLATES {
        write(&folder.join(path), &text.replace(NAME, &name))?;
    }
    for File { path, text } in LIBRARIES {
        write(&folder.join(path), text)?;
    }
    let text = format!(
        "{} has a script with its tests, a contract, and clients for Node and the browser. In that folder:\n  \
         ampc program test program.rhai\n  \
         ampc devnet\n\
         Its README.md goes on from there.",
        folder.display()
    );
    let files: Vec<&str> = TEMPLATES.iter().chain(LIBRARIES).map(|file| file.path).collect();
    output.print(&json!({"folder": folder.to_string_lossy(), "name": name, "files": files}), &text)
}

/// The folder's name as npm takes it, which is also safe in JSON and HTML.
fn package_name(folder: &Path) -> String {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect();
    if words.is_empty() { "app".into() } else { words.join("-") }
}

fn write(path: &Path, text: &str) -> Result<()> {
    let written = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| fs::write(path, text));
    written.with_context(|| format!("cannot write {}", path.display()))
}
