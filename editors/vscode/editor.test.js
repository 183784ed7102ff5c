const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { readFileSync } = require("node:fs");
const { test } = require("node:test");
const lsp = require("vscode-languageserver-protocol/node");
const oniguruma = require("vscode-oniguruma");
const textmate = require("vscode-textmate");

test("the grammar tells the parts of a study apart", async () => {
  await oniguruma.loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")));
  const registry = new textmate.Registry({
    onigLib: Promise.resolve({ createOnigScanner: (patterns) => new oniguruma.OnigScanner(patterns), createOnigString: (text) => new oniguruma.OnigString(text) }),
    loadGrammar: async (scope) => (scope === "source.gum" ? require("./gum.tmLanguage.json") : null),
  });
  const line = 'csharp { int F() { return "}"; } } fit wear { model = gumbel2(1e-3); vary μ in 5..9 } # done';
  const { tokens } = (await registry.loadGrammar("source.gum")).tokenizeLine(line, textmate.INITIAL);
  const scopeOf = (text) => tokens.find((token) => token.endIndex > line.indexOf(text)).scopes.at(-1);
  assert.deepEqual(["return", "fit", "wear", "model", "gumbel2", "1e-3", "vary", "μ", "..", "done"].map(scopeOf), [
    "meta.embedded.block.csharp", "storage.type.gum", "entity.name.type.gum", "variable.parameter.gum", "entity.name.function.gum",
    "constant.numeric.gum", "keyword.other.gum", "variable.other.gum", "keyword.operator.gum", "comment.line.number-sign.gum",
  ]);
});

test("the server answers the protocol library of VS Code", { timeout: 120_000 }, async (context) => {
  const server = spawn(process.env.GUMBEL ?? "gumbel", ["lsp"]);
  context.after(() => server.kill());
  const client = lsp.createProtocolConnection(new lsp.StreamMessageReader(server.stdout), new lsp.StreamMessageWriter(server.stdin));
  const published = new Promise((resolve) => client.onNotification(lsp.PublishDiagnosticsNotification.type, resolve));
  client.listen();
  await client.sendRequest(lsp.InitializeRequest.type, { processId: process.pid, rootUri: null, capabilities: {} });
  await client.sendNotification(lsp.InitializedNotification.type, {});

  const textDocument = { uri: "untitled:Untitled-1" };
  await client.sendNotification(lsp.DidOpenTextDocumentNotification.type, { textDocument: { ...textDocument, languageId: "gum", version: 1, text: "let  a = frechet\nlet b = a(1, nope)" } });
  assert.deepEqual((await published).diagnostics.map((found) => [found.code, found.range.start]), [["GUM201", { line: 1, character: 13 }]]);

  const at = (type, line, character) => client.sendRequest(type, { textDocument, position: { line, character } });
  assert.match((await at(lsp.HoverRequest.type, 0, 11)).contents.value, /x\/scale/);
  assert.deepEqual((await at(lsp.DefinitionRequest.type, 1, 8)).range.start, { line: 0, character: 5 });
  assert.equal((await at(lsp.CompletionRequest.type, 1, 10))[0].label, "shape");
  const [edit] = await client.sendRequest(lsp.DocumentFormattingRequest.type, { textDocument, options: { tabSize: 2, insertSpaces: true } });
  assert.match(edit.newText, /^let a = frechet\n/);

  await client.sendRequest(lsp.ShutdownRequest.type);
  await client.sendNotification(lsp.ExitNotification.type);
  assert.deepEqual(await once(server, "exit"), [0, null]);
  client.dispose();
});
