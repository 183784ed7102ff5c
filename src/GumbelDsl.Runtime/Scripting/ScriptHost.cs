using System.Text.RegularExpressions;
using GumbelDsl.Parser.Diagnostics;
using GumbelDsl.Parser.Syntax;
using GumbelDsl.Parser.Text;
using GumbelDsl.Runtime.Basics;
using GumbelDsl.Runtime.Values;

namespace GumbelDsl.Runtime.Scripting;

/// <summary>
/// Turns a surroundings's C# blocks into functions, and is the one gate through which any of them runs.
/// </summary>
internal sealed partial class ScriptHost(Surroundings surroundings)
{
    private readonly List<LoadedScript> scripts = [];

    public static int? BlockIndex(string? path) =>
        Path.GetFileName(path) is { } name
        && name.StartsWith(CompiledScript.BlockPrefix, StringComparison.Ordinal)
        && ushort.TryParse(name[CompiledScript.BlockPrefix.Length..], out var index)
            ? index
            : null;

    /// <summary>A guess at what a block that does not compile meant to define, to spare errors at the uses.</summary>
    public static IEnumerable<string> LikelyNames(ScriptSyntax script) =>
        Declaration().Matches(script.Braces.Text).Select(match => match.Groups[1].Value);

    public IEnumerable<KeyValuePair<string, Value>> Define(ImmutableList<TextSpan> blocks, DiagnosticBag diagnostics)
    {
        if (blocks.Count == 1 && ScriptCache.OpenFolder is { } folder)
        {
            var message = $"others can write to the cache folder '{folder}', so it is not used";
            diagnostics.Add(
                new(Code.OpenCache, blocks[0], message, "chmod go-w it, or set GUMBEL_CACHE to a folder of your own")
            );
        }

        var key = ScriptCache.Key(blocks.Select(block => block.Text));
        var compiled = ScriptCache.Find(key);
        if (compiled is null)
        {
            var errors = new List<Diagnostic>();
            compiled = ScriptCompiler.Compile(blocks, errors);
            errors.ForEach(diagnostics.Add);
            ScriptCache.Keep(key, compiled ?? throw DiagnosticException.Silent());
        }

        var script = new LoadedScript(compiled, blocks);
        lock (scripts)
        {
            scripts.Add(script);
        }

        return compiled
            .Methods.Index()
            .GroupBy(entry => entry.Item.Name)
            .Where(group => group.Any(entry => entry.Item.Block == blocks.Count - 1))
            .Select(group =>
                KeyValuePair.Create(
                    group.Key,
                    (Value)
                        new ScriptFunction(this, script, [.. group.Select(entry => entry.Index)]) { Label = group.Key }
                )
            );
    }

    /// <summary>Refuses a use of C# under <c>--no-scripts</c>.</summary>
    public void RequireAllowed(TextSpan use)
    {
        if (!surroundings.Options.AllowsScripts)
        {
            throw new DiagnosticException(
                Code.ScriptsDisabled,
                use,
                "this needs the study's C#, and --no-scripts forbids running it",
                "read the csharp block, and if you trust it, run without the flag"
            );
        }
    }

    /// <summary>Called before every execution.</summary>
    public void RequireRunning()
    {
        if (!surroundings.IsRunning)
        {
            throw surroundings.Defer();
        }
    }

    /// <summary>Skips a check that turns out to need C# while the study is only being checked.</summary>
    public static T? UnlessDeferred<T>(Func<T> check)
    {
        try
        {
            return check();
        }
        catch (DiagnosticException deferred) when (deferred.Diagnostic is null)
        {
            return default;
        }
    }

    public void Interrupt() => SetStopped(true);

    public void Resume() => SetStopped(false);

    [GeneratedRegex(@"[\w\]>]\s+(\w+)\s*\(")]
    private static partial Regex Declaration();

    private void SetStopped(bool stopped)
    {
        lock (scripts)
        {
            scripts.ForEach(script => script.SetStopped(stopped));
        }
    }
}
