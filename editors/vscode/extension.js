const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("gumbel").get("path"), args: ["lsp"] };
  client = new LanguageClient("gumbel", "GumbelDsl", server, { documentSelector: [{ language: "gum" }] });
  return client.start();
};

exports.deactivate = () => client?.stop();
