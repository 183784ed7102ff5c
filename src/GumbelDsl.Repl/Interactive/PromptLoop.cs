using GumbelDsl.Repl.Hosting;
using GumbelDsl.Runtime.Basics;
using PrettyPrompt;

namespace GumbelDsl.Repl.Interactive;

/// <summary>The REPL on a terminal.</summary>
internal static class PromptLoop
{
    private const string WarmUp =
        "data d { values = [1, 2, 4]; censoring = type2(4, 3) }\nfit f { data = d; model = weibull }";

    public static int Run(Terminal terminal) =>
        Console.WindowWidth < 10 || Console.WindowHeight < 2
            ? PipedLoop.Run(terminal)
            : RunAsync(terminal).GetAwaiter().GetResult();

    private static async Task<int> RunAsync(Terminal terminal)
    {
        // The first fit compiles the kernels, which can be done while the user is typing.
        _ = Task.Run(() =>
            new Conversation(new(TextReader.Null, TextWriter.Null, TextWriter.Null)).Answer(new("", WarmUp))
        );
        var conversation = new Conversation(terminal);
        await terminal.Output.WriteLineAsync(
            $"gumbel {Product.Version}. :help lists the commands and names; :quit leaves."
        );
        await using var prompt = new Prompt(
            HistoryFile(),
            new PromptAssistant(conversation),
            new LineByLineConsole(),
            configuration: new(prompt: "gum> ", tabSize: 2)
        );
        while (!conversation.IsOver)
        {
            var typed = await prompt.ReadLineAsync();
            if (typed is KeyPressCallbackResult)
            {
                break;
            }

            if (typed.IsSuccess && !string.IsNullOrWhiteSpace(typed.Text))
            {
                conversation.Answer(new("<input>", typed.Text));
            }
        }

        return terminal.IsTerminating ? ExitStatus.Interrupted : ExitStatus.Success;
    }

    private static string? HistoryFile()
    {
        try
        {
            var home = Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            );
            var file = Path.Combine(Directory.CreateDirectory(Path.Combine(home, "gumbel")).FullName, "history");
            File.AppendAllText(file, "");
            return file;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A home that cannot be written to costs only the history.
            return null;
        }
    }
}
