//! A chain with a board and a committee. Each node makes its own keys, in its own process.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use alloy_primitives::B256;
use ampc_board::abi::{self, IBoard};
use ampc_board::{Board, Call, Committee, Indexed, Sender, deploy_board};
use ampc_node::Config;
use ampc_snark::Curve;
use ampc_snark::setup::SetupSource;
use anyhow::{Result, ensure};

use super::{Anvil, Family, Process, free_port};
use crate::commands::EntryFile;

/// How a [`Stack`] is laid out.
#[derive(Debug, Clone)]
pub struct Options {
    /// The `ampc` binary that nodes run.
    pub binary: PathBuf,
    /// Where files are kept. By default, a temporary folder.
    pub folder: Option<PathBuf>,
    /// The setup's file, unless it is made from a seed.
    pub setup: Option<PathBuf>,
    /// The committee's size.
    pub nodes: usize,
}

/// One node of a [`Stack`].
pub struct LocalNode {
    /// Its configuration, which is written out each time that it starts.
    pub config: Config,
    /// Where that is written.
    pub config_path: PathBuf,
    /// Where its peers dial it.
    pub endpoint: String,
    /// Its process, once it has been started.
    pub process: Option<Process>,
}

/// A chain, a board and a committee on this machine. Dropping it ends them all.
pub struct Stack<C: Curve> {
    /// What it was started with.
    pub options: Options,
    /// The chain.
    pub anvil: Anvil,
    /// The account that deployed the board.
    pub owner: Sender,
    /// The board.
    pub board: Board,
    /// The first committee.
    pub committee: Committee<C>,
    /// The nodes of every committee, by number.
    pub nodes: Vec<LocalNode>,
    /// All the processes, and their folder.
    pub family: Family,
}

impl<C: Curve> Stack<C> {
    /// Starts the chain, deploys a board over `setups` and registers a committee. No node runs yet.
    pub fn start(options: Options, setups: &SetupSource<C>) -> Result<Self> {
        let family = Family::new(options.folder.as_deref())?;
        let anvil = Anvil::start(&family, Anvil::QUICK)?;
        let owner = anvil.account()?;
        let board = Board::connect(anvil.rpc.clone(), deploy_board(&owner, setups)?)?;

        let (committee, nodes) = form_committee(&options, &family, &anvil, &owner, &board, 0..options.nodes)?;
        Ok(Self { options, anvil, owner, board, committee, nodes, family })
    }

    /// Registers another committee, of `count` new nodes. They are numbered after the others, and do not run yet.
    pub fn add_committee(&mut self, count: usize) -> Result<Committee<C>> {
        let numbers = self.nodes.len()..self.nodes.len() + count;
        let (committee, nodes) =
            form_committee(&self.options, &self.family, &self.anvil, &self.owner, &self.board, numbers)?;
        self.nodes.extend(nodes);
        Ok(committee)
    }

    /// Starts a node, with its configuration as it now stands.
    pub fn start_node(&mut self, number: usize) -> Result<()> {
        self.start_node_with(number, &[])
    }

    /// The same, with these variables in its environment.
    pub fn start_node_with(&mut self, number: usize, variables: &[(&str, &str)]) -> Result<()> {
        let node = &mut self.nodes[number];
        fs::write(&node.config_path, toml::to_string(&node.config)?)?;
        let mut run = Command::new(&self.options.binary);
        run.args(["node", "run", "--config"]).arg(&node.config_path).envs(variables.iter().copied());
        node.process = Some(self.family.spawn(&mut run, format!("node{number}.log"))?);
        Ok(())
    }

    /// Starts each of these nodes.
    pub fn start_nodes(&mut self, numbers: impl IntoIterator<Item = usize>) -> Result<()> {
        numbers.into_iter().try_for_each(|number| self.start_node(number))
    }

    /// `kill -9`.
    pub fn kill_node(&mut self, number: usize) -> Result<()> {
        self.nodes[number].process.take().map_or(Ok(()), Process::kill)
    }

    /// Puts a program on the board.
    pub fn register(&self, program: &Indexed<C>) -> Result<()> {
        let program = program.registration.clone();
        Ok(self.owner.send(&Call::new(self.board.venue.board, &IBoard::registerProgramCall { program })).map(drop)?)
    }

    /// Polls the job until `done`. Fails if too many nodes end, or nothing happens for `patience`.
    pub fn wait(
        &mut self,
        job: B256,
        patience: Duration,
        mut done: impl FnMut(&abi::Status) -> bool,
    ) -> Result<abi::Status> {
        let mut events = 0;
        let mut since = Instant::now();
        loop {
            let status = self.board.status(job, None)?;
            if done(&status) {
                return Ok(status);
            }
            if status.events != events {
                (events, since) = (status.events, Instant::now());
            }
            let started =
                self.nodes.iter_mut().enumerate().filter_map(|(number, node)| Some((number, node.process.as_mut()?)));
            let checks: Vec<Result<()>> =
                started.map(|(number, process)| process.check_running(&format!("node {number}"))).collect();
            if checks.iter().flatten().count() < self.committee.quorum() {
                checks.into_iter().collect::<Result<()>>()?;
            }
            ensure!(
                since.elapsed() < patience,
                "the job has not moved for {}. The nodes last said:\n{}",
                crate::ui::duration(patience.as_secs()),
                self.last_words()
            );
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    fn last_words(&self) -> String {
        let last_lines = |process: &Process| process.log().lines().rev().take(3).collect::<Vec<_>>().join("\n");
        self.nodes.iter().filter_map(|node| node.process.as_ref()).map(last_lines).collect::<Vec<_>>().join("\n")
    }
}

/// Makes the nodes with these `numbers`, and registers them as one committee.
fn form_committee<C: Curve>(
    options: &Options,
    family: &Family,
    anvil: &Anvil,
    owner: &Sender,
    board: &Board,
    numbers: Range<usize>,
) -> Result<(Committee<C>, Vec<LocalNode>)> {
    let size = numbers.len();
    let mut nodes = Vec::new();
    let mut entries = Vec::new();
    for number in numbers {
        let folder = family.folder.join(format!("node{number}"));
        let endpoint = format!("127.0.0.1:{}", free_port()?);
        let monitor = format!("127.0.0.1:{}", free_port()?);
        let mut init = Command::new(&options.binary);
        init.args(["node", "init", "--local", "--rpc", &anvil.url, "--board", &board.venue.board.to_string()]);
        init.args(["--endpoint", &endpoint, "--listen", &endpoint, "--monitor", &monitor]);
        init.arg("--dir").arg(&folder).env_remove("AMPC_SETUP");
        if let Some(setup) = &options.setup {
            init.arg("--setup").arg(setup);
        }
        family.spawn(&mut init, format!("node{number}.log"))?.finish("`ampc node init`")?;
        let entry = EntryFile::read(&folder.join("entry.json"))?.entry;
        anvil.fund(entry.account)?;
        entries.push(entry);
        let config_path = folder.join("node.toml");
        let config = Config::parse(&fs::read_to_string(&config_path)?, &folder)?;
        nodes.push(LocalNode { config, config_path, endpoint, process: None });
    }

    let threshold = ((size - 1) / 3) as u8;
    let receipt = owner.send(&Call::new(board.venue.board, &IBoard::registerCommitteeCall { threshold, entries }))?;
    let committee = Committee::new(&board.venue, &receipt.event(board.venue.board)?)?;
    for node in &mut nodes {
        node.config.committee = Some(committee.id);
        // All nodes share this machine's cores, so the more there are, the slower each is.
        node.config.peers.gather_ms *= size.div_ceil(4) as u64;
        node.config.peers.step_ms *= size.div_ceil(4) as u64;
    }
    Ok((committee, nodes))
}
