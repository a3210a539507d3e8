// Shows a file's report beside it. The page itself keeps the reader's place when it is replaced.

const path = require("node:path");
const vscode = require("vscode");

const METHOD_NOT_FOUND = -32601;

class Previews {
  // `requestPage` takes a file's address and a cancellation token, and promises HTML or null.
  constructor(requestPage) {
    this.requestPage = requestPage;
    this.byFile = new Map();
  }

  open(uri = vscode.window.activeTextEditor?.document.uri) {
    if (!uri) return;
    // Otherwise the next file to be opened could take this one's tab, and so close the preview.
    vscode.commands.executeCommand("workbench.action.keepEditor");
    const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const existing = this.byFile.get(uri.toString());
    if (existing) return existing.panel.reveal(undefined, true);
    const options = { enableScripts: true, localResourceRoots: [], enableFindWidget: true };
    const panel = vscode.window.createWebviewPanel("qqa.preview", "Preview", beside, options);
    const preview = { uri, panel, isStale: true };
    this.byFile.set(uri.toString(), preview);
    panel.onDidChangeViewState(() => preview.isStale && this.refresh(uri));
    panel.onDidDispose(() => {
      preview.request?.cancel();
      this.byFile.delete(uri.toString());
    });
    panel.webview.html = notice("Checking…");
    return this.refresh(uri);
  }

  close(uri) {
    this.byFile.get(uri.toString())?.panel.dispose();
  }

  refreshAll() {
    for (const { uri } of this.byFile.values()) this.refresh(uri);
  }

  async refresh(uri) {
    const preview = this.byFile.get(uri.toString());
    if (!preview) return;
    const { panel } = preview;
    const name = path.posix.basename(uri.path);
    preview.request?.cancel();
    panel.title = `Updating ${name}`;
    // A hidden preview is brought up to date when it is shown again.
    preview.isStale = !panel.visible;
    if (preview.isStale) return;
    const { token } = (preview.request = new vscode.CancellationTokenSource());
    const page = await this.requestPage(uri, token).catch((error) => notice(excuse(error)));
    if (token.isCancellationRequested) return;
    panel.webview.html = page ?? notice("The language server checks only local and untitled .qqa files.");
    panel.title = `Preview ${name}`;
  }
}

function excuse(error) {
  return error.code === METHOD_NOT_FOUND
    ? 'This qqa is too old to make a preview. Upgrade qqalang, and run "qqa: Restart Language Server".'
    : `No preview: ${error.message}`;
}

function notice(text) {
  const escaped = text.replace(/[&<]/g, (character) => `&#${character.charCodeAt(0)};`);
  const policy = `<meta http-equiv="Content-Security-Policy" content="default-src 'none'">`;
  return `<!doctype html><html lang="en"><head>${policy}</head><body><p>${escaped}</p></body></html>`;
}

module.exports = { Previews };
