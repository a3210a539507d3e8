// Starts `qqa lsp`. Everything but highlighting comes from that server.

const { execFile } = require("node:child_process");
const path = require("node:path");
const { promisify } = require("node:util");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { Previews } = require("./preview");

const SETTING = "qqa.path";

const previews = new Previews(requestPage);
let client;
let whyNoClient;
let pending = Promise.resolve();

function activate(context) {
  const outputChannel = vscode.window.createOutputChannel("qqalang", { log: true });
  const restart = () => {
    inTurn(() => stop().then(() => start(outputChannel)));
    previews.refreshAll();
  };
  context.subscriptions.push(
    outputChannel,
    vscode.commands.registerCommand("qqa.preview", (uri) => previews.open(uri)),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => previews.close(uri)),
    vscode.commands.registerCommand("qqa.restart", restart),
    vscode.workspace.onDidGrantWorkspaceTrust(restart),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(SETTING)) restart();
    }),
  );
  restart();
}

function deactivate() {
  return inTurn(stop);
}

// Two restarts that overlapped would leave two servers running.
function inTurn(task) {
  pending = pending.then(task).catch(console.error);
  return pending;
}

async function start(outputChannel) {
  // Even the user's own setting, if relative, would run a program that came with the workspace.
  if (!vscode.workspace.isTrusted) {
    whyNoClient = "qqa is not run until you trust this workspace.";
    return;
  }
  const command = serverCommand();
  try {
    await promisify(execFile)(command, ["--version"], { timeout: 30_000 });
  } catch (error) {
    whyNoClient = explanation(command, error);
    offerSettings(whyNoClient); // Not awaited: the message may never be answered.
    return;
  }
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "qqa" }));
  const server = { command, args: ["lsp"] };
  const middleware = {
    // Diagnostics come whenever a file, or anything that it imports, has changed.
    handleDiagnostics(uri, diagnostics, next) {
      next(uri, diagnostics);
      previews.refresh(uri);
    },
  };
  const options = { documentSelector, outputChannel, middleware };
  whyNoClient = 'the language server has stopped. Run "qqa: Restart Language Server".';
  client = new LanguageClient("qqa", "qqalang", server, options);
  client.onDidChangeState(() => previews.refreshAll());
  await client.start();
}

async function requestPage(uri, token) {
  await pending;
  if (!client?.isRunning()) throw new Error(whyNoClient);
  const textDocument = { uri: client.code2ProtocolConverter.asUri(uri) };
  return client.sendRequest("qqa/preview", { textDocument }, token);
}

async function stop() {
  const previous = client;
  client = undefined;
  // This rejects if the server has hung or crashed, which is just when a restart is wanted.
  await previous?.dispose().catch(console.error);
}

function serverCommand() {
  const command = vscode.workspace.getConfiguration().get(SETTING) || "qqa";
  const folder = vscode.workspace.workspaceFolders?.[0]?.uri.fsPath;
  const isBareName = path.basename(command) === command;
  return folder && !isBareName ? path.resolve(folder, command) : command;
}

function explanation(command, error) {
  const problem = error.code === "ENOENT" ? "was not found" : `did not run (${error.message.trim()})`;
  return (
    `"${command}" ${problem}, so .qqa files are not checked. ` +
    `Install qqalang, or set ${SETTING} to its qqa command.`
  );
}

async function offerSettings(message) {
  if (await vscode.window.showErrorMessage(message, "Open Settings")) {
    await vscode.commands.executeCommand("workbench.action.openSettings", SETTING);
  }
}

module.exports = { activate, deactivate };
