/* eslint-env node */
const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {{subscriptions: {dispose: () => unknown}[]}} context */
exports.activate = (context) => {
  const server = { command: workspace.getConfiguration("tactus").get("program"), args: ["lsp"] };
  const documentSelector = ["tactus-seq", "tactus-sml"].map((language) => ({ scheme: "file", language }));
  const client = new LanguageClient("Tactus", server, { documentSelector });
  context.subscriptions.push(client);
  return client.start();
};
