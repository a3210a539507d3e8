// Runs the extension's previews against a stand-in for VS Code. test_editors.py starts this.

const assert = require("node:assert/strict");
const Module = require("node:module");

const panel = {
  visible: true,
  webview: {},
  onDidChangeViewState: (listener) => (panel.changed = listener),
  onDidDispose: (listener) => (panel.dispose = listener),
};
const vscode = {
  ViewColumn: {},
  commands: { executeCommand() {} },
  window: { createWebviewPanel: () => panel },
  CancellationTokenSource: class {
    token = {};
    cancel = () => (this.token.isCancellationRequested = true);
  },
};
const load = Module._load;
Module._load = (name, ...rest) => (name === "vscode" ? vscode : load(name, ...rest));
const { Previews } = require("../editors/vscode/preview");

const requests = [];
const previews = new Previews(
  (_, token) => new Promise((resolve, reject) => requests.push({ token, resolve, reject })),
);
const uri = { path: "/papers/a.qqa", toString: () => "file:///papers/a.qqa" };

async function shownAfter(answer) {
  answer(requests.pop());
  await new Promise(setImmediate);
  return panel.webview.html;
}

async function main() {
  previews.open(uri);
  previews.refresh(uri);
  assert.equal(panel.title, "Updating a.qqa");
  assert.equal(await shownAfter(({ resolve }) => resolve("new")), "new");
  assert.equal(await shownAfter(({ resolve }) => resolve("old")), "new");
  assert.equal(panel.title, "Preview a.qqa");

  panel.visible = false;
  previews.refresh(uri);
  assert.deepEqual(requests, []);
  panel.visible = true;
  panel.changed();
  assert.match(await shownAfter(({ reject }) => reject({ code: -32601 })), /too old/);

  previews.refreshAll();
  assert.match(await shownAfter(({ reject }) => reject(new Error("<b> failed"))), /&#60;b> failed/);

  previews.refresh(uri);
  previews.close(uri);
  previews.refresh(uri);
  assert.deepEqual(requests.map(({ token }) => token), [{ isCancellationRequested: true }]);
}

main();
