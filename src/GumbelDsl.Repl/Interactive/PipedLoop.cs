using System.Text;
using GumbelDsl.Repl.Hosting;

namespace GumbelDsl.Repl.Interactive;

/// <summary>
/// The REPL without a terminal. It answers each statement as it arrives, goes on after an error, and ends with status 1
/// if there was one.
/// </summary>
internal static class PipedLoop
{
    public static int Run(Terminal terminal)
    {
        var (conversation, pending, status) = (new Conversation(terminal), new StringBuilder(), ExitStatus.Success);
        int linesBefore = 0,
            lines = 0;
        void Flush()
        {
            status =
                pending.Length == 0
                    ? status
                    : Math.Max(
                        status,
                        conversation.Answer(new("<stdin>", pending.ToString()) { LinesBefore = linesBefore })
                    );
            (linesBefore, pending.Length) = (lines, 0);
        }

        while (!conversation.IsOver && status != ExitStatus.Interrupted && terminal.Input.ReadLine() is { } line)
        {
            if (Conversation.IsCommand(line) && line.Trim() is [_, var first, ..] && char.IsAsciiLetterLower(first))
            {
                Flush();
            }

            pending.Append(line).Append('\n');

            // Parsing anew after every line of a long list would take quadratic time.
            if (
                (++lines - linesBefore < 50 || !line.AsSpan().TrimEnd().EndsWith(","))
                && Conversation.IsComplete(pending.ToString())
            )
            {
                Flush();
            }
        }

        Flush();
        return status;
    }
}
