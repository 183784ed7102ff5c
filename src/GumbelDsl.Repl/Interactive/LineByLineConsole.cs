using PrettyPrompt.Consoles;

namespace GumbelDsl.Repl.Interactive;

/// <summary>
/// PrettyPrompt takes keys that come in a burst for pasted text, and an Enter among them for a line break. This ends
/// a burst before and after each Enter, so that lines sent by an editor are run.
/// </summary>
internal sealed class LineByLineConsole : SystemConsole, IConsole
{
    private ConsoleKeyInfo? next;
    private bool followsEnter;

    bool IConsole.KeyAvailable
    {
        get
        {
            if (followsEnter)
            {
                return false;
            }

            next ??= KeyAvailable ? ReadKey(intercept: true) : null;
            return next is { } key && !IsEnter(key);
        }
    }

    ConsoleKeyInfo IConsole.ReadKey(bool intercept)
    {
        var key = next ?? ReadKey(intercept);
        (next, followsEnter) = (null, IsEnter(key));
        return followsEnter ? new('\r', ConsoleKey.Enter, shift: false, alt: false, control: false) : key;
    }

    // While work runs the terminal turns a carriage return into a line feed.
    private static bool IsEnter(ConsoleKeyInfo key) =>
        key.KeyChar == '\n' || key is { Key: ConsoleKey.Enter, Modifiers: ConsoleModifiers.None };
}
