using System.Buffers;
using System.Text;
using System.Text.Json;
using StreamJsonRpc;
using StreamJsonRpc.Protocol;

namespace GumbelDsl.Repl.LanguageServer;

/// <summary>Passes over a message that is no JSON-RPC, where the library would end the connection.</summary>
internal sealed class TolerantFormatter(TextWriter log) : SystemTextJsonFormatter, IJsonRpcMessageTextFormatter
{
    JsonRpcMessage IJsonRpcMessageFormatter.Deserialize(ReadOnlySequence<byte> contentBuffer) =>
        Read(contentBuffer, Encoding);

    JsonRpcMessage IJsonRpcMessageTextFormatter.Deserialize(ReadOnlySequence<byte> contentBuffer, Encoding encoding) =>
        Read(contentBuffer, encoding);

    private JsonRpcMessage Read(ReadOnlySequence<byte> content, Encoding encoding)
    {
        try
        {
            return Deserialize(content, encoding);
        }
        catch (Exception error)
            when (error is JsonException or InvalidOperationException or UnrecognizedJsonRpcMessageException)
        {
            log.WriteLine($"gumbel lsp: passed over a malformed message: {error.Message}");
            return Deserialize(new("""{"jsonrpc":"2.0","method":"$/malformed"}"""u8.ToArray()), Encoding.UTF8);
        }
    }
}
